"""Reads tables of months that list their sites, with a column (wide) or a row (long) a month.

They may be long enough for the whole world, so they are read in blocks. The months of a known
format or of JSON come here too, as does a table with --column time= or site=, or one that is too
large for `grid`, which reads all others.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.roles import field_columns
from catalog.readers.columns.sites import SiteReader
from catalog.readers.columns.time_fields import FIRST_YEAR, LAST_YEAR
from catalog.readers.reading import Format, Months, Series, Values
from catalog.readers.tables.month_names import english_month, month_number
from catalog.readers.tables.numbers import (
    octets_of,
    parse_number,
    parse_numbers,
    without_missing_codes,
)
from catalog.readers.tables.preamble import unit_above
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import field_of, role_of
from catalog.text.names import name_key
from catalog.text.phrases import listing
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import month_count
from catalog.timeseries.month_rows import MONTH_VALUE_FIELDS, MonthRows
from catalog.timeseries.periods import MONTHS
from catalog.timeseries.units import Unit, find_unit

_LEAST_MONTH_COLUMNS = 3
"""Fewer headings may be like the names of months by chance."""
_GHI, _OTHER = MONTH_VALUE_FIELDS.index("ghi"), -1
"""A row's role is an index into `MONTH_VALUE_FIELDS`, or says that we have no use for the row."""
_DATE_OR_TIME = re.compile(r"\d[-/.]\d\d[-/.]\d\d|\d:\d\d")
"""Matches a cell of a series, such as "2021-06-30" or "14:30"."""


def month_columns(table: Table) -> dict[int, Column]:
    """Return the column of each month, 1 to 12; or nothing if the table is not wide."""
    columns_by_month: dict[int, list[Column]] = {}
    # Other languages take time to load, and a table with a time of its own has no use for them.
    is_timed = field_columns(table).keys() & {"stamp", "date", "time", "hour", "month"}
    is_stamped = any(_DATE_OR_TIME.search(cell) for row in table.sample[:1] for cell in row)
    month_of = english_month if is_timed or is_stamped else month_number
    for column in table.columns:
        months = [month for word in name_key(column.name).split()[:2] if (month := month_of(word))]
        if len(months) == 1:
            columns_by_month.setdefault(months[0], []).append(column)
    if not columns_by_month:
        numbered = {c.name.lstrip("0"): c for c in table.columns if c.name.isdecimal()}
        if numbered.keys() - {"13"} == set(map(str, range(1, 13))):
            columns_by_month = {month: [numbered[str(month)]] for month in range(1, 13)}
    if len(columns_by_month) < _LEAST_MONTH_COLUMNS:
        return {}
    for month, columns in columns_by_month.items():
        if len(columns) > 1:
            columns[:] = [column for column in columns if role_of(column.label) == "ghi"]
        if len(columns) != 1:
            raise FileError(
                f"several columns are for {MONTHS[month - 1]}. Keep only the global horizontal "
                "radiation, or give each quantity a row and name it in a column `parameter`.",
                line=table.header_at + 1,
            )
    return {month: columns[0] for month, columns in sorted(columns_by_month.items())}


def read_wide(
    table: Table, columns: Mapping[int, Column], known: Format, sites: SiteReader
) -> Months:
    """Read a table with a row for each site, and perhaps for each year and parameter."""
    fields = field_columns(table)
    year_column, parameter_column = fields.get("year"), fields.get("parameter")
    if parameter_column is None and table.sample and role_of(table.sample[0][0]):
        parameter_column = None if field_of(table.columns[0].heading) else table.columns[0]
    notes = table.source.notes
    roles = _Roles(known)
    blocks = []
    for rows in table.rows(lambda rows: _holds_months(rows, columns, fields)):
        role = roles.take(rows, parameter_column)
        rows, role = rows[role != _OTHER], role[role != _OTHER]
        if not len(rows):
            continue
        cells = np.column_stack([rows.cells(column.index) for column in columns.values()])
        try:  # all the months at once show the decimal mark better than one does
            numbers = parse_numbers(cells.ravel(), rows.line.repeat(len(columns)), "months", notes)
        except FileError:  # find the fault again, to name its column
            for column in columns.values():
                parse_numbers(rows.cells(column.index), rows.line, column.heading, notes)
            raise
        year = _years(rows, year_column) if year_column else np.zeros(len(rows), int)
        values = without_missing_codes(numbers).reshape(cells.shape)
        blocks.append((rows.line, sites.take(rows), year, role, values))
    roles.require_ghi(table)
    line, site_index, year, role, values = map(np.concatenate, zip(*blocks, strict=True))

    # The rows of one site and year that hold different parameters make one set of months.
    repeat = _earlier_repeats(site_index, year, role)
    _, first, entry = np.unique(
        np.column_stack([site_index, year, repeat]), axis=0, return_index=True, return_inverse=True
    )
    by_role = np.full((len(MONTH_VALUE_FIELDS), len(first), len(columns)), np.nan)
    by_role[role, entry.ravel()] = values
    entry_line = line[first]
    entry_line[entry.ravel()[role == _GHI]] = line[role == _GHI]
    site_index, year, repeat, entry_line = (
        part.repeat(len(columns))
        for part in (site_index[first], year[first], repeat[first], entry_line)
    )
    month = np.tile(list(columns), len(first))
    ghi, dhi, albedo, temperature = by_role.reshape(len(by_role), -1)
    coverage = np.ones(len(month))
    rows_read = MonthRows(site_index, year, month, ghi, dhi, albedo, temperature, coverage)
    unit = roles.units.get("ghi") or find_unit(next(iter(columns.values())).label)
    if unit is None and known.columns is None and not all(sites.units):
        unit = unit_above(table)
    return _months(rows_read, repeat, entry_line, sites, unit, roles.units.get("dhi"))


