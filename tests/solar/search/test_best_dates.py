from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import catalog
from benchmarks import peer
from catalog.solar.search.best_dates import best_cuts
from catalog.timeseries.periods import BEST
from tests.effort import examples
from tests.samples import GREENSBORO, clear_sky, greensboro, real_file
from tests.solar.search.test_strategies import climates

DAYS = [f"{day:%m-%d}" for day in pd.date_range("2001-01-01", "2001-12-31")]


def collected(curves, cuts):
    turned = np.roll(curves, -cuts[0], axis=0)
    return sum(part.sum(axis=0).max() for part in np.split(turned, np.array(cuts[1:]) - cuts[0]))


@given(st.integers(0, 10**6), st.integers(6, 13))
def test_the_cuts_equal_brute_force(seed, days):
    curves = np.random.default_rng(seed).random((days, 7))
    for count, cuts in enumerate(best_cuts(curves, 5), start=2):
        best = max(collected(curves, tried) for tried in combinations(range(days), count))
        assert (len(set(cuts)), collected(curves, cuts)) == (count, approx(best))


def assert_more_settings_never_lose(frame):
    total = frame.groupby("strategy").irradiation_kwh_m2.sum()
    rivals = {
        "best-2": ["fixed", "semiannual"],
        "best-4": ["seasonal", "quarterly"],
        "best-12": ["monthly"],
    }
    for name, count in BEST.items():
        for rival in [*rivals.get(name, []), *[f"best-{count - 1}"] * (count > 2)]:
            assert total[name] >= 0.999 * total[rival]
        periods = frame[frame.strategy == name]
        assert len(periods) == count
        assert sorted((DAYS.index(end) + 1) % 365 for end in periods.end) == list(
            map(DAYS.index, periods.start)
        )


@settings(max_examples=examples(6))
@given(climates())
@pytest.mark.filterwarnings("ignore::catalog.CatalogWarning")
@pytest.mark.slow
def test_monthly_means_get_dates_that_never_lose(climate):
    frame = catalog.optimize(climate.ghi[0], climate.latitude_deg[0], strategy="all,best-12")
    assert_more_settings_never_lose(frame)


def test_dated_tilts_and_energies_are_those_of_the_real_days():
    frame = catalog.optimize(greensboro(), *GREENSBORO, strategy="all,best-12")
    assert_more_settings_never_lose(frame)
    year = peer.weather_of(peer.greensboro(), *GREENSBORO)
    day = year.index.strftime("%m-%d")
    for row in frame[frame.strategy == "best-3"].itertuples():
        after, before = day >= row.start, day <= row.end
        period_weather = peer.arguments(
            year[after & before if row.start < row.end else after | before], tuned=True
        )
        below, at, above = (
            peer.collected_kwh_m2(row.tilt_deg + d, 180, period_weather) for d in (-1, 0, 1)
        )
        assert max(below, above) < at == approx(row.irradiation_kwh_m2, rel=0.003)


def test_a_gap_does_not_move_energy_across_a_date():
    year = clear_sky(GREENSBORO, "2001-01-01", 365, zone="Etc/GMT+5")
    gappy = year[~(year.index.month.isin([3, 9]) & (year.index.day <= 14))]
    whole, holed = (catalog.optimize(f, *GREENSBORO, strategy="best-2") for f in (year, gappy))
    days = [
        [(DAYS.index(e) - DAYS.index(s)) % 365 + 1 for s, e in zip(f.start, f.end, strict=True)]
        for f in (whole, holed)
    ]
    assert days[1] == approx(days[0], abs=10)
    assert (holed.irradiation_kwh_m2 / days[1]).tolist() == approx(
        (whole.irradiation_kwh_m2 / days[0]).tolist(), rel=0.015
    )


@pytest.mark.parametrize(
    ("file", "gains"),
    [
        ("addis-ababa-swera.epw", {"best-2": 5.0}),
        ("mannheim-latin1.epw", {"best-2": 2.3, "semiannual": 1.8}),
    ],
)
def test_what_two_good_dates_gain(shell, file, gains):
    shell.rows("ingest", real_file(f"providers/{file}"))
    shell.rows("compute", "--strategy", "best-2")
    rows = shell.rows("compare")
    assert {
        r["strategy"]: r["gain_vs_fixed_pct"] for r in rows if r["strategy"] in gains
    } == approx(gains, abs=0.1)
