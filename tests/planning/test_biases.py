"""A finding that is still in widens the intervals by its price."""

from contextlib import closing
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import catalog
from catalog.assumptions.model import Model
from catalog.planning.advice import Advice
from catalog.planning.planner import Planner
from catalog.planning.words import sureness_sentences
from catalog.quality.findings import CORRECTED, FAULT, FAULTY, STILL_IN, Finding, day_of
from catalog.standalone.sources import Place, of_climate
from catalog.store.database import Database
from catalog.store.datasets import outdate_results
from catalog.store.findings import set_findings
from tests.planning.test_filling import load_means, load_station, months_of_greensboro
from tests.samples import DHAKA_KWH
from tests.shell import on_sqlite

WIDTHS = ("tilt_uncertainty_deg", "irradiation_uncertainty_pct")


def finding(first_month, last_month, tilt_deg, irradiation_pct, handled=STILL_IN, **more):
    days = day_of(date(2001, first_month, 1)), day_of(date(2001, last_month, 28))
    effects = {"effect_tilt_deg": tilt_deg, "effect_irradiation_pct": irradiation_pct}
    return Finding("level", FAULT, *days, "It reads low.", handled, **effects, **more)


def store_findings(shell, *findings, dataset_id=1):
    with closing(Database(shell.url)) as database, database.writing() as connection:
        set_findings(connection, dataset_id, findings)
        outdate_results(connection, 1)
    shell.rows("compute")


def widths(shell, *asked):
    return {row["period"]: [row[name] for name in WIDTHS] for row in shell.rows("optima", *asked)}


def widening(before, after):
    return {
        period: [new - old for old, new in zip(before[period], after[period], strict=True)]
        for period in before
    }


def test_the_truth_lies_inside_on_every_path(shell):
    """A sensor at 0.55 leaves the truth 1 / 0.55 - 1 = 81.8% above our figure."""
    load_station(shell, months_of_greensboro(12))
    before = widths(shell)
    store_findings(shell, finding(1, 12, -4.0, -45.0), finding(1, 12, 9, 9, CORRECTED))
    after = widths(shell)
    assert widening(before, after)["year"] == approx([4.0, 81.8], abs=0.11)
    assert widths(shell, "--periods", "year") == after
    for row in (shell.row("plan", "g"), shell.rows("optima", "--strategy", "fixed,best-2")[0]):
        assert [row[name] for name in WIDTHS] == after["year"]
    assert all(width[1] > 81.8 for width in widths(shell, "--strategy", "best-2").values())
    assert all(row["ok"] for row in shell.rows("db", "check"))


@on_sqlite
@pytest.mark.parametrize("is_by_month", [False, True])
def test_only_the_periods_that_it_touches_widen(shell, is_by_month):
    load_means(shell, "station", DHAKA_KWH)
    asked = "--strategy", "fixed,seasonal,monthly"
    before = widths(shell, *asked)
    by_month = tuple((2.0, 25.0) if month == 7 else (0.0, 0.0) for month in range(1, 13))
    store_findings(shell, finding(7, 7, 0.5, 3.0, monthly_effects=by_month * is_by_month))
    wider = widening(before, widths(shell, *asked))
    assert {period for period in wider if any(wider[period])} == {"year", "Jun-Aug", "Jul"}
    assert wider["year"] == approx([0.5, 3.0], abs=0.11)
    assert wider["Jul"] == approx([2.0, 25.0] if is_by_month else [0.5, 3.0], abs=0.11)


@on_sqlite
def test_filled_months_share_the_price_of_the_months_that_scale_them(shell):
    load_means(shell, "station", [*DHAKA_KWH[:8], "", "", "", ""])
    before = widths(shell, "--strategy", "fixed,monthly")
    store_findings(shell, finding(1, 8, 0.0, -20.0))
    wider = widening(before, widths(shell, "--strategy", "fixed,monthly"))
    assert [width[1] for width in wider.values()] == approx([25] * 13, abs=0.11)


@on_sqlite
def test_borrowed_months_bear_their_lenders_price(shell):
    load_means(shell, "station", [*DHAKA_KWH[:11], ""])
    load_means(shell, "other", DHAKA_KWH)
    asked = "--dataset", "station", "--strategy", "monthly"
    before = widths(shell, *asked)
    store_findings(shell, finding(12, 12, 0.0, -20.0), dataset_id=2)
    wider = widening(before, widths(shell, *asked))
    assert [width[1] for width in wider.values()] == approx([0] * 11 + [25], abs=0.11)


def test_twelve_means_in_memory_are_held_against_their_place():
    truth = catalog.optimize(DHAKA_KWH, 23.7, 90.4).iloc[0]
    with pytest.warns(catalog.CatalogWarning, match="Level"):
        dim = catalog.optimize([0.55 * ghi for ghi in DHAKA_KWH], 23.7, 90.4).iloc[0]
    assert (truth.health, dim.health) == ("sound", "faulty")
    off_pct = 100 * (truth.irradiation_kwh_m2 / dim.irradiation_kwh_m2 - 1)
    assert off_pct < dim.irradiation_uncertainty_pct < 1.3 * off_pct


def advice_with(*findings):
    data = of_climate(Place("", None, 36.1, -79.95)).data
    return Advice(Planner(replace(data, findings=findings, health=FAULTY), Model()))


@given(st.floats(-100, 300), st.floats(-100, 300))
def test_two_faults_compound(first_pct, second_pct):
    fixed = advice_with(finding(1, 12, 0, first_pct), finding(1, 12, 0, second_pct)).fixed
    ours_over_true = (1 + max(first_pct, -99) / 100) * (1 + max(second_pct, -99) / 100)
    assert fixed["irradiation_uncertainty_pct"] > 100 * abs(1 / ours_over_true - 1)


def test_the_words_say_whether_the_price_is_known():
    priced, unpriced = finding(1, 12, 1.0, -10.0), finding(1, 12, None, None)
    assert "includes what their faults" in " ".join(sureness_sentences(advice_with(priced)))
    for findings in ([unpriced], [priced, unpriced]):
        assert "may lie further off" in " ".join(sureness_sentences(advice_with(*findings)))
