"""Reads our own export of records: UTC, W/m², each interval's length, and the flags found."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.sites import SiteReader
from catalog.readers.reading import Exported, Origin, Place, Reading, ReadOptions
from catalog.readers.tables.dialect import split
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_numbers
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Table
from catalog.text.names import slugify
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.records import VALUE_FIELDS, Records
from catalog.writers.checksums import record_checksums
from catalog.writers.spreadsheet_cells import unguarded

_NUMBERS = (
    "duration_s",
    "ghi_w_m2",
    "dni_w_m2",
    "dhi_w_m2",
    "air_temperature_c",
    "albedo",
    "flags",
)
# Older exports lack these columns.
_LATER_NUMBERS = ("wind_m_s", "checksum", "correction_count")
_LISTS = {"corrections", "exclusions"}
# A spreadsheet saves truth values in its user's language.
_TRUE_WORDS = ("true", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar")
_FALSE_WORDS = ("false", "0", "falsch", "faux", "falso", "onwaar")
_NEEDED = {"site", "dataset", "real_years", "time", "excluded", *_NUMBERS}
_HEADER = r"site\W.*\breal_years\W.*\bduration_s\b"
"""Matches a header such as "site,dataset,real_years,time,duration_s"."""
_WAY_OUT = "Correct the row, or export the file again."
_YEARS_1800_TO_2200_S = (-5_364_662_400, 7_258_118_400)


class _Part:
    """One dataset's rows so far: each column in blocks, and the filled cells of `_LISTS`."""

    def __init__(self) -> None:
        self.blocks: dict[str, list[Array]] = defaultdict(list)
        self.cells: dict[str, list[str]] = defaultdict(list)


def recognises(page: Page) -> bool:
    """Say whether the header has every column that an export of records needs."""
    names_at = page.find(_HEADER, 10)
    return names_at is not None and _NEEDED.issubset(map(str.lower, page.row(names_at)))


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the exported records, grouped by site and dataset."""
    if not recognises(page):
        raise FileError("this is not a file of `catalog export records`. Leave out --reader.")
    table = page.table(page.find(_HEADER, 10), alone=True)
    index = {column.name.lower(): column.index for column in table.columns}
    sites = SiteReader(table, options, Place(), Origin())
    parts: dict[tuple[int, bytes, bool], _Part] = defaultdict(_Part)
    for rows in table.rows(lambda rows: rows.cells(index["time"]) != b""):
        columns, site_index = _columns(table, rows, index), sites.take(rows)
        dataset, real = rows.cells(index["dataset"]), _truths(rows, index, "real_years")
        changes = (
            (site_index[1:] != site_index[:-1])
            | (dataset[1:] != dataset[:-1])
            | (real[1:] != real[:-1])
        )
        for run in np.split(np.arange(len(rows)), np.flatnonzero(changes) + 1):
            part = parts[int(site_index[run[0]]), dataset[run[0]], bool(real[run[0]])]
            for name, column in columns.items():
                part.blocks[name].append(column[run])
            for name in _LISTS & index.keys():
                part.cells[name] += _whole_cells(table, rows[run], index[name])
    exported = [
        _exported(sites.places[site_index], dataset, sites.origins[site_index], not real, part)
        for (site_index, dataset, real), part in parts.items()
    ]
    return Reading("exported", Origin(), exported=exported)


def _truths(rows: Rows, index: dict[str, int], name: str) -> Array:
    spellings, inverse = np.unique(rows.cells(index[name]), return_inverse=True)
    words = np.array([cell.decode(errors="replace").lower() for cell in spellings])
    _refuse(~np.isin(words, [*_TRUE_WORDS, *_FALSE_WORDS, ""])[inverse], rows, name)
    return np.isin(words, _TRUE_WORDS)[inverse]


def _whole_cells(table: Table, rows: Rows, column: int) -> list[str]:
    """Return the column's filled cells in full. `Rows.cells` would cut the long ones short."""
    filled = np.flatnonzero(rows.cells(column) != b"").tolist()
    return ["".join(split(rows.text(row), table.delimiter)[column : column + 1]) for row in filled]


def _refuse(is_bad: Array, rows: Rows, column: str) -> None:
    if is_bad.any():
        line = int(rows.line[is_bad.argmax()])
        raise FileError(f"no export holds such a value. {_WAY_OUT}", line=line, column=column)


def _columns(table: Table, rows: Rows, index: dict[str, int]) -> dict[str, Array]:
    """Return the file's numbers and truth values by name, with each row's "line" and "start_s"."""
    import pandas as pd  # slow to load, and no other format needs it

    texts = np.char.decode(rows.cells(index["time"]), errors="replace")
    times = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
    start_s = np.asarray((times - pd.Timestamp(0, tz="UTC")).total_seconds())
    columns = {
        name: parse_numbers(rows.cells(index[name]), rows.line, name, table.source.notes)
        for name in (*_NUMBERS, *_LATER_NUMBERS)
        if name in index
    }
    duration_s, albedo, flags = (columns[name] for name in ("duration_s", "albedo", "flags"))
    faults = {
        "time": ~((start_s >= _YEARS_1800_TO_2200_S[0]) & (start_s < _YEARS_1800_TO_2200_S[1])),
        "duration_s": ~((duration_s >= 1) & (duration_s <= DAY_S) & (duration_s % 1 == 0)),
        "albedo": (albedo < 0) | (albedo > 1),
        "flags": ~((flags >= 0) & (flags < 2**15)),
    }
    for name, is_bad in faults.items():
        _refuse(is_bad, rows, name)
    for name in index.keys() & {"excluded", "as_read"}:
        columns[name] = _truths(rows, index, name)
    return {"line": rows.line, "start_s": start_s, **columns}


def _exported(place: Place, dataset: bytes, origin: Origin, typical: bool, part: _Part) -> Exported:
    order = np.argsort(np.concatenate(part.blocks["start_s"]))
    columns = {name: np.concatenate(part.blocks.pop(name))[order] for name in list(part.blocks)}
    start_s = columns["start_s"].astype(np.int64)
    duration_s = columns["duration_s"].astype(np.int32)
    values = {
        name: columns.get(heading, np.full(len(order), np.nan))
        for name, heading in zip(VALUE_FIELDS, (*_NUMBERS[1:-1], "wind_m_s"), strict=True)
    }
    records = Records.of(start_s, duration_s, **values)
    records.flags[:] = columns["flags"]
    position = place.latitude or 0.0, place.longitude or 0.0
    checksums = record_checksums(position, start_s, duration_s, records.ghi)
    edited = checksums != columns.get("checksum", np.nan)
    # Stored records may overlap a little, where a clock wavered or was corrected.
    overlaps = np.diff(start_s) < np.where(edited[:-1] | edited[1:], duration_s[:-1], 1)
    if overlaps.any():
        line = int(columns["line"][1:][overlaps][0])
        raise FileError(f"this record overlaps another. {_WAY_OUT}", line=line)
    counts = columns.get("correction_count")
    return Exported(
        replace(place, name=unguarded(place.name)),
        slugify(dataset.decode(errors="replace")) or "records",
        replace(origin, credit=unguarded(origin.credit), licence=unguarded(origin.licence)),
        typical,
        records,
        columns["excluded"],
        edited,
        as_read=bool(columns["as_read"].any()) if "as_read" in columns else None,
        correction_count=None if counts is None else int(np.nan_to_num(counts).max()),
        correction_cells=part.cells["corrections"],
        exclusion_cells=part.cells["exclusions"],
    )
