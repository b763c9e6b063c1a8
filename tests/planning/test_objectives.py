from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import catalog
from catalog.assumptions.heater import PRESETS, Heater
from catalog.planning.objectives.hot_water import hot_water_yields
from catalog.solar.plane.samples import PlaneLight
from catalog.solar.plane.transposition import Transposition
from catalog.timeseries.periods import DAYS_IN_MONTH
from tests.effort import examples
from tests.planning.test_planner import WEATHER, greensboro_means
from tests.samples import GREENSBORO, GREENSBORO_TMY3, greensboro, monthly_table
from tests.solar.search.test_strategies import TENTHS, climates

pytestmark = pytest.mark.filterwarnings("ignore::catalog.CatalogWarning")
HEAT = ["useful_kwh", "delivered_kwh", "dumped_kwh", "tank_loss_kwh", "auxiliary_kwh"]


@given(climates())
def test_no_tilt_has_a_better_worst_month(climate):
    model = {"objective": "worst-month", "sky": "hay-davies"}
    found = catalog.optimize(climate.ghi[0], climate.latitude_deg[0], **model).iloc[0]
    daily = (
        climate.planes_kwh_m2(Transposition("hay-davies", 0.2), TENTHS).total[0].T / DAYS_IN_MONTH
    )
    if (daily.max(axis=0) > 0.05).all():
        assert found.worst_month_kwh_m2_day == approx(daily.min(axis=1).max(), abs=0.002)
    else:
        assert "polar night" in found.note


def pvwatts_kwh_kwp(tilt):
    """pvlib's chain, with Marion's integration of diffuse reflection in the place of ours."""
    light = pvlib.irradiance.get_total_irradiance(
        tilt, 180, **dict(WEATHER.items()), albedo=0.2, model="perez"
    )
    angle = pvlib.irradiance.aoi(tilt, 180, WEATHER.solar_zenith, WEATHER.solar_azimuth)
    passing = pvlib.iam.marion_diffuse("physical", tilt)
    effective = (
        light["poa_direct"] * pvlib.iam.physical(angle)
        + light["poa_sky_diffuse"] * passing["sky"]
        + light["poa_ground_diffuse"] * passing["ground"]
    )
    cell = pvlib.temperature.noct_sam(
        light["poa_global"], greensboro().temp_air.to_numpy(), 2.7, 45, 0.19
    )
    dc = pvlib.pvsystem.pvwatts_dc(effective, cell, 1, -0.0037) * (1 - 0.1408)
    return pvlib.inverter.pvwatts(dc, 1 / 1.15 / 0.96).sum()


def test_pv_follows_pvlib(shell):
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "g")
    shell.rows("compute", "--objective", "pv")
    best = shell.row("optima", "--objective", "pv")
    assert best["tilt_deg"] == approx(32, abs=2)  # SAM's PVWatts
    assert best["ac_kwh_kwp"] == approx(pvwatts_kwh_kwp(best["tilt_deg"]), rel=0.01)
    at_best, steep = (
        shell.rows("evaluate", "g", "--tilt", t, "--objective", "pv")[-1]
        for t in (best["tilt_deg"], 70)
    )
    assert at_best["ac_kwh_kwp"] == approx(best["ac_kwh_kwp"], rel=1e-4)
    assert steep["ac_kwh_kwp"] == approx(pvwatts_kwh_kwp(70), rel=0.01)
    assert steep["loss_vs_optimum_pct"] == approx(
        100 * (1 - steep["ac_kwh_kwp"] / best["ac_kwh_kwp"]), abs=0.01
    )


def minute_by_minute(irradiance, air_c, heater, mains_c):
    """The tank's differential equation in small steps, over a second run of the same days."""
    capacity, tank = heater.tank_l * 4182, mains_c
    for _ in range(2):
        useful = delivered = 0
        for hour, light in enumerate(irradiance):
            draw_kg = heater.load_l_day * heater.profile[hour % 24] / sum(heater.profile) / 60
            for _ in range(60):
                gain = (
                    60
                    * heater.area_m2
                    * max(heater.optical * light - heater.loss_w_m2k * (tank - air_c), 0)
                    * (light > 0)
                )
                out = draw_kg * 4182 * max(min(tank, heater.hot_c) - mains_c, 0)
                loss = 60 * heater.tank_loss_w_k * (tank - (heater.room_c or air_c))
                tank = min(tank + (gain - out - loss) / capacity, heater.most_c)
                useful, delivered = useful + gain, delivered + out
    return useful / 3.6e6, delivered / 3.6e6


def on_plane(irradiance):
    none = np.zeros((1, len(irradiance)))
    return PlaneLight(np.zeros((1, 1)), none + 1, irradiance[None], none, none, none)


@pytest.mark.parametrize(("preset", "tolerance"), [("household", 0.015), ("school", 0.03)])
def test_hourly_steps_follow_the_differential_equation(preset, tolerance):
    irradiance = greensboro().ghi["2001-05-01":"2001-05-21"].to_numpy()
    flows = hot_water_yields(
        on_plane(irradiance), np.full(len(irradiance), 18.0), PRESETS[preset], 15.0, 0.5
    )
    expected = minute_by_minute(irradiance, 18, PRESETS[preset], 15)
    assert (flows["useful_kwh"].sum(), flows["delivered_kwh"].sum()) == approx(
        expected, rel=tolerance
    )


