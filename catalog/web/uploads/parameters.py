"""Declare an uploaded file's parameters: the flags of `ingest`, but none that names a path."""

from typing import Any

from pydantic import Field

from catalog.web.parameters import Formatted, Installed, Parameters, Priced


def _text(description: str) -> Any:
    return Field(None, description=description, max_length=500)


class AboutFile(Parameters):
    """What a user may say about a file: its site, its dataset, and how to read it."""

    site: str | None = _text("The site's slug. Default: its name in the file, or its position.")
    name: str | None = _text("A new site's name.")
    at: str | None = _text("A town, in place of lat and lon.")
    lat: str | None = _text("Degrees, north positive.")
    lon: str | None = _text("Degrees, east positive.")
    elevation: float | None = Field(None, description="Metres.")
    country: str | None = _text("An ISO 3166 code. Default: found from the position.")
    dataset: str | None = _text("Default: the reader's name.")
    kind: str | None = _text("measured, satellite, typical-year or estimated.")
    credit: str | None = _text("Whom to credit for a new dataset.")
    licence: str | None = _text("A new dataset's licence.")
    reader: str | None = _text("Default: detected from the content.")
    column: list[str] = Field([], description="ROLE=NAME, such as ghi=SR. Repeatable.")
    unit: str | None = _text("Such as W/m2 or MJ/m2/day.")
    tz: str | None = _text("UTC, +01:00, Africa/Lagos or solar. Default: found from the sun.")
    stamp: str | None = _text("What a time marks: start, middle, end or instant.")
    date_order: str | None = _text("dmy, mdy or ymd.")
    angstrom: str | None = _text("A,B, for hours of sunshine.")
    plane: str | None = _text("TILT,AZIMUTH of the sensor.")
    encoding: str | None = _text("Such as cp1250. Default: detected.")
    sheet: str | None = _text("The sheet of a workbook, or the file in a zip.")
    pick: str | None = _text("The row or column of that place or quantity.")


class IngestParameters(AboutFile, Formatted):
    replace: bool = Field(False, description="Overwrite stored values that differ.")
    dry_run: bool = Field(False, description="Show what would be stored, and store nothing.")


class FilePlanParameters(Installed, AboutFile, Formatted):
    pass


class PageParameters(Priced, AboutFile):
    replace: bool = False
