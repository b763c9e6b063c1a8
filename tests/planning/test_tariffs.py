"""Prices, loads and the inverter's limit, against the sums hour by hour."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import catalog
from catalog.assumptions.model import Model
from catalog.assumptions.profile import Profile
from catalog.errors import UsageError
from catalog.planning.objectives.pv import pv_yields
from catalog.planning.objectives.tariffs import sales, self_use_kwh
from catalog.planning.site_data import SiteData
from catalog.query.arguments import model_of
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.series import SeriesClimate
from catalog.solar.year.simulation_hours import SimulationHours, hours_of_series
from tests.samples import GREENSBORO, as_records, greensboro, monthly_table

HOUR = np.arange(8760) % 24
RANDOM = np.random.default_rng(4)
SUN_KWH = np.sin((HOUR - 5.5) / 12 * np.pi).clip(0) * RANDOM.uniform(0.2, 1, 365).repeat(24)
LOAD_KW = RANDOM.lognormal(-1.2, 0.9, 8760)
PRICES = RANDOM.normal(0.1 - 0.08 * (abs(HOUR - 12) < 3), 0.06)
SOLAR_HOURS = SimulationHours(np.arange(365), None, None, None, is_on_mean_time=True)
GREENWICH = SiteData(51.5, None, longitude_deg=0)
NEGATIVE_NOON = [-0.1 if 10 <= hour < 15 else 0.1 for hour in range(24)]


def saved(folder, heading, values):
    pd.Series(values, name=heading).to_csv(folder / "year.csv", index=False)
    return folder / "year.csv"


def test_self_use_of_a_bursty_year_is_that_of_its_hours(tmp_path):
    load = model_of(objective="self-use", kwp=1, load=saved(tmp_path, "kW", LOAD_KW)).load
    found, of_means = (
        self_use_kwh(SUN_KWH, profile, SOLAR_HOURS, GREENWICH).sum()
        for profile in (load, Profile(load.values))
    )
    assert found == approx(np.minimum(SUN_KWH, LOAD_KW).sum(), rel=0.02)
    assert of_means > 1.15 * found


@pytest.mark.parametrize("curtails", [True, False])
def test_single_negative_hours_stop_the_inverter(tmp_path, curtails):
    prices = model_of(objective="value", prices=saved(tmp_path, "EUR/kWh", PRICES)).prices
    found = sales(SUN_KWH, prices, SOLAR_HOURS, GREENWICH, curtails=curtails)
    sold_kwh = SUN_KWH * ((PRICES >= 0) | (not curtails))
    assert found["ac_kwh_kwp"].sum() == approx(sold_kwh.sum(), rel=0.015)
    assert found["value_per_kwp"].sum() == approx(sold_kwh @ PRICES, rel=0.015)


@pytest.mark.parametrize("zone", ["Europe/Berlin", None])
def test_hours_in_utc_meet_the_sun_by_longitude_alone(zone):
    site = SiteData(50, None, clock_lead_h=-1, time_zone=zone, longitude_deg=30)
    prices = Profile(tuple(range(24)), utc_offset_h=0)
    found = sales(np.ones(8760), prices, SOLAR_HOURS, site, curtails=True)["value_per_kwp"]
    assert found == approx((HOUR - 2) % 24)


def test_negative_prices_count_as_zero_unless_the_array_must_sell():
    def best(prices, **more):
        model = {"objective": "value", "prices": prices, **more}
        return catalog.optimize(greensboro(), *GREENSBORO, strategy="fixed", **model).iloc[0]

    stopped, free = best(NEGATIVE_NOON), best(np.clip(NEGATIVE_NOON, 0, None))
    assert (stopped.tilt_deg, stopped.value_per_kwp) == (free.tilt_deg, free.value_per_kwp)
    assert stopped.ac_kwh_kwp < 0.6 * free.ac_kwh_kwp and "curtailed" in stopped.note
    assert best(NEGATIVE_NOON, no_curtailing=True).value_per_kwp < 0.5 * stopped.value_per_kwp


def test_the_inverter_clips_as_pvlibs_does():
    (hours,) = hours_of_series(SeriesClimate(as_records(greensboro()), *GREENSBORO))
    light = hours.samples(Transposition("perez", 0.2)).on_collector(np.array([[30]]), 180)
    roomy, tight = (
        pv_yields(light, np.array(20), dc_ac=ratio)["ac_kwh_kwp"][0] for ratio in (0.9, 2)
    )
    dc_kw = np.linspace(0.01, 1.1, 2000)
    ac_kw = {ratio: pvlib.inverter.pvwatts(dc_kw, 1 / ratio / 0.96) for ratio in (0.9, 2)}
    by_day = roomy > 0.02
    assert tight.max() == approx(0.5)
    assert tight[by_day] == approx(np.interp(roomy[by_day], ac_kw[0.9], ac_kw[2]), abs=1e-3)


@pytest.mark.parametrize(
    "model",
    [{"dc_ac": 1.3}, {"objective": "pv", "dc_ac": 5}, {"objective": "pv", "dc_ac": "x"},
     {"objective": "pv", "no_curtailing": True}],
)  # fmt: skip
def test_an_inverter_that_means_nothing_is_refused(model):
    with pytest.raises(UsageError, match=r"--dc-ac|--no-curtailing"):
        Model.parse(**model)


def test_a_year_is_stored_and_queried_and_says_what_was_read(shell, tmp_path):
    shell.rows("ingest", shell.write("m.csv", monthly_table()))
    file = saved(tmp_path, "load (W)", 1000 * LOAD_KW)
    model = "--objective", "self-use", "--load", file, "--kwp", 3, "--dc-ac", 1.3
    said = f"{LOAD_KW.sum():,.0f} kWh a year. Read as steps of an hour, in W"
    assert said in shell.run("compute", *model).stderr
    assert 0.2 < shell.row("optima", *model)["self_use_kwh"] / LOAD_KW.sum() < 0.5
    shell.rows("db", "check")
    frame = catalog.optimize([5.4] * 12, 10, 0, objective="self-use", load=file, kwp=3)
    assert said in frame.attrs["notes"][0]