@pytest.mark.parametrize("tank_l", [50, 300, 20_000])
def test_stretches_side_by_side_give_what_one_run_through_gives(monkeypatch, tank_l):
    weather, heater = greensboro()[:2400], replace(PRESETS["household"], tank_l=tank_l)
    asked = on_plane(weather.ghi.to_numpy()), weather.temp_air.to_numpy(), heater, 15.0, 0.5
    side_by_side = hot_water_yields(*asked)
    monkeypatch.setattr("catalog.planning.objectives.hot_water._STRETCH_HOURS", 3000)
    for name, run_through in hot_water_yields(*asked).items():
        np.testing.assert_allclose(side_by_side[name], run_through, atol=1e-5)


@settings(max_examples=examples(10))
@given(
    st.floats(0.5, 30),
    st.floats(5, 1000),
    st.floats(20, 600),
    st.sampled_from(["0-24", "8-16", "22-2"]),
)
@example(1, 616, 20, "0-24")
@example(0.5, 5, 300, "0-24")  # so cold a tank gains heat from its room
@pytest.mark.slow
def test_the_heaters_balance_closes(area, tank, load, hours):
    heater = f"area={area},tank={tank},load={load},profile={hours},mains=12"
    frame = catalog.optimize(
        greensboro(), *GREENSBORO, objective="hot-water", heater=heater, strategy="fixed,monthly"
    )
    for name, total in frame.groupby("strategy")[HEAT].sum().iterrows():
        spent = total.delivered_kwh + total.dumped_kwh + total.tank_loss_kwh
        # Each month starts with the tank as its own tilt would have left it: a tankful at most.
        # At a fixed tilt, only what three weeks of warming up have not flushed out is carried.
        unflushed = 1 if name == "monthly" else np.exp(-21 * load / tank)
        carried_kwh = tank * 4.182 * 43 / 3600 * unflushed
        assert spent == approx(total.useful_kwh, rel=0.001, abs=carried_kwh), name
        assert total.delivered_kwh + total.auxiliary_kwh == approx(
            365 * load * 4.182 * 43 / 3600, rel=0.001
        )
    assert frame.solar_fraction.between(0, 1).all()


@pytest.mark.slow
def test_hot_water_is_stored_by_its_heater_and_needs_least_auxiliary_energy(shell):
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "g")
    model = "--objective", "hot-water", "--heater", "school,area=3"
    shell.rows("compute", *model)
    assert "--heater school --objective hot-water" in shell.refusal("optima", *model[:3], "school")
    best = shell.row("optima", *model[:3], "area_m2=3.0", "--heater", "school")
    below, at, above = (
        shell.rows("evaluate", "g", "--tilt", best["tilt_deg"] + step, *model)[-1]["auxiliary_kwh"]
        for step in (-1.5, 0, 1.5)
    )
    assert min(below, above) > at == approx(best["auxiliary_kwh"], rel=0.001)
    january = shell.row("compare", *model, "--season", "Jan", "--strategy", "fixed")
    assert january["solar_fraction"] < best["solar_fraction"]


def test_a_heater_survives_its_own_text():
    for text in ("school", "area=2.5,mains=air,room=air", "school,profile=22-6,room=15"):
        heater = Heater.parse(text)
        assert Heater.parse(str(heater)) == Heater.parse(heater.settings) == heater


def test_air_temperature_is_never_assumed_silently(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table()))
    shell.rows("compute", "--objective", "pv")
    assert "--temperature" in shell.run("optima", "--objective", "pv").stderr
    assert "--temperature" in shell.refusal(
        "evaluate", "dhaka", "--tilt", 5, "--objective", "hot-water"
    )
    yields = []
    for air_c in (10, 30):
        shell.rows("compute", "--objective", "pv", "--temperature", air_c)
        row = shell.row("optima", "--objective", "pv", "--temperature", air_c)
        assert "synthetic hours" in row["note"]
        yields.append(row["ac_kwh_kwp"])
    assert yields[1] / yields[0] == approx(1 - 20 * 0.0037, abs=0.005)


@pytest.mark.parametrize(
    ("objective", "figure"), [("pv", "ac_kwh_kwp"), ("hot-water", "delivered_kwh")]
)
def test_coarser_and_gappy_data_come_near_the_hours(objective, figure):
    year = greensboro()
    monthly = greensboro_means().assign(temp_air=year.temp_air.groupby(year.index.month).mean())
    gappy = year[np.random.default_rng(1).random(len(year)) > 0.15]
    hours, *others = (
        catalog.optimize(data, *GREENSBORO, objective=objective, sky="hay-davies").iloc[0]
        for data in (year, monthly, year.resample("D").mean(), gappy)
    )
    others = pd.DataFrame(others)
    assert others.tilt_deg.tolist() == approx([hours.tilt_deg] * 3, abs=4)
    assert others[figure].tolist() == approx([hours[figure]] * 3, rel=0.07)


def test_a_plan_for_polar_night_says_which_month_its_band_is_for():
    with pytest.warns(catalog.CatalogWarning, match="Polar night"):
        plan = catalog.plan("69.65,18.96", objective="worst-month").iloc[0]
    assert "99% of the best yield in the worst month that has sun" in plan.advice
