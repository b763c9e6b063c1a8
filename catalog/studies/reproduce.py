"""Run the studies' methods, and set each printed figure beside ours."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.compute.inputs import site_data
from catalog.errors import CatalogError, UsageError
from catalog.geo.places import distance_km
from catalog.planning.site_data import SiteData
from catalog.query.one_site import one_target
from catalog.solar.plane.curves import peak
from catalog.store.database import Database
from catalog.studies import bauchi, dhaka, ilaro, turkey, wa
from catalog.studies.findings import Findings, Quantities, at_tilts, gain_pct
from catalog.studies.published import Paper, Place, Printed, paper, with_temperature
from catalog.timeseries.periods import months_named
from catalog.writers.atomic import FilePath

METHODS: dict[str, Callable[[SiteData], Findings]] = {
    "wa": wa.run,
    "ilaro": ilaro.run,
    "bauchi": bauchi.run,
    "dhaka": dhaka.run,
    "turkey": turkey.run,
}
FIELDS = (
    "study", "quantity", "published", "reproduced", "status", "note", "unit", "tolerance", "source",
    "headline",
)  # fmt: skip
_SAME_PLACE_KM = 50
"""A stored site this near to a paper's own is shown with the paper's figures beside ours."""
_UNPRINTED = "Not printed in the paper."


@dataclass(frozen=True)
class Rerun:
    """One study's rows and notes, and our findings by the label of their place."""

    study: str
    rows: list[Row]
    findings: dict[str, Findings]
    notes: list[str]


def reproduce(
    database: Database,
    study: str | None,
    site: str | None = None,
    dataset: str | None = None,
    temperature: float | str | None = None,
    output: FilePath | None = None,
) -> Answer:
    """Return the printed figures beside ours, for one study or for all.

    With `site`, the methods run on that stored site's data. `output` is a folder for the tables and
    charts.
    """
    if study is not None and study.lower() not in METHODS:
        raise UsageError(f'There is no study "{study}". Choose from {", ".join(METHODS)}.')
    studies = [study.lower()] if study else list(METHODS)
    if site:
        origin, position, data = _stored_site(database, site, dataset, temperature)
        reruns = [_on_site(name, origin, position, data) for name in studies]
    elif dataset or temperature is not None:
        raise UsageError("--dataset and --temperature need --site.")
    else:
        reruns = list(map(_as_published, studies))
    notes = [f"{rerun.study}: {note}" for rerun in reruns for note in rerun.notes]
    if output is not None:
        from catalog.studies.files import write_files

        count = sum(
            write_files(output, rerun.study, rerun.rows, rerun.findings) for rerun in reruns
        )
        notes.append(f"Wrote {count} files to {output}.")
    return Answer(FIELDS, [row for rerun in reruns for row in rerun.rows], notes)


def _as_published(study: str) -> Rerun:
    """Run a study's method on its own inputs, and compare each printed figure with ours."""
    printed, method = paper(study), METHODS[study]
    findings, by_place = {}, []
    reproduced: Quantities = {}
    costs: Quantities = {}
    for place in printed.places:
        # The costs are those at the true site, even where the paper's tables are for another.
        at_true_site = method(place.data)
        site_findings = at_true_site
        if printed.computed_at_latitude_deg:
            site_findings = method(
                replace(place.data, latitude_deg=printed.computed_at_latitude_deg)
            )
        if printed.printed_tilts_deg:
            site_findings = dhaka.run(place.data, printed.printed_tilts_deg)
        findings[place.label] = site_findings
        by_place.append(_quantities(site_findings))
        reproduced |= _labelled(place.label, by_place[-1])
        costs |= _labelled(place.label, _costs(at_true_site, place))
    if study == "turkey":
        reproduced |= turkey.summary(by_place)
    rows = []
    for figure in printed.figures:
        value, unit = reproduced[figure.quantity]
        rows.append(_compared(study, printed, figure, value, unit))
    for quantity, (value, unit) in costs.items():
        is_headline = len(printed.places) == 1 or "against the optimum" in quantity
        rows.append(_row(study, quantity, value, unit, _UNPRINTED, is_headline))
    notes = dict.fromkeys(
        note for site_findings in findings.values() for note in site_findings.notes
    )
    return Rerun(study, rows, findings, [printed.citation, printed.inputs, *notes])


