"""Make a plan: advice for a file, a stored site, a position or a town. It stores nothing."""

from collections.abc import Sequence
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

_PLANE_FIELDS = (
    "tilt_deg", "azimuth_deg", "facing", "band_low_deg", "band_high_deg", "irradiation_kwh_m2",
    "tilt_uncertainty_deg", "irradiation_uncertainty_pct",
)  # fmt: skip
_GIVEN_PLANE_FIELDS = (
    "loss_vs_optimum_pct", "optimum_tilt_deg", "optimum_azimuth_deg", "optimum_kwh_m2",
    "optimum_gain_pct", "rack_tilt_deg", "rack_azimuth_deg", "rack_gain_pct",
)  # fmt: skip
_GAIN_VALUE_FIELDS = ("optimum_gain_value", "rack_gain_value")
_SYSTEM_FIELDS = ("kwp", "ac_kwh", *(f"ac_{month.lower()}_kwh" for month in MONTHS))
FIELDS = (
    "place", "country", "latitude", "longitude", "source", *_PLANE_FIELDS, "basis", "health",
    "settings_per_year", "gain_vs_fixed_pct", "schedule", "gain_twice_a_year_pct",
    "gain_uncertainty_pct", "close_call", "advice", "credit", "mount", "gcr", "net_value",
    "filled_months", "note", *_GIVEN_PLANE_FIELDS, *_GAIN_VALUE_FIELDS, *_SYSTEM_FIELDS,
    "weathering_loss_pct", *source_comparison.FIELDS, "warnings",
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
    source = source_of(
        database,
        where,
        model,
        means=means,
        fetch=fetch,
        base_url=base_url,
        timeout=timeout,
        **flags,
    )
    advice = advice_for(source, model, money, installation)
    answer = answer_for(source, advice, could_fetch=not fetch)
    if ics is not None:
        from catalog.standalone.moves_calendar import save_calendar

        save_calendar(ics, source.place, advice, answer)
    return answer


def answer_from(
    source: Source, model: Model, money: Money | None, installation: Installation | None
) -> Answer:
    """Return the plan for data that are already at hand. It reads and writes no file."""
    return answer_for(source, advice_for(source, model, money, installation))


def advice_for(
    found: Source, model: Model, money: Money | None, installation: Installation | None = None
) -> Advice:
    """Return the advice from the source's data, or raise if they give no yearly tilt."""
    if reason := model.obstacle(found.data):
        raise CatalogError(f"No plan from {found.about}, since {reason}.")
    advice = Advice(Planner(found.data, model), money, installation)
    place = found.place
    # Decompressing the map of climates releases the GIL, so it can run during the search.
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
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
    *,
    could_fetch: bool = False,
) -> Answer:
    """Return the advice as a plan's one row, with these notes and warnings, then the source's.

    With `could_fetch`, advice that rests on the built-in climate mentions --fetch.
    """
    assert advice.fixed is not None
    planner = advice.planner
    doubts = [extrapolation_note(planner.extrapolated_month_mask), *planner.notes_beside_advice]
    all_warnings = [
        *warnings,
        *found.warnings,
        *(f"{doubt[0].upper()}{doubt[1:]}." for doubt in doubts if doubt),
        *words.scant_data_sentences(found.data),
    ]
    row = _row(found, advice, advice.fixed, could_fetch=could_fetch) | {"warnings": all_warnings}
    return Answer(tuple(row), [row], [*notes, *found.notes], all_warnings)


def _row(source: Source, advice: Advice, fixed: Row, *, could_fetch: bool) -> Row:
    """Return the plan's row. It describes the plane that is given, or else the best fixed one."""
    place, model, schedule = source.place, advice.planner.model, advice.schedule
    comparison = SourceComparison(fixed, source.others)
    text = _advice_text(source, advice, comparison, could_fetch=could_fetch)
    given, plane = advice.given, advice.plane or fixed
    net_value = 0.0 if given else advice.totals[advice.strategy]["net_value"]
    loss_pct = advice.weathering_loss_pct
    return {
        "place": place.name,
        "country": place.country,
        "latitude": place.latitude,
        "longitude": place.longitude,
        "source": source.about.removeprefix("the "),
        **{name: plane.get(name) for name in (*_PLANE_FIELDS, *model.figures)},
        "irradiation_uncertainty_pct": fixed["irradiation_uncertainty_pct"],
        "basis": source.data.basis,
        "health": source.data.health,
        "settings_per_year": len(schedule),
        "gain_vs_fixed_pct": 0.0 if given else advice.gain_pct(advice.strategy),
        "schedule": words.schedule_words(schedule),
        "gain_twice_a_year_pct": advice.gain_pct(advice.twice_a_year),
        "gain_uncertainty_pct": advice.gain_uncertainty_pct,
        "close_call": advice.is_close_call,
        "advice": text,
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


def _advice_text(
    source: Source, advice: Advice, comparison: SourceComparison, *, could_fetch: bool
) -> str:
    """Return the advice in words, with a line for each paragraph."""
    on_sureness = [*words.sureness_sentences(advice, has_other_source=bool(comparison))]
    if could_fetch and source.data.kind == CLIMATE and source.target is None:
        on_sureness.append("--fetch downloads such means.")
    paragraphs = (
        [f"{source.place}, from {source.about}."],
        *installation_words.paragraphs(advice),
        on_sureness,
        comparison.sentences,
    )
    return "\n".join(" ".join(sentences) for sentences in paragraphs if sentences)


def _given_fields(given: GivenPlane, worth: Money | None) -> Row:
    """Return the fields that set a given plane against the best plane and the best rack."""
    best, rack = given.best, given.rack
    values = (
        given.loss_pct, best["tilt_deg"], best["azimuth_deg"], best["irradiation_kwh_m2"],
        given.gain_pct(best), rack["tilt_deg"], rack["azimuth_deg"], given.gain_pct(rack),
    )  # fmt: skip
    fields = dict(zip(_GIVEN_PLANE_FIELDS, values, strict=True))
    if worth:
        # Adding zero turns -0.0 into 0.0.
        gains = (round(given.gain(plane) * worth.per_unit, 2) + 0.0 for plane in (best, rack))
        fields |= dict(zip(_GAIN_VALUE_FIELDS, gains, strict=True))
    return fields


def _system_fields(advice: Advice) -> Row:
    """Return a PV system's size, and its kWh in the year and in each month, if it has a size."""
    if (months_kwh := advice.system_kwh) is None:
        return {}
    kwh = (round(float(amount), 2) for amount in (months_kwh.sum(), *months_kwh))
    return dict(zip(_SYSTEM_FIELDS, (advice.installation.kwp, *kwh), strict=True))
