"""Parses the time of each row, from the columns that `time_headings` or `time_search` found."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.time_fields import (
    are_ordinal_dates,
    condensed,
    days_since_1970,
    seconds_of_numbers,
    with_ordinal_days,
)
from catalog.readers.columns.time_headings import COUNTER_UNIT_S, TimeColumns, not_a_time
from catalog.readers.columns.time_shapes import read_time_fields
from catalog.readers.tables.month_names import month_number
from catalog.readers.tables.numbers import holds_value, readable_numbers
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Column, Table
from catalog.timeseries.arrays import Array, Growing, run_starts
from catalog.timeseries.calendar import DAY_S, HOUR_S

_DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_DATE_FIELDS = ("year", "month", "day", "day_of_year", "first", "middle")
_LARGEST_UTC_OFFSET_S = 14 * HOUR_S
"""No time zone is further from UTC."""
_ORDER_IN_HEADING = re.compile(r"(?i)\b(?:(?P<day_first>dd\W?mm)|mm\W?dd)\W?yy")
"""Matches the order that a heading states, as in "Date (MM/DD/YYYY)" or "ddmmyy"."""
_LEAST_GAIN_OF_YEAR_FIRST = 3
"""A year put first by mistake scatters the days over decades, so it must fit far more tightly."""


@dataclass(frozen=True)
class Stamps:
    """The time of each row. `face_s` is what the clock showed, as seconds since 1970."""

    face_s: Array
    utc_offset_s: Array | None
    has_year: bool
    has_time_of_day: bool


class TimeReader:
    """Gathers the fields of each block of rows; their meaning is settled over the whole file."""

    def __init__(self, table: Table, columns: TimeColumns) -> None:
        self.table = table
        self.columns = columns
        self._fields: dict[str, Growing] = defaultdict(lambda: Growing(np.float32))
        self._count = 0

    def take(self, rows: Rows) -> Array:
        """Keep the time of the rows that have one, and say which those are."""
        fields: dict[str, Array] = {}
        is_data = None
        if self.columns.counted_rows:
            column, step_s = self.columns.counted_rows
            is_data = holds_value(rows.cells(column.index))
            fields["second_of_year"] = (self._count + np.cumsum(is_data) - 1.0) * step_s
        elif not (self.columns.date or self.columns.numbered):  # the times of a single day
            fields["day_of_year"] = np.ones(len(rows))
        for column in self.columns.all:
            cells = rows.cells(column.index)
            column_fields, understood, is_text = self._read(column, cells)
            if is_data is None:
                is_data = understood | ~is_text
            if (is_unreadable := is_data & ~understood).any():
                row = int(is_unreadable.argmax())
                raise not_a_time(cells[row].decode(errors="replace"), int(rows.line[row]), column)
            fields |= column_fields
        assert is_data is not None
        if self.columns.half_day:
            fields["afternoon"] = np.isin(
                np.char.lower(rows.cells(self.columns.half_day.index).astype("S1")), b"p"
            ).astype(float)
        fields = {name: part[is_data] for name, part in fields.items()}
        if "serial" in fields and are_ordinal_dates(fields["serial"]):
            self.table.source.notes.assume("Dates of five digits are a year and its day, as 95001.")
            fields["year"], fields["day_of_year"] = np.divmod(fields.pop("serial"), 1000)
        fields, count = condensed(fields), int(is_data.sum())
        for name in fields.keys() | self._fields.keys():  # a field may be in some blocks only
            gathered = self._fields[name]
            gathered.add(np.full(self._count - len(gathered), np.nan))
            gathered.add(fields[name] if name in fields else np.full(count, np.nan))
        self._count += count
        return is_data

    def stamps(self, lines: Array, date_order: str | None, usual_order: str | None) -> Stamps:
        """Return the times of all the rows that were taken, or refuse one that is not valid.

        `date_order` is the user's; `usual_order` is the format's, for dates that leave it open.
        """
        fields = {name: self._fields.pop(name).whole() for name in list(self._fields)}
        has_year = "year" in fields
        seconds = fields.get("seconds", np.zeros(1, np.float32))
        if "number" in fields:
            seconds = np.nan_to_num(seconds) + seconds_of_numbers(fields["number"])
        if "day_of_year" in fields and "day" not in fields:
            seconds = with_ordinal_days(fields, seconds)
        dates = {name: fields.pop(name) for name in _DATE_FIELDS if name in fields}
        starts = run_starts(dates.values(), len(lines))  # each date is read once
        dates = {name: part[starts] for name, part in dates.items()}
        days = self._days(dates, lines[starts], date_order, usual_order)
        has_hour_24 = DAY_S < np.nanmax(seconds, initial=0) < DAY_S + HOUR_S
        if has_hour_24 and np.nanmin(seconds) >= HOUR_S:
            self.table.source.notes.assume(
                "Hours are counted from 1 to 24, so hour 1 starts at 0:00."
            )
            seconds = seconds - HOUR_S
        valid = ~(seconds > DAY_S) & ~(seconds < 0)
        self._require(np.broadcast_to(valid, lines.shape), lines, "time of day")
        offset_s = fields.get("utc_offset_s")
        if offset_s is not None:
            self._require(np.abs(offset_s) <= _LARGEST_UTC_OFFSET_S, lines, "offset from UTC")
        face_s = (days * DAY_S).repeat(np.diff(starts, append=len(lines)))
        face_s += np.rint(np.nan_to_num(seconds)).astype(np.int32)
        has_time_of_day = bool(np.nanmax(seconds, initial=0) > 0)
        utc_offset_s = None if offset_s is None else offset_s.astype(int)
        return Stamps(face_s, utc_offset_s, has_year, has_time_of_day)

    def _read(self, column: Column, cells: Array) -> tuple[dict[str, Array], Array, Array]:
        """Return a column's fields, and masks of the cells that are understood and are text."""
        name = next((name for name, c in self.columns.numbered.items() if c == column), None)
        if name in COUNTER_UNIT_S:  # simulators write these as +1.0E+00
            counts = readable_numbers(cells)
            return {name: counts}, ~np.isnan(counts), np.isnan(counts)
        read = read_time_fields(cells, time_of_day=column != self.columns.date)
        if name is None:
            return read.fields, read.understood, read.has_words
        numbers = read.fields.get("number", np.full(len(cells), np.nan))
        if name == "month":
            for word in np.unique(cells[read.has_words]):
                numbers[cells == word] = month_number(word.decode(errors="replace")) or np.nan
        return {name: numbers}, ~np.isnan(numbers), read.has_words

    def _days(
        self,
        fields: dict[str, Array],
        lines: Array,
        date_order: str | None,
        usual_order: str | None,
    ) -> Array:
        """Return the dates as days since 1970, or refuse them if their order stays open."""
        days_by_order = self._days_by_order(fields, lines, date_order)
        stated_order = self._order_in_heading() or usual_order
        if stated_order is not None and stated_order in days_by_order:
            return days_by_order[stated_order]
        (order, days), *rivals = days_by_order.items()
        is_ambiguous = any((rival_days != days).any() for _, rival_days in rivals)
        if is_ambiguous or (order == "ymd" and not date_order):
            raise self._unclear_order(days_by_order, int(lines[0]))
        if order and not date_order:
            self.table.source.notes.assume(f"Dates are {_DATE_ORDERS[order]}: no other order fits.")
        return days

    def _days_by_order(
        self, fields: dict[str, Array], lines: Array, date_order: str | None
    ) -> dict[str, Array]:
        """Return the days under each order that makes all dates exist; "" if none is needed."""
        if "first" not in fields:
            orders = [""]
        elif date_order:
            orders = [date_order]
        else:
            orders = [order for order in _DATE_ORDERS if "year" in fields or order != "ymd"]
        trials = {order: days_since_1970(fields, order, len(lines)) for order in orders}
        valid = {order: days for order, (days, exists) in trials.items() if exists.all()}
        if not valid:
            self._require(max((exists for _, exists in trials.values()), key=np.sum), lines, "date")
        other_spans = [np.ptp(days) for order, days in valid.items() if order != "ymd"]
        if "ymd" in valid and other_spans:
            is_tighter = np.ptp(valid["ymd"]) < min(other_spans) / _LEAST_GAIN_OF_YEAR_FIRST
            if not is_tighter:
                del valid["ymd"]
        return valid

    def _order_in_heading(self) -> str | None:
        description = "".join(column.description for column in self.columns.all[:1])
        if match := _ORDER_IN_HEADING.search(description):
            return "dmy" if match["day_first"] else "mdy"
        return None

    def _unclear_order(self, days_by_order: dict[str, Array], line: int) -> FileError:
        # Read in the wrong order, the days of one month scatter over a year.
        tightest_first = sorted(days_by_order, key=lambda order: np.ptp(days_by_order[order]))
        return FileError(
            f"the dates do not show their order: they could be "
            f"{' or '.join(_DATE_ORDERS[order] for order in days_by_order)}. "
            f"Add {' or '.join(f'--date-order {order}' for order in days_by_order)}.",
            line=line,
            column=self.columns.all[0].heading,
            ways=[("--date-order", order) for order in tightest_first],
        )

    def _require(self, valid: Array, lines: Array, what: str) -> None:
        if not valid.all():
            raise FileError(
                f"this row has no valid {what}. Correct it, or check --date-order and --column.",
                line=int(lines[valid.argmin()]),
                column=self.columns.all[0 if what == "date" else -1].heading,
            )
