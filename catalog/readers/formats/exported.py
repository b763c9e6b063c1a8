"""Our own export of records: UTC, W/m², each interval's length, and the flags already found."""

from collections import defaultdict

import numpy as np

from catalog.errors import FileError
from catalog.geo.places import slugify
from catalog.readers.columns.sites import SiteReader
from catalog.readers.reading import Exported, Origin, Place, Reading, ReadOptions
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_numbers
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Table
from catalog.terms.arrays import Array
from catalog.terms.calendar import DAY_S
from catalog.terms.records import VALUE_FIELDS, Records

_NUMBERS = (
    "duration_s",
    "ghi_w_m2",
    "dni_w_m2",
    "dhi_w_m2",
    "air_temperature_c",
    "albedo",
    "flags",
)
_NEEDED = {"site", "dataset", "real_years", "time", "excluded", *_NUMBERS}
_HEADER = r"site\W.*\breal_years\W.*\bduration_s\b"
_WAY_OUT = "Mend the row, or export the file again."
_YEARS_1800_TO_2200_S = (-5_364_662_400, 7_258_118_400)


def recognises(page: Page) -> bool:
    return (at := page.find(_HEADER, 10)) is not None and set(
        map(str.lower, page.row(at))
    ) >= _NEEDED


def read(page: Page, options: ReadOptions) -> Reading:
    if not recognises(page):
        raise FileError("this is not a file of `catalog export records`. Leave out --reader.")
    table = page.table(page.find(_HEADER, 10), alone=True)
    index = {column.name.lower(): column.index for column in table.columns}
    sites = SiteReader(table, options, Place(), Origin())
    parts: dict[tuple[int, bytes, bool], list[Array]] = defaultdict(list)
    for rows in table.rows(lambda rows: rows.cells(index["time"]) != b""):
        numbers, owner = _numbers(table, rows, index), sites.take(rows)
        dataset, real = rows.cells(index["dataset"]), _is_true(rows.cells(index["real_years"]))
        changes = (
            (owner[1:] != owner[:-1]) | (dataset[1:] != dataset[:-1]) | (real[1:] != real[:-1])
        )
        for own in np.split(np.arange(len(rows)), np.flatnonzero(changes) + 1):
            parts[int(owner[own[0]]), dataset[own[0]], bool(real[own[0]])].append(numbers[:, own])
    exported = [
        Exported(
            sites.places[owner],
            slugify(dataset.decode(errors="replace")) or "records",
            sites.origins[owner],
            not real,
            *_records(np.hstack(own)),
        )
        for (owner, dataset, real), own in parts.items()
    ]
    return Reading("exported", Origin(), exported=exported)


def _is_true(cells: Array) -> Array:
    return np.isin(np.char.lower(cells), [b"true", b"1"])


def _numbers(table: Table, rows: Rows, index: dict[str, int]) -> Array:
    """Line, exclusion, start, `_NUMBERS` and wind: a row each."""
    import pandas as pd  # slow to load, and no other format needs it

    texts = np.char.decode(rows.cells(index["time"]), errors="replace")
    times = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
    start_s = np.asarray((times - pd.Timestamp(0, tz="UTC")).total_seconds())
    notes = table.source.notes
    values = [parse_numbers(rows.cells(index[name]), rows.line, name, notes) for name in _NUMBERS]
    duration_s, *_, albedo, flags = values
    faults = {
        "time": ~((start_s >= _YEARS_1800_TO_2200_S[0]) & (start_s < _YEARS_1800_TO_2200_S[1])),
        "duration_s": ~((duration_s >= 1) & (duration_s <= DAY_S) & (duration_s % 1 == 0)),
        "albedo": (albedo < 0) | (albedo > 1),
        "flags": ~((flags >= 0) & (flags < 2**15)),
    }
    for name, is_bad in faults.items():
        if is_bad.any():
            line = int(rows.line[is_bad.argmax()])
            raise FileError(f"no export holds such a value. {_WAY_OUT}", line=line, column=name)
    wind = np.nan * flags
    if "wind_m_s" in index:  # older exports lack it
        wind = parse_numbers(rows.cells(index["wind_m_s"]), rows.line, "wind_m_s", notes)
    return np.array([rows.line, _is_true(rows.cells(index["excluded"])), start_s, *values, wind])


def _records(numbers: Array) -> tuple[Records, Array]:
    line, excluded, start_s, duration_s, *values, flags, wind = numbers[:, np.argsort(numbers[2])]
    if (overlaps := np.diff(start_s) < duration_s[:-1]).any():
        raise FileError(
            f"this record overlaps another. {_WAY_OUT}", line=int(line[1:][overlaps][0])
        )
    named = dict(zip(VALUE_FIELDS, (*values, wind), strict=True))
    records = Records.of(start_s.astype(np.int64), duration_s.astype(np.int32), **named)
    records.flags[:] = flags
    return records, excluded > 0