def months_of_series(series: Series, owner: Array, sites: SiteReader, *, has_year: bool) -> Months:
    """Return a series that has one row a month as monthly values. `owner` is each row's site."""
    count = month_count(series.face_s)
    year = count // 12 + 1970 if has_year else np.zeros_like(count)
    month = count % 12 + 1
    if "ghi" not in series.values and not series.candidates:
        raise FileError('monthly data need the global radiation. Name it with --column "ghi=NAME".')
    rows = month_rows(owner.astype(int), year, month, series.values)
    dhi_unit = series.values["dhi"].unit if "dhi" in series.values else None
    repeat = _earlier_repeats(owner, year, month)
    unit = series.values["ghi"].unit if "ghi" in series.values else None
    months = _months(rows, repeat, series.line, sites, unit, dhi_unit)
    return replace(months, candidates=series.candidates)


def month_rows(
    site_index: Array, year: Array, month: Array, values: Mapping[str, Values]
) -> MonthRows:
    """Return the values by role as rows of whole months, with NaN for the roles that they lack."""
    absent = np.full(len(month), np.nan)
    ghi, dhi, albedo, temperature = (
        values[role].numbers if role in values else absent for role in MONTH_VALUE_FIELDS
    )
    return MonthRows(site_index, year, month, ghi, dhi, albedo, temperature, np.ones(len(month)))


def _months(
    rows: MonthRows,
    repeat: Array,
    line: Array,
    sites: SiteReader,
    unit: Unit | None,
    dhi_unit: Unit | None,
) -> Months:
    """Return the months with their places. Each repetition of a site's months is a place apart."""
    repeat_count = repeat.max() + 1
    entries, entry_index = np.unique(rows.owner * repeat_count + repeat, return_inverse=True)
    site_indexes = (entries // repeat_count).tolist()
    return Months(
        replace(rows, owner=entry_index),
        line,
        [sites.places[index] for index in site_indexes],
        [sites.units[index] or unit for index in site_indexes],
        [sites.origins[index] for index in site_indexes],
        dhi_unit,
    )


def _earlier_repeats(*keys: Array) -> Array:
    """Count, for each row, the earlier rows that have the same keys."""
    order = np.lexsort(keys)
    is_first = np.append(True, np.diff(np.column_stack(keys)[order], axis=0).any(axis=1))
    position = np.arange(len(order))
    repeat = np.empty(len(order), int)
    repeat[order] = position - np.maximum.accumulate(position * is_first)
    return repeat


def _holds_months(rows: Rows, columns: Mapping[int, Column], fields: Mapping[str, Column]) -> Array:
    """Mark the rows with a number under a month, but not totals and means below the table."""

    def has_digit(column: Column) -> Array:
        octets = octets_of(rows.cells(column.index))
        return np.asarray(((octets >= ord("0")) & (octets <= ord("9"))).any(axis=1))

    is_data: Array = np.logical_or.reduce([has_digit(column) for column in columns.values()])
    if "latitude" in fields:
        is_data |= has_digit(fields["latitude"]) & (rows.count > fields["latitude"].index + 1)
    if "year" in fields:
        is_data &= has_digit(fields["year"])
    totals = [b"total", b"totals", b"sum", b"mean", b"average", b"avg", b"promedio", b"summe"]
    return np.asarray(is_data & ~np.isin(np.char.lower(rows.cells(0)), totals))


def _years(rows: Rows, column: Column) -> Array:
    cells = rows.cells(column.index)
    years = np.array([parse_number(cell.decode(errors="replace")) or 0 for cell in cells])
    if (is_no_year := (years < FIRST_YEAR) | (years > LAST_YEAR) | (years % 1 != 0)).any():
        row = is_no_year.argmax()
        text = cells[row].decode(errors="replace")
        raise FileError(
            f'"{text}" is not a year. Write four digits, or drop the column for long-term means.',
            line=int(rows.line[row]),
            column=column.heading,
        )
    return years.astype(int)


class _Roles:
    """Tells which quantity each row of a wide table holds, and gathers the units that they name."""

    def __init__(self, known: Format) -> None:
        self.units = dict(known.units)
        self._known = known
        self._names: dict[str, int] = {}

    def take(self, rows: Rows, column: Column | None) -> Array:
        """Return each row's role. Without a column that names it, every row is GHI."""
        if column is None:
            self._names["ghi"] = _GHI
            return np.full(len(rows), _GHI)
        cells, inverse = np.unique(rows.cells(column.index), return_inverse=True)
        return np.array([self._role(cell.decode(errors="replace")) for cell in cells])[inverse]

    def require_ghi(self, table: Table) -> None:
        named: Sequence[str] = [name for name, role in self._names.items() if role == _GHI]
        if len(named) != 1:
            raise FileError(
                f"{'several rows could be' if named else 'no row holds'} the global horizontal "
                f"radiation (GHI) among {listing(named or list(self._names), 30)}. "
                "Keep one such row, and call it ghi.",
                line=table.data_at + 1,
            )

    def _role(self, name: str) -> int:
        if self._known.columns is None:
            role = (role_of(name) or "").removeprefix("air ")
        else:
            role = next(
                (r for r, names in self._known.columns.items() if name.upper() in names), ""
            )
        if unit := find_unit(name):
            self.units[role] = unit
        self._names[name] = MONTH_VALUE_FIELDS.index(role) if role in MONTH_VALUE_FIELDS else _OTHER
        return self._names[name]
