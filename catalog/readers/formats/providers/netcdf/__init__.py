"""Reads NetCDF: ERA5, ERA5-Land and MERRA-2 by short names, and any CF file by standard names."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.zones import UTC
from catalog.readers.columns.quantities import without_level_beam
from catalog.readers.formats.providers.netcdf import periods
from catalog.readers.formats.providers.netcdf.cells import has_same_cells, nearest_cell, places_of
from catalog.readers.formats.providers.netcdf.fields import Field
from catalog.readers.formats.providers.netcdf.quantities import (
    at_steps,
    converted,
    means_by,
    with_wind_speed,
)
from catalog.readers.formats.providers.netcdf.variables import fields_by_role
from catalog.readers.reading import (
    RADIATION_IN_W_M2,
    Clock,
    Months,
    Notes,
    Origin,
    Place,
    Reading,
    ReadOptions,
    Series,
    Values,
)
from catalog.readers.tables.layout import Page
from catalog.readers.tables.preamble import kind_in
from catalog.text.names import plain_text
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import month_count
from catalog.timeseries.month_rows import MonthRows

MOST_CELLS = 100_000
MOST_RECORDS = 3_000_000
"""Cells times time steps. That is a year of hours for 340 cells."""
_MOST_MEMBERS = 100
"""All members of an ensemble are read, even for one cell."""


def recognises(page: Page) -> bool:
    """Say whether the file is NetCDF, or an archive that holds NetCDF."""
    return bool(page.source.netcdf)


def read(page: Page, options: ReadOptions) -> Reading:
    """Read series or monthly values for each cell, or for the cell nearest to `options.near`."""
    if not page.source.netcdf:
        raise FileError("this is not a NetCDF file. Leave out --reader.")
    notes = page.source.notes
    try:
        with ExitStack() as stack:
            fields = fields_by_role(page.source.netcdf, options.columns, stack, notes)
            return _reading(fields, options, notes)
    except (OSError, RuntimeError, ValueError, IndexError, OverflowError) as why:
        raise FileError(
            f"the NetCDF file is truncated or damaged ({getattr(why, 'strerror', None) or why}). "
            "Download it again."
        ) from None


def _reading(fields: Mapping[str, Field], options: ReadOptions, notes: Notes) -> Reading:
    main = fields.get("ghi") or fields["dhi"]
    steps = main.steps
    if steps.assumption:
        notes.assume(steps.assumption)
    _require_readable(main, is_whole=False)
    cell = nearest_cell(main, options.near, notes) if options.near and main.cell_count > 1 else None
    _require_readable(main, is_whole=cell is None)
    if main.member_count > 1:
        notes.assume(f"The values are the mean of the ensemble's {main.member_count} members.")
    values = _values(fields, main, cell, options, notes)
    radiation = (values.get("ghi") or values["dhi"]).numbers
    counts = (~np.isnan(radiation)).sum(axis=0)
    if not counts.any():
        raise FileError("every value of the radiation is missing. Download another area.")
    places = list(places_of(main, cell))
    kept = np.flatnonzero(counts).tolist()
    if len(kept) < len(places):
        notes.assume(f"{len(places) - len(kept):,} cells have no data, and are left out.")
    sunniest = int(np.nansum(radiation, axis=0).argmax())
    probe = periods.Probe(sunniest, _position(places[sunniest]) or options.near)
    rows = periods.timed(main, values, probe, notes, is_unit_given=options.is_unit_given)
    values, origin = without_level_beam(rows.values, notes), _origin(main)
    if rows.is_monthly:
        months = _months(rows.time_s, values, places, kept, origin, steps.is_climatology)
        return Reading("netcdf", origin, months=months)
    series = [
        Series(
            places[at],
            steps.rows + 1,
            rows.time_s,
            {r: replace(v, numbers=v.numbers[:, at].astype(float)) for r, v in values.items()},
        )
        for at in kept
    ]
    is_typical = steps.is_climatology and bool(np.ptp(month_count(steps.time_s)) <= 12)
    return Reading("netcdf", origin, Clock(UTC, rows.stamp), series, typical=is_typical)


def _require_readable(field: Field, *, is_whole: bool) -> None:
    if field.layers:
        raise FileError(
            f'each place has several values, along "{plain_text(field.layers, 40)}". Cut the file '
            "to one of them."
        )
    if field.member_count > _MOST_MEMBERS:
        raise FileError(f"the ensemble is past the limit of {_MOST_MEMBERS} members. Cut it.")
    step_count = len(field.steps.time_s)
    record_count = field.cell_count * step_count * field.member_count
    if is_whole and (field.cell_count > MOST_CELLS or record_count > MOST_RECORDS):
        raise FileError(
            f"{field.cell_count:,} cells of {step_count:,} time steps are past the limit of "
            f"{MOST_CELLS:,} cells and {MOST_RECORDS:,} records. Add --lat and --lon for the "
            "nearest cell, or cut out a smaller area."
        )


def _values(
    fields: Mapping[str, Field], main: Field, cell: int | None, options: ReadOptions, notes: Notes
) -> dict[str, Values]:
    """Return the values by role, at the steps and cells of `main`."""
    values = {}
    for role, field in fields.items():
        try:
            numbers = main.values(cell) if field is main else _beside(role, field, main, cell)
        except FileError as error:
            if field is main or "ghi" not in fields:
                raise
            notes.warn(f'Left out "{plain_text(field.name, 40)}": {error}')
            continue
        if column := converted(role, field, numbers, notes, is_unit_given=options.is_unit_given):
            values[role] = column
    return with_wind_speed(values, fields, notes)


def _beside(role: str, field: Field, main: Field, cell: int | None) -> Array:
    """Return another variable's values at the steps and cells of `main`."""
    _require_readable(field, is_whole=False)
    is_radiation = role in RADIATION_IN_W_M2
    if not has_same_cells(field, main):
        is_one_cell = cell is not None or main.cell_count == 1
        position = _position(next(places_of(main, cell)))
        if is_radiation or not is_one_cell or position is None:
            raise FileError("it is on another grid than the radiation. Download both on one grid.")
        cell = nearest_cell(field, position, Notes())
    _require_readable(field, is_whole=cell is None)
    its_numbers = field.values(cell)
    numbers = at_steps(its_numbers, field.steps, main.steps, is_radiation=is_radiation)
    if np.isnan(numbers).all() and not np.isnan(its_numbers).all():
        raise FileError("it is for other times than the radiation. Download both for one period.")
    return numbers