def _on_site(study: str, origin: str, position: tuple[float, float], data: SiteData) -> Rerun:
    """Run a study's method on a stored site. Near one of the paper's, add its printed figures."""
    printed, site_findings = paper(study), METHODS[study](data)
    place = min(printed.places, key=lambda study_place: distance_km(study_place.position, position))
    is_near = distance_km(place.position, position) <= _SAME_PLACE_KM
    printed_by_quantity = {
        figure.quantity: figure for figure in reversed(printed.figures) if is_near
    }
    costs = _costs(site_findings, place) if is_near else {}
    headlines = site_findings.headlines | costs | _quantities(site_findings, "headline")
    note = f"The paper's method on {origin}, not on the paper's inputs."
    rows = []
    for quantity, (value, unit) in (
        site_findings.headlines | costs | _quantities(site_findings)
    ).items():
        rows.append(_row(study, quantity, value, unit, note, quantity in headlines))
        if figure := printed_by_quantity.get(place.label + quantity):
            rows[-1] |= {"published": figure.value, "source": figure.source}
    return Rerun(study, rows, {"": site_findings}, list(site_findings.notes))


def _stored_site(
    database: Database, site: str, dataset: str | None, temperature: float | str | None
) -> tuple[str, tuple[float, float], SiteData]:
    """Return words that name a stored dataset, its position, and its data.

    The papers know no horizon, so the site's is set aside.
    """
    air_c = Model.parse(objective="hot-water", temperature=temperature).temperature
    with database.reading() as connection:
        target = one_target(connection, site, dataset)
        data = replace(site_data(connection, target), horizon=None)
    if lacking := months_named(target.missing_month_mask):
        raise CatalogError(
            f"{target.site}: the studies need all twelve months, and there is too little data for "
            f"{lacking}. --dataset names another dataset."
        )
    if air_c and not data.has_temperature:
        data = with_temperature(data, air_c)
    origin = f"{target.site} ({target.dataset}, {target.resolution})"
    return origin, (target.latitude, target.longitude), data


def _quantities(site_findings: Findings, role: str | None = None) -> Quantities:
    """Return the headlines and the cells of the tables that have that role, or of all tables."""
    tables = (table for table in site_findings.tables if role in (None, table.role))
    return site_findings.headlines | dict(pair for table in tables for pair in table.quantities())


def _labelled(label: str, quantities: Quantities) -> Quantities:
    return {label + name: quantity for name, quantity in quantities.items()}


def _costs(site_findings: Findings, place: Place) -> Quantities:
    """Return what the paper's recommended tilt gains or loses, under the paper's own sky."""
    tilt_deg, curves = place.recommended_tilt_deg, site_findings.curves_kwh_m2
    best_deg, best_kwh_m2 = map(float, peak(curves.sum(axis=0)))
    recommended_kwh_m2, flat_kwh_m2 = (
        float(at_tilts(curves, angle_deg).sum()) for angle_deg in (tilt_deg, 0.0)
    )
    return {
        "true yearly optimum": (best_deg, "°"),
        f"printed {tilt_deg:g}° against the optimum": gain_pct(recommended_kwh_m2, best_kwh_m2),
        f"printed {tilt_deg:g}° against lying flat": gain_pct(recommended_kwh_m2, flat_kwh_m2),
    }


def _compared(study: str, printed: Paper, figure: Printed, value: float, unit: str) -> Row:
    """Return the row that sets our value beside a printed figure, and says whether they agree."""
    if figure.obstacle or figure.tolerance is None:
        status, note = "not-comparable", [figure.obstacle, figure.cause]
    elif abs(value - figure.value) <= figure.tolerance:
        if figure.tolerance_pct:
            tolerance_words = f"{figure.tolerance_pct:g}%"
        else:
            space = " " if unit[:1].isalpha() else ""  # "0.1 MJ/m²", but "0.5°"
            tolerance_words = f"{figure.tolerance:g}{space}{unit}"
        status, note = "reproduced", [f"Within {tolerance_words}."]
    else:
        status, note = "differs", [figure.cause or "We have not found the cause."]
    row = _row(
        study,
        figure.quantity,
        value,
        unit,
        " ".join(filter(None, [*note, printed.inputs])),
        figure.headline,
    )
    tolerance = figure.tolerance and round(figure.tolerance, 4)
    return row | {
        "published": figure.value,
        "status": status,
        "tolerance": tolerance,
        "source": figure.source,
    }


def _row(study: str, quantity: str, value: float, unit: str, note: str, headline: bool) -> Row:
    """Return a row for one of our values, as yet with no printed figure beside it."""
    return dict.fromkeys(FIELDS) | {
        "study": study,
        "quantity": quantity,
        # Adding zero turns -0.0 into 0.0.
        "reproduced": None if np.isnan(value) else round(float(value), 4) + 0.0,
        "status": "not-comparable",
        "note": note,
        "unit": unit or None,
        "headline": headline,
    }
