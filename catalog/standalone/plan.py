"""Use case: advice for a file, a stored site, a position or a town. It stores nothing."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from catalog.answers.answer import Answer, Row
from catalog.assumptions.installation import Installation
from catalog.assumptions.model import CLIMATE, Model
from catalog.assumptions.money import Money
from catalog.errors import CatalogError
from catalog.planning import installation_words, source_comparison, words
from catalog.planning.advice import Advice
from catalog.planning.given_plane import GivenPlane
from catalog.planning.planner import Planner
from catalog.planning.source_comparison import SourceComparison
from catalog.planning.weathering.cover import ALLOWING_FOR
from catalog.quality.filled_months import filling_note
from catalog.query.caveats import extrapolation_note
from catalog.query.optima import mount_fields
from catalog.standalone.dust_and_snow import likely_weathering
from catalog.standalone.given_where import FETCH_TIMEOUT_S, Where
from catalog.standalone.sources import Source
from catalog.standalone.typed_means import Means
from catalog.standalone.where import source_of
from catalog.store.database import Database
from catalog.timeseries.periods import MONTHS, YEAR
from catalog.writers.atomic import FilePath

_OF_FIXED = (
    "tilt_deg", "azimuth_deg", "facing", "band_low_deg", "band_high_deg", "irradiation_kwh_m2",
    "tilt_uncertainty_deg", "irradiation_uncertainty_pct",
)  # fmt: skip
_OF_GIVEN = (
    "loss_vs_optimum_pct", "optimum_tilt_deg", "optimum_azimuth_deg", "optimum_kwh_m2",
    "optimum_gain_pct", "rack_tilt_deg", "rack_azimuth_deg", "rack_gain_pct",
)  # fmt: skip
_OF_PRICED_RACKS = ("optimum_gain_value", "rack_gain_value")
_OF_SYSTEM = ("kwp", "ac_kwh", *(f"ac_{month.lower()}_kwh" for month in MONTHS))
FIELDS = (
    "place", "country", "latitude", "longitude", "source", *_OF_FIXED, "basis", "health",
    "settings_per_year", "gain_vs_fixed_pct", "schedule", "gain_twice_a_year_pct",
    "gain_uncertainty_pct", "close_call", "advice", "credit", "mount", "gcr", "net_value",
    "filled_months", "note", *_OF_GIVEN, *_OF_PRICED_RACKS, *_OF_SYSTEM, "weathering_loss_pct",
    *source_comparison.FIELDS, "warnings",
)  # fmt: skip
"""All that a row may have, beside its objective's figures."""


def plan(
    database: Database,
    where: Where,
    model: Model,
    *,
    means: Means | None = None,
    fetch: bool = False,
    base_url: str | None = None,
    timeout: float = FETCH_TIMEOUT_S,
    money: Money | None = None,
    installation: Installation | None = None,
    ics: FilePath | None = None,
    **flags: Any,
) -> Answer:
    """Return one row of advice for a file, a stored site, a position or a town.

    `flags` are those of `ingest`. The row's `advice` is paragraphs, a line each.
    """
    found = source_of(
        database,
        where,
        model,
        means=means,
        fetch=fetch,
        base_url=base_url,
        timeout=timeout,
        **flags,
    )
    advice = advice_for(found, model, money, installation)
    answer = answer_for(found, advice, [], [], could_fetch=not fetch)
    if ics is not None:
        from catalog.standalone.moves_calendar import save_calendar

        save_calendar(ics, found.place, advice, answer)
    return answer


def advice_for(
    found: Source, model: Model, money: Money | None, installation: Installation | None = None
) -> Advice:
    """Return the advice from the source's data, or raise if they give no yearly tilt."""
    if reason := model.obstacle(found.data):
        raise CatalogError(f"No plan from {found.about}, since {reason}.")
    advice = Advice(Planner(found.data, model), money, installation)
    place = found.place
    # Inflating the map of climates frees the interpreter, so it overlaps the search.
    with ThreadPoolExecutor(1) as pool:
        likely = pool.submit(
            likely_weathering, place.latitude, place.longitude, place.country, found.data
        )
        fixed = advice.fixed
    advice.likely_weathering = likely.result()
    if fixed is None:
        position = f"{place.latitude:g},{place.longitude:g}"
        raise CatalogError(
            "".join(f"{warning}\n" for warning in found.warnings)
            + f"{words.tilt_sentences(advice)[0]} Without a stored site there, "
            f"`catalog plan {position}` gives a rougher plan from the place alone."
        )
    return advice