def _position(place: Place) -> tuple[float, float] | None:
    if place.latitude is None or place.longitude is None:
        return None
    return place.latitude, place.longitude


def _origin(main: Field) -> Origin:
    if main.name.lower() in periods.ECMWF_NAMES:
        return Origin("satellite", "Copernicus Climate Change Service, ERA5")
    if main.name.lower() == periods.MERRA_NAME:
        return Origin("satellite", "NASA Global Modeling and Assimilation Office, MERRA-2")
    return Origin(kind_in(main.about, is_one_year=False) or ("satellite" if main.is_grid else None))


def _months(
    time_s: Array,
    values: Mapping[str, Values],
    places: Sequence[Place],
    kept: list[int],
    origin: Origin,
    is_long_term: bool,
) -> Months:
    if "ghi" not in values:
        raise FileError("monthly data need the global radiation. Name it with --column ghi=NAME.")
    months = month_count(time_s)
    if len(np.unique(months)) < len(months):
        raise FileError(
            "two of its steps are in one month. Download one product at a time, or give the time "
            "axis bounds."
        )
    tables = {role: column.numbers[:, kept] for role, column in values.items()}
    if is_long_term:
        tables = {role: means_by(months % 12, table)[1] for role, table in tables.items()}
        months = np.unique(months % 12)
    count = np.tile(months, len(kept))
    ghi, dhi, albedo, temperature = (
        tables[role].T.ravel().astype(float) if role in tables else np.full(len(count), np.nan)
        for role in ("ghi", "dhi", "albedo", "temperature")
    )
    site_index = np.arange(len(kept)).repeat(len(months))
    year = np.zeros_like(count) if is_long_term else count // 12 + 1970
    rows = MonthRows(
        site_index, year, count % 12 + 1, ghi, dhi, albedo, temperature, np.ones(len(ghi))
    )
    line = np.tile(np.arange(1, len(months) + 1), len(kept))
    units, origins = [values["ghi"].unit] * len(kept), [origin] * len(kept)
    dhi_unit = values["dhi"].unit if "dhi" in values else None
    return Months(rows, line, [places[at] for at in kept], units, origins, dhi_unit)
