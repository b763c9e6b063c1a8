"""Use case: run the studies' methods, and set each printed figure beside ours."""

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
_UNPRINTED = "Not printed in the paper."


@dataclass(frozen=True)
class Rerun:
    """A study's rows; our findings by the label of their place; and what to say beside them."""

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
        stored = _stored_site(database, site, dataset, temperature)
        reruns = [_on_site(name, *stored) for name in studies]
    elif dataset or temperature is not None:
        raise UsageError("--dataset and --temperature need --site.")
    else:
        reruns = list(map(_as_published, studies))
    notes = [f"{rerun.study}: {note}" for rerun in reruns for note in rerun.notes]
    if output is not None:
        from catalog.studies.files import write_files

        count = sum(write_files(output, r.study, r.rows, r.findings) for r in reruns)
        notes.append(f"Wrote {count} files to {output}.")
    return Answer(FIELDS, [row for rerun in reruns for row in rerun.rows], notes)


def _as_published(study: str) -> Rerun:
    printed, method = paper(study), METHODS[study]
    findings, by_place = {}, []
    ours: Quantities = {}
    costs: Quantities = {}
    for place in printed.places:
        found = true = method(place.data)
        if printed.computed_at_latitude_deg:
            found = method(replace(place.data, latitude_deg=printed.computed_at_latitude_deg))
        if printed.printed_tilts_deg:
            found = dhaka.run(place.data, printed.printed_tilts_deg)
        findings[place.label] = found
        by_place.append(_quantities(found))
        ours |= _labelled(place.label, by_place[-1])
        costs |= _labelled(place.label, _costs(true, place))
    if study == "turkey":
        ours |= turkey.summary(by_place)
    rows = [_compared(study, printed, figure, *ours[figure.quantity]) for figure in printed.figures]
    for quantity, (value, unit) in costs.items():
        is_headline = len(printed.places) == 1 or "against the optimum" in quantity
        rows.append(_row(study, quantity, value, unit, _UNPRINTED, is_headline))
    notes = dict.fromkeys(note for found in findings.values() for note in found.notes)
    return Rerun(study, rows, findings, [printed.citation, printed.inputs, *notes])


def _on_site(study: str, origin: str, position: tuple[float, float], data: SiteData) -> Rerun:
    """Near one of the paper's own sites, its figures stand beside ours."""
    printed, found = paper(study), METHODS[study](data)
    place = min(printed.places, key=lambda study_place: distance_km(study_place.position, position))
    is_near = distance_km(place.position, position) <= _SAME_PLACE_KM
    beside = {figure.quantity: figure for figure in reversed(printed.figures) if is_near}
    costs = _costs(found, place) if is_near else {}
    headlines = found.headlines | costs | _quantities(found, "headline")
    note = f"The paper's method on {origin}, not on the paper's inputs."
    rows = []
    for quantity, (value, unit) in (found.headlines | costs | _quantities(found)).items():
        rows.append(_row(study, quantity, value, unit, note, quantity in headlines))
        if figure := beside.get(place.label + quantity):
            rows[-1] |= {"published": figure.value, "source": figure.source}
    return Rerun(study, rows, {"": found}, list(found.notes))


def _stored_site(
    database: Database, site: str, dataset: str | None, temperature: float | str | None
) -> tuple[str, tuple[float, float], SiteData]:
    """The papers know no horizon, so the site's is set aside."""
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


def _quantities(found: Findings, role: str | None = None) -> Quantities:
    tables = (table for table in found.tables if role in (None, table.role))
    return found.headlines | dict(pair for table in tables for pair in table.quantities())


def _labelled(label: str, quantities: Quantities) -> Quantities:
    return {label + name: quantity for name, quantity in quantities.items()}


def _costs(found: Findings, place: Place) -> Quantities:
    """What following the paper would cost, under its own sky."""
    tilt_deg, curves = place.recommended_tilt_deg, found.curves_kwh_m2
    best_deg, most = map(float, peak(curves.sum(axis=0)))
    theirs, flat = (float(at_tilts(curves, angle_deg).sum()) for angle_deg in (tilt_deg, 0.0))
    return {
        "true yearly optimum": (best_deg, "°"),
        f"printed {tilt_deg:g}° against the optimum": gain_pct(theirs, most),
        f"printed {tilt_deg:g}° against lying flat": gain_pct(theirs, flat),
    }


def _compared(study: str, printed: Paper, figure: Printed, value: float, unit: str) -> Row:
    if figure.obstacle or figure.tolerance is None:
        status, note = "not-comparable", [figure.obstacle, figure.cause]
    elif abs(value - figure.value) <= figure.tolerance:
        amount, of = (
            (figure.tolerance_pct, "%") if figure.tolerance_pct else (figure.tolerance, unit)
        )
        status, note = "reproduced", [f"Within {amount:g}{' ' * of[:1].isalpha()}{of}."]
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
    ours = None if np.isnan(value) else round(float(value), 4) + 0.0
    cells = (
        study,
        quantity,
        None,
        ours,
        "not-comparable",
        note,
        unit or None,
        None,
        None,
        headline,
    )
    return dict(zip(FIELDS, cells, strict=True))