def answer_for(
    found: Source,
    advice: Advice,
    notes: list[str],
    warnings: list[str],
    *,
    could_fetch: bool = False,
) -> Answer:
    """Return the advice as a plan's one row, with its notes and warnings."""
    assert advice.fixed is not None
    doubts = [
        extrapolation_note(advice.planner.extrapolated_month_mask),
        # The advice says what dust and snow it allows for, but not what air they assume.
        *(n for n in advice.planner.notes if not n.startswith(ALLOWING_FOR) or "°C" in n),
    ]
    warnings += [*found.warnings, *(f"{doubt[0].upper()}{doubt[1:]}." for doubt in doubts if doubt)]
    warnings += words.scant_data_sentences(found.data)
    row = _row(found, advice, advice.fixed, could_fetch=could_fetch) | {"warnings": warnings}
    return Answer(tuple(row), [row], [*notes, *found.notes], warnings)


def _row(source: Source, advice: Advice, fixed: Row, *, could_fetch: bool) -> Row:
    place, model, schedule = source.place, advice.planner.model, advice.schedule
    would_fetch = could_fetch and source.data.kind == CLIMATE and source.target is None
    hint = ["--fetch downloads such means."] * would_fetch
    comparison = SourceComparison(fixed, source.others)
    paragraphs = (
        [f"{place}, from {source.about}."],
        *installation_words.paragraphs(advice),
        [*words.sureness_sentences(advice, has_other_source=bool(comparison)), *hint],
        comparison.sentences,
    )
    given, plane = advice.given, advice.plane or fixed
    net_value = 0.0 if given else advice.totals[advice.strategy]["net_value"]
    loss_pct = advice.weathering_loss_pct
    return {
        "place": place.name,
        "country": place.country,
        "latitude": place.latitude,
        "longitude": place.longitude,
        "source": source.about.removeprefix("the "),
        **{name: plane.get(name) for name in (*_OF_FIXED, *model.figures)},
        "irradiation_uncertainty_pct": fixed["irradiation_uncertainty_pct"],
        "basis": source.data.basis,
        "health": source.data.health,
        "settings_per_year": len(schedule),
        "gain_vs_fixed_pct": 0.0 if given else advice.gain_pct(advice.strategy),
        "schedule": words.schedule_words(schedule),
        "gain_twice_a_year_pct": advice.gain_pct(advice.twice_a_year),
        "gain_uncertainty_pct": advice.gain_uncertainty_pct,
        "close_call": advice.is_close_call,
        "advice": "\n".join(" ".join(sentences) for sentences in paragraphs if sentences),
        "credit": source.credit,
        **mount_fields(model),
        **({"net_value": net_value} if advice.money else {}),
        "filled_months": fixed["filled_months"],
        "note": filling_note(source.data.filled_from, YEAR.mask),
        **(_given_fields(given, advice.installation.worth) if given else {}),
        **_system_fields(advice),
        **({} if loss_pct is None else {"weathering_loss_pct": loss_pct}),
        **comparison.fields,
    }


def _given_fields(given: GivenPlane, worth: Money | None) -> Row:
    best, rack = given.best, given.rack
    values = (
        given.loss_pct, best["tilt_deg"], best["azimuth_deg"], best["irradiation_kwh_m2"],
        given.gain_pct(best), rack["tilt_deg"], rack["azimuth_deg"], given.gain_pct(rack),
    )  # fmt: skip
    fields = dict(zip(_OF_GIVEN, values, strict=True))
    if worth:
        gains = (round(given.gain(plane) * worth.per_unit, 2) + 0.0 for plane in (best, rack))
        fields |= dict(zip(_OF_PRICED_RACKS, gains, strict=True))
    return fields


def _system_fields(advice: Advice) -> Row:
    if (months_kwh := advice.system_kwh) is None:
        return {}
    kwh = (round(float(amount), 2) for amount in (months_kwh.sum(), *months_kwh))
    return dict(zip(_OF_SYSTEM, (advice.installation.kwp, *kwh), strict=True))
