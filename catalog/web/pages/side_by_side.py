"""Serve the page that sets a few sites, or one site's datasets, side by side."""

from typing import Any, Literal

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.errors import CatalogError, DatabaseError, UsageError
from catalog.quality.filled_months import filling_note, unpacked_sources
from catalog.query import listings, one_site, optima
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.timeseries.periods import MONTHS, YEAR
from catalog.web import rendering
from catalog.web.api import as_response
from catalog.web.archive import Archive
from catalog.web.pages.charts import by_month
from catalog.web.parameters import Modelled, OfDataset

MOST = 6
"""So many columns can be compared, since the charts have as many styles of line."""
_SETTINGS = Question.parse(["fixed", "monthly"])
_MOVES = ("semiannual", "seasonal", "monthly")


class SideBySideParameters(Modelled, OfDataset):
    site: list[str] = Field([])
    format: Literal["csv"] | None = None


async def side_by_side(request: Request, archive: Archive, given: SideBySideParameters) -> Response:
    """Return the comparison as a page, or as CSV."""
    return await archive.scanning.run(_rendered, request, archive, given)


def _rendered(request: Request, archive: Archive, given: SideBySideParameters) -> Response:
    model = given.as_model()
    slugs = list(dict.fromkeys(Selection.parse(site=given.site).sites))
    if not 0 < len(slugs) <= MOST:
        raise UsageError(f"Tick 2 to {MOST} sites to compare them, or one to compare its datasets.")
    pairs = [(slug, given.dataset) for slug in slugs]
    warnings: list[str] = []
    if len(slugs) == 1 and not given.dataset:
        datasets = listings.list_datasets(archive.database, Selection.parse(site=slugs)).rows
        datasets.sort(key=lambda row: not row["preferred"])
        pairs = [(row["site"], row["dataset"]) for row in datasets[:MOST]] or pairs
        if len(datasets) > MOST:
            warnings.append(f"These are {MOST} of its {len(datasets)} datasets.")
    columns = [_column(archive, site, dataset, model, warnings) for site, dataset in pairs]
    if given.format == "csv":
        return as_response(request, "side-by-side", Answer(list(columns[0]), columns), "csv")
    labels = [column["dataset" if len(slugs) == 1 else "name"] for column in columns]
    charts = {
        title: by_month(
            [[column[field.format(month.lower())] for month in MONTHS] for column in columns]
        )
        for title, field in (
            ("Best tilt toward the equator, °", "tilt_{}_deg"),
            ("Radiation on level ground, kWh/m² a day", "ghi_{}_kwh_m2_day"),
        )
    }
    return rendering.page(
        request,
        "side_by_side.html",
        given=given,
        model=model,
        columns=columns,
        labels=labels,
        charts=charts,
        moves=_MOVES,
        warnings=list(dict.fromkeys(warnings)),
    )


def _column(
    archive: Archive, site: str, dataset: str | None, model: Model, warnings: list[str]
) -> Row:
    """Return one column from stored results, and add what is wrong with them to `warnings`.

    A month's tilt is negative if it faces the pole.
    """
    database, selection = archive.database, Selection.parse(site=site, dataset=dataset)
    with database.reading() as connection:
        target = one_site.one_target(connection, site, dataset, model)
    settings: list[Row] = []
    totals: list[Row] = []
    try:
        answer = optima.optima(database, selection, model, _SETTINGS)
        settings = answer.rows
        totals = optima.compare(database, selection, model, Question.parse(_MOVES)).rows
        warnings += answer.warnings
    except (UsageError, DatabaseError):
        raise
    except CatalogError as error:
        warnings.append(str(error))
    fixed = next((row for row in settings if row["strategy"] == "fixed"), {})
    gains = {row["strategy"]: row["gain_vs_fixed_pct"] for row in totals}
    poleward = "south" if target.latitude < 0 else "north"
    tilts = {
        row["period"]: row["tilt_deg"] * (-1 if row["facing"].startswith(poleward) else 1)
        for row in settings
        if row["strategy"] == "monthly" and row["facing"]
    }
    radiation_rows = one_site.radiation(database, site, dataset).rows
    about = ("site", "name", "dataset", "kind", "latitude", "longitude", "country", "health")
    plane = ("tilt_deg", "azimuth_deg", "facing", "band_low_deg", "band_high_deg")
    figures = ("irradiation_kwh_m2", *model.figures, "gain_vs_horizontal_pct")
    column: dict[str, Any] = {name: getattr(target, name) for name in about}
    column |= {name: fixed.get(name) for name in (*plane, *figures, *optima.SURENESS_FIELDS)}
    column |= {f"gain_{name}_pct": gains.get(name) for name in _MOVES}
    column |= {f"tilt_{month.lower()}_deg": tilts.get(month) for month in MONTHS}
    for month, row in zip(MONTHS, radiation_rows, strict=True):
        column[f"ghi_{month.lower()}_kwh_m2_day"] = row["ghi_kwh_m2_day"]
    column |= {"credit": target.credit, "licence": target.licence}
    filled = filling_note(unpacked_sources(target.filled_from), YEAR.mask) if fixed else None
    return column | {"filled_months": fixed.get("filled_months"), "note": filled}
