"""NetCDF: ERA5 and ERA5-Land by their short names, and any CF file by its standard names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from catalog.errors import FileError
from catalog.geo.places import FARTHEST_DATA_KM, distance_km, plain_text
from catalog.geo.zones import UTC
from catalog.readers.columns.quantities import without_level_beam
from catalog.readers.formats.providers.netcdf_fields import Field
from catalog.readers.reading import (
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
from catalog.terms.answer import listing
from catalog.terms.arrays import Array
from catalog.terms.calendar import DAY_S, month_count
from catalog.terms.month_rows import MonthRows
from catalog.terms.units import find_unit

MOST_CELLS = 100_000
MOST_RECORDS = 3_000_000
"""Cells times time steps. That is a year of hours for 340 cells."""
_SHORT_NAMES = {"ssrd": "ghi", "rsds": "ghi", "avg_sdswrf": "ghi", "msdwswrf": "ghi", "fdir": "bhi"}
_SHORT_NAMES |= {
    "ghi": "ghi",
    "dni": "dni",
    "dhi": "dhi",
    "t2m": "temperature",
    "tas": "temperature",
}
_STANDARD_NAMES = {
    "surface_downwelling_shortwave_flux_in_air": "ghi",
    "surface_diffuse_downwelling_shortwave_flux_in_air": "dhi",
    "surface_direct_downwelling_shortwave_flux_in_air": "bhi",
    "surface_direct_along_beam_shortwave_flux_in_air": "dni",
    "air_temperature": "temperature",
}
_ECMWF = ("ssrd", "avg_sdswrf", "msdwswrf")
_NEAREST_TRIED = 9


def recognises(page: Page) -> bool:
    return bool(page.source.netcdf)


def read(page: Page, options: ReadOptions) -> Reading:
    if not page.source.netcdf:
        raise FileError("this is not a NetCDF file. Leave out --reader.")
    try:
        with ExitStack() as stack:
            fields = _fields(page.source.netcdf, options.columns, stack)
            return _reading(fields, options.near, page.source.notes)
    except (OSError, RuntimeError, ValueError, IndexError, OverflowError) as why:
        raise FileError(
            f"the NetCDF file is truncated or damaged ({getattr(why, 'strerror', None) or why}). "
            "Download it again."
        ) from None


def _fields(paths: Sequence[Path], stated: Mapping[str, str], stack: ExitStack) -> dict[str, Field]:
    """By role. A zip from Copernicus has radiation in one file and temperature in another."""
    try:
        import netCDF4
    except ImportError:
        raise FileError(
            'reading NetCDF needs an extra. Run: pip install "tilt-catalog[netcdf]".'
        ) from None
    found: dict[str, list[Field]] = {}
    names = []
    for path in paths:
        dataset = stack.enter_context(netCDF4.Dataset(path))
        size = sum(own.size * np.dtype(own.dtype).itemsize for own in dataset.variables.values())
        if dataset.data_model.startswith("NETCDF3") and path.stat().st_size < size:
            raise OSError("it is shorter than its header says")  # the rest would read as zeros
        for name, variable in dataset.variables.items():
            names.append(plain_text(name, 40))
            standard = str(getattr(variable, "standard_name", "")).strip()
            standard = re.sub("^integral_wrt_time_of_|^integral_of_|_wrt_time$", "", standard)
            role = _SHORT_NAMES.get(name.lower()) or _STANDARD_NAMES.get(standard)
            if re.search("(?i)clear|cloud.?free", str(getattr(variable, "long_name", ""))):
                role = None
            roles = [own for own, wanted in stated.items() if wanted == name]
            for own in roles or ([role] if role and role not in stated else []):
                found.setdefault(own, []).append(Field(dataset, variable))
    if lacking := [name for role, name in stated.items() if name and role not in found]:
        raise FileError(f'there is no variable "{lacking[0]}" among {listing(names, 40)}.')
    if "ghi" not in found and not ("dhi" in found and found.keys() & {"dni", "bhi"}):
        raise FileError(
            f"no variable among {listing(names, 40)} is the global horizontal radiation. Download "
            "ssrd, or name it with --column ghi=NAME."
        )
    if len(rivals := [own.name for own in found.get("ghi", [])]) > 1:
        if len(set(rivals)) == 1:
            raise FileError(
                "several files in the zip hold radiation. Unpack it, and load them all."
            )
        raise FileError(
            f"several variables could be GHI: {listing(rivals)}. Choose with --column ghi=NAME.",
            ways=[("--column", f"ghi={name}") for name in rivals],
        )
    return {role: own[0] for role, own in found.items() if len(own) == 1}


def _reading(
    fields: Mapping[str, Field], near: tuple[float, float] | None, notes: Notes
) -> Reading:
    main = fields.get("ghi") or fields["dhi"]
    face_s, stamp = main.times()
    fields = {role: own for role, own in fields.items() if own.has_same_axes(main)}
    cell = _nearest(main, near, notes) if near and main.cell_count > 1 else None
    if cell is None and (
        main.cell_count > MOST_CELLS or main.cell_count * len(face_s) > MOST_RECORDS
    ):
        raise FileError(
            f"{main.cell_count:,} cells of {len(face_s):,} time steps are past the limit of "
            f"{MOST_CELLS:,} cells and {MOST_RECORDS:,} records. Add --lat and --lon for the "
            "nearest cell, or cut out a smaller area."
        )
    tables = {role: _converted(role, own, own.values(cell)) for role, own in fields.items()}
    values = without_level_beam(tables, notes)
    is_ecmwf = main.name.lower() in _ECMWF
    origin = Origin(
        kind_in(main.about, is_one_year=False) or ("satellite" if main.is_grid else None)
    )
    if is_ecmwf:
        origin = Origin("satellite", "Copernicus Climate Change Service, ERA5")
    known = ~np.isnan((values.get("ghi") or values["dhi"]).numbers).all(axis=0)
    if not known.any():
        raise FileError("every value of the radiation is missing. Download another area.")
    places = list(_places(main, cell))
    kept = np.flatnonzero(known).tolist()
    if len(kept) < len(places):
        notes.assume(f"{len(places) - len(kept):,} cells have no data, and are left out.")
    step_s = np.median(np.diff(face_s)) if len(face_s) > 1 else 0
    if step_s >= 28 * DAY_S:
        return Reading("netcdf", origin, months=_months(face_s, values, places, kept, origin))
    line = np.arange(1, len(face_s) + 1)
    series = [
        Series(
            places[at],
            line,
            face_s,
            {r: replace(v, numbers=v.numbers[:, at].astype(float)) for r, v in values.items()},
        )
        for at in kept
    ]
    stamp = stamp or ("end" if is_ecmwf and step_s < DAY_S else None)
    return Reading("netcdf", origin, Clock(UTC, stamp), series)


def _converted(role: str, field: Field, numbers: Array) -> Values:
    if role == "temperature":
        return Values(field.name, numbers - 273.15 * field.units.lower().startswith("k"))
    return Values(field.name, numbers, find_unit(field.units))


def _nearest(field: Field, near: tuple[float, float], notes: Notes) -> int:
    """Of the cells that have data; a model of the land has none at sea."""
    latitudes, longitudes = field.positions
    eastward = ((longitudes - near[1] + 180) % 360 - 180) * np.cos(np.radians(near[0]))
    order = np.argsort(np.hypot(latitudes - near[0], eastward))[:_NEAREST_TRIED].tolist()
    cell = next((own for own in order if not np.isnan(field.values(own)).all()), order[0])
    place = next(_places(field, cell))
    there = place.latitude or 0, place.longitude or 0
    km = distance_km(near, there)
    told = f"nearest cell with data is at {there[0]:g}, {there[1]:g}, {km:,.0f} km away"
    if km > FARTHEST_DATA_KM:
        raise FileError(f"the {told}. Check --lat and --lon, or download that area.")
    notes.assume(f"The {told}.")
    return cell


def _places(field: Field, cell: int | None) -> Iterator[Place]:
    latitudes, longitudes = (own if cell is None else own[[cell]] for own in field.positions)
    longitudes = np.where(longitudes > 180, longitudes - 360, longitudes)
    for position in zip(latitudes.round(4).tolist(), longitudes.round(4).tolist(), strict=True):
        yield Place() if np.isnan(position).any() else Place(None, None, *position)


def _months(
    face_s: Array,
    values: Mapping[str, Values],
    places: Sequence[Place],
    kept: list[int],
    origin: Origin,
) -> Months:
    if "ghi" not in values:
        raise FileError("monthly data need the global radiation. Name it with --column ghi=NAME.")
    count = np.tile(month_count(face_s), len(kept))
    ghi, dhi, temperature = (
        values[role].numbers[:, kept].T.ravel().astype(float) if role in values else np.nan * count
        for role in ("ghi", "dhi", "temperature")
    )
    owner = np.arange(len(kept)).repeat(len(face_s))
    rows = MonthRows(
        owner,
        count // 12 + 1970,
        count % 12 + 1,
        ghi,
        dhi,
        np.nan * count,
        temperature,
        np.ones(len(count)),
    )
    line = np.tile(np.arange(1, len(face_s) + 1), len(kept))
    units, origins = [values["ghi"].unit] * len(kept), [origin] * len(kept)
    return Months(rows, line, [places[at] for at in kept], units, origins)
