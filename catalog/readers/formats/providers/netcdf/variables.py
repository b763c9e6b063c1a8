"""Decides which variable of which NetCDF file holds each quantity."""

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from catalog.errors import FileError
from catalog.readers.formats.providers.netcdf.fields import Field
from catalog.readers.reading import Notes
from catalog.text.names import plain_text
from catalog.text.phrases import listing

WIND_PARTS = ("eastward wind", "northward wind")
_NAMES_BY_ROLE = {
    "ghi": "ghi ssrd avg_sdswrf msdwswrf rsds swgdn",
    "bhi": "fdir",
    "dni": "dni",
    "dhi": "dhi",
    "temperature": "t2m tas",
    "wind": "si10 sfcwind ws10m",
    "eastward wind": "u10 uas u10m",
    "northward wind": "v10 vas v10m",
}
"""As ERA5, CMIP and MERRA-2 call them."""
_SHORT_NAMES = {name: role for role, names in _NAMES_BY_ROLE.items() for name in names.split()}
_STANDARD_NAMES = {
    "surface_downwelling_shortwave_flux_in_air": "ghi",
    "surface_incoming_shortwave_flux": "ghi",
    "surface_diffuse_downwelling_shortwave_flux_in_air": "dhi",
    "surface_direct_downwelling_shortwave_flux_in_air": "bhi",
    "surface_direct_along_beam_shortwave_flux_in_air": "dni",
    "air_temperature": "temperature",
    "wind_speed": "wind",
    "eastward_wind": "eastward wind",
    "northward_wind": "northward wind",
}
_WEATHER_ROLES = ("temperature", "wind", *WIND_PARTS)
_HIGHEST_WEATHER_M = 15
"""The PV model wants the wind at 10 m, and not that at a turbine's hub."""
_PRESSURE_UNITS = ("pa", "hpa", "mbar", "millibar", "millibars")


def fields_by_role(
    paths: Sequence[Path], stated: Mapping[str, str], stack: ExitStack, notes: Notes
) -> dict[str, Field]:
    """Open the files, and return the variable for each role, by its name or as `stated`.

    There may be several files: a zip from Copernicus has radiation in one and temperature in
    another.
    """
    by_role: dict[str, list[Field]] = {}
    names = []
    for path in paths:
        dataset = _opened(path, stack)
        for name, variable in dataset.variables.items():
            names.append(plain_text(name, 40))
            field = Field(dataset, variable)
            roles = [role for role, wanted in stated.items() if wanted == name]
            usual = _role_of(field)
            if not roles and usual and ("wind" if usual in WIND_PARTS else usual) not in stated:
                roles = [usual]
            for role in roles:
                by_role.setdefault(role, []).append(field)
    if lacking := [name for role, name in stated.items() if name and role not in by_role]:
        raise FileError(f'there is no variable "{lacking[0]}" among {listing(names, 40)}.')
    if "ghi" not in by_role and not ("dhi" in by_role and by_role.keys() & {"dni", "bhi"}):
        raise FileError(
            f"no variable among {listing(names, 40)} is the global horizontal radiation. Download "
            "ssrd, or name it with --column ghi=NAME."
        )
    main = "ghi" if "ghi" in by_role else "dhi"
    if len(rivals := [field.name for field in by_role[main]]) > 1:
        if len(set(rivals)) == 1:
            raise FileError(
                "several files in the zip hold radiation. Unpack it, and load them all."
            )
        raise FileError(
            f"several variables could be {main.upper()}: {listing(rivals)}. Choose with "
            f"--column {main}=NAME.",
            ways=[("--column", f"{main}={name}") for name in rivals],
        )
    chosen = {role: _the_one(role, fields, notes) for role, fields in by_role.items()}
    return {role: field for role, field in chosen.items() if field}


def _opened(path: Path, stack: ExitStack) -> Any:
    try:
        import netCDF4
    except ImportError:
        raise FileError(
            'reading NetCDF needs an extra. Run: pip install "tilt-catalog[netcdf]".'
        ) from None
    dataset = stack.enter_context(netCDF4.Dataset(path))
    size = sum(part.size * np.dtype(part.dtype).itemsize for part in dataset.variables.values())
    if dataset.data_model.startswith("NETCDF3") and path.stat().st_size < size:
        raise OSError("it is shorter than its header says")  # the rest would read as zeros
    return dataset


def _role_of(field: Field) -> str | None:
    if re.search("(?i)clear|cloud.?free", field.attribute("long_name")):
        return None
    if re.search(r"time: (max|min|standard_dev|variance)", field.attribute("cell_methods")):
        return None
    if role := _SHORT_NAMES.get(field.name.lower()):
        return role
    integral = "^integral_wrt_time_of_|^integral_of_|_wrt_time$"
    role = _STANDARD_NAMES.get(re.sub(integral, "", field.attribute("standard_name")))
    return None if role in _WEATHER_ROLES and _is_aloft(field) else role


def _is_aloft(field: Field) -> bool:
    """Say whether the variable is for a height far above the ground.

    A standard name holds at any height, which a coordinate or the variable's other names give.
    """
    words = f"{field.name} {field.attribute('long_name')}"
    heights_m = [float(n) for n in re.findall(r"(?i)(\d+)[ _-]?(?:m\b|met|hpa)", words)]
    heights_m += [float(n) for n in re.findall(r"\d+$", field.name)]
    for name in (*field.variable.dimensions, *field.attribute("coordinates").split()):
        if (axis := field.dataset.variables.get(name)) is None:
            continue
        if str(getattr(axis, "units", "")).lower() in _PRESSURE_UNITS:
            return True
        if name.lower().startswith("height") and axis.size == 1:
            heights_m.append(float(np.ravel(axis[...])[0]))
    return max(heights_m, default=0) > _HIGHEST_WEATHER_M


def _the_one(role: str, fields: list[Field], notes: Notes) -> Field | None:
    """Return the only field for the role, preferring a short name; or warn, and return None."""
    best = [field for field in fields if field.name.lower() in _SHORT_NAMES] or fields
    if len(best) == 1:
        return best[0]
    way_out = "" if role in WIND_PARTS else f" Choose with --column {role}=NAME."
    names = listing([plain_text(field.name, 40) for field in best])
    notes.warn(f"Left out the {role}: several variables could be it ({names}).{way_out}")
    return None
