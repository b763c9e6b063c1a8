"""Every format, and which one a file is in."""

from pathlib import Path
from types import ModuleType

from catalog.errors import UsageError
from catalog.readers import general
from catalog.readers.formats import exported
from catalog.readers.formats.providers import (
    cams,
    epw,
    netcdf,
    open_meteo,
    power,
    pvgis,
    sam,
    sse,
    tmy2,
    tmy3,
)
from catalog.readers.formats.stations import (
    bsrn,
    davis,
    dwd,
    hobo,
    inmet,
    midc,
    sauran,
    surfrad,
    toa5,
)
from catalog.readers.reading import Notes, Reading, ReadOptions
from catalog.readers.tables.layout import Page
from catalog.readers.text.source import open_source

FORMATS: dict[str, ModuleType] = {
    "netcdf": netcdf,
    "exported": exported,
    "epw": epw,
    "tmy3": tmy3,
    "tmy2": tmy2,
    "pvgis": pvgis,
    "power": power,
    "sse": sse,
    "cams": cams,
    "open-meteo": open_meteo,
    "toa5": toa5,
    "hobo": hobo,
    "davis": davis,
    "surfrad": surfrad,
    "bsrn": bsrn,
    "midc": midc,
    "sauran": sauran,
    "inmet": inmet,
    "dwd": dwd,
    "sam": sam,
}
_GENERAL = ("table", "series", "monthly-table")


def reader_named(name: str) -> ModuleType:
    """Also by the longer name that `ingest` reports, such as pvgis-tmy."""
    if name in _GENERAL:
        return general
    if module := FORMATS.get(name) or FORMATS.get(name.rpartition("-")[0]):
        return module
    raise UsageError(f'There is no reader "{name}". Choose from {", ".join(FORMATS)}, table.')


def read_file(path: Path, options: ReadOptions, notes: Notes) -> tuple[Reading, str]:
    """What the file holds, and its SHA-256."""
    with open_source(path, options, notes) as source:
        page = Page(source)
        if options.reader:
            module = reader_named(options.reader)
        else:
            module = next((m for m in FORMATS.values() if m.recognises(page)), general)
        return module.read(page, options), source.sha256
