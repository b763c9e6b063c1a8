import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from catalog.solar.plane.transposition import Transposition
from catalog.solar.search.response import Response
from catalog.solar.search.strategies import best_settings
from catalog.solar.year.monthly import MonthlyClimate, extraterrestrial_kwh_m2_day
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.periods import STRATEGIES, Period
from tests.samples import GREENSBORO, as_records, greensboro

TENTHS = np.arange(-900, 901) / 10
skies = st.sampled_from(["isotropic", "hamilton", "hay-davies", "hdkr"])


@st.composite
def climates(draw):
    latitude = np.array([draw(st.floats(-90, 90))])
    clearness = draw(st.lists(st.floats(0.15, 0.85), min_size=12, max_size=12))
    ghi = extraterrestrial_kwh_m2_day(latitude) * clearness
    return MonthlyClimate(latitude, ghi, np.nan * ghi)


@given(climates(), skies, st.integers(1, 12), st.integers(2, 12), st.data())
def test_splitting_a_period_never_collects_less(climate, sky, first, length, data):
    def period(skip, count):
        return Period((first + skip - 1) % 12 + 1, (first + skip + count - 2) % 12 + 1)

    cut = data.draw(st.integers(1, length - 1))
    division = {"custom": [period(0, length), period(0, cut), period(cut, length - cut)]}
    settings = best_settings(
        Response.of(climate.curves_kwh_m2(Transposition(sky, 0.2)), climate.latitude_deg), division
    )
    whole, one, other = settings.irradiation_kwh_m2[0]
    assert one + other >= whole - 1e-9


@given(climates(), skies, st.floats(0, 1))
def test_no_tilt_beats_the_optimum_and_the_band_keeps_99_percent(climate, sky, albedo):
    settings = best_settings(
        Response.of(climate.curves_kwh_m2(Transposition(sky, albedo)), climate.latitude_deg),
        STRATEGIES,
    )
    by_month = climate.planes_kwh_m2(Transposition(sky, albedo), TENTHS).total[0]
    for column, (name, period) in enumerate(settings.periods):
        tilt, energy = settings.tilt_deg[0, column], settings.irradiation_kwh_m2[0, column]
        if np.isnan(tilt):
            continue
        curve = by_month[np.array(period.months) - 1].sum(axis=0)
        assert np.interp(tilt, TENTHS, curve) == approx(
            energy, rel=1e-3 if name == "latitude" else 2e-5
        )
        if name not in ("horizontal", "latitude"):
            assert curve.max() <= energy * (1 + 2e-5)
        low, high = settings.band_low_deg[0, column], settings.band_high_deg[0, column]
        assert low <= tilt <= high
        assert curve[(low <= TENTHS) & (high >= TENTHS)].min() >= 0.9895 * energy
        # The band is one unbroken run: at a pole, a second peak may lie just past the dip.
        for beyond in (np.linspace(low - 0.4, low, 5), np.linspace(high, high + 0.4, 5)):
            assert abs(beyond).max() > 90 or np.interp(beyond, TENTHS, curve).min() < 0.99 * energy


@pytest.mark.parametrize("sky", ["perez", "hdkr"])
def test_hourly_optima_equal_a_search_by_tenths_of_a_degree(sky):
    climate = SeriesClimate(as_records(greensboro()), *GREENSBORO)
    monthly = {"monthly": STRATEGIES["monthly"]}
    settings = best_settings(
        Response.of(climate.curves_kwh_m2(Transposition(sky, 0.2))[None], np.array([36.1])), monthly
    )
    for month, tilt in enumerate(settings.tilt_deg[0]):
        below, at, above = (
            climate.plane_kwh_m2(Transposition(sky, 0.2), tilt + step, 180).total[month]
            for step in (-0.2, 0, 0.2)
        )
        assert at > max(below, above)
        assert at == approx(settings.irradiation_kwh_m2[0, month], rel=1e-5)


def test_a_period_that_lacks_a_month_has_no_result_and_the_others_do():
    ghi = 0.5 * extraterrestrial_kwh_m2_day(np.array([40.0]))
    ghi[0, 7] = np.nan
    curves = MonthlyClimate(np.array([40.0]), ghi, np.nan * ghi).curves_kwh_m2(
        Transposition("isotropic", 0.2)
    )
    settings = best_settings(Response.of(curves, np.array([40.0])), STRATEGIES)
    lacking = [8 in period.months for _, period in settings.periods]
    assert np.isnan(settings.irradiation_kwh_m2[0]).tolist() == lacking
