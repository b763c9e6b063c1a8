"""Plans for places between stored sites."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.yardstick.blend import Sample, blend_at
from catalog.yardstick.climate import climate_kwh_m2_day
from tests.effort import examples
from tests.samples import GREENSBORO_TMY3, monthly_table

HERE = 20.0, 30.0


def sample(site, position, factor, **more):
    return Sample(site, *position, factor * climate_kwh_m2_day(*position), **{"years": 20} | more)


def level(samples, position=HERE):
    return blend_at(*position, samples).ghi_kwh_m2_day.sum() / climate_kwh_m2_day(*position).sum()


def test_a_site_counts_less_if_it_is_far_doubtful_brief_or_estimated():
    near = level([sample("a", (20.2, 30), 1.1)])
    assert 1.05 < near < 1.1
    for other in (
        sample("a", (23, 30), 1.1),
        sample("a", (20.2, 30), 1.1, is_doubtful=True),
        sample("a", (20.2, 30), 1.1, is_estimated=True),
        sample("a", (20.2, 30), 1.1, years=1),
    ):
        assert 1 < level([other]) < near


def test_a_cluster_does_not_outvote_a_site_on_the_other_side():
    cluster = [sample(f"roof-{n}", (21, 30 + n / 1000), 1.1) for n in range(6)]
    assert level([*cluster, sample("b", (19, 30), 0.9)]) < 1.04  # their plain mean is 1.07


def test_many_datasets_of_one_site_count_as_two():
    copies = [sample("a", (20.2, 30), 1.1)] * 4
    assert level(copies) == approx(level(copies[:2]))


def test_sites_that_disagree_widen_the_interval():
    def share(*factors):
        around = [sample(str(n), (20.3, 30 + n / 5), f) for n, f in enumerate(factors)]
        return blend_at(*HERE, around).error_share

    assert share(1, 1, 1, 1) < 0.7 and share(0.8, 1.2, 0.8, 1.2) > 1


def test_the_cells_of_one_grid_do_not_confirm_each_other():
    def share(**more):
        around = [sample(str(n), (20.3, 29 + n / 3), 1, **more) for n in range(6)]
        return blend_at(*HERE, around).error_share

    assert share(product="satellite") > 1.3 * share()


def test_the_antimeridian_is_no_border():
    across = level([sample("a", (-17, -179.8), 1.1)], (-17, 179.9))
    assert across == approx(level([sample("a", (-17, 179.6), 1.1)], (-17, 179.9)), abs=0.001)


@settings(max_examples=examples(30))
@given(st.floats(-89, 89), st.floats(0.5, 1.6), st.integers(0, 6))
def test_a_blend_is_physical_at_any_latitude(latitude_deg, factor, missing):
    near = sample("a", (latitude_deg + 0.5, 10), factor)
    near.ghi_kwh_m2_day[:missing] = np.nan
    blend = blend_at(latitude_deg, 10, [near])
    above = extraterrestrial_kwh_m2_day(np.array([latitude_deg]))[0]
    assert ((blend.ghi_kwh_m2_day >= 0) & (blend.ghi_kwh_m2_day <= above)).all()
    assert 0 < blend.error_share < 5


def test_sites_that_match_the_climate_leave_it_as_it_is():
    blend = blend_at(70, 20, [sample("a", (69, 20), 1)])
    assert blend.ghi_kwh_m2_day == approx(climate_kwh_m2_day(70, 20))


def store(shell, site, position, factor, *flags):
    means = (factor * climate_kwh_m2_day(*position)).round(3)
    shell.rows("ingest", shell.write("a.csv", monthly_table(means, site, position)), *flags)


def test_a_plan_names_and_credits_the_sites_in_reach(shell):
    alone, remote = (shell.row("plan", where) for where in ("20,30", "20,50"))
    store(shell, "north", (21, 30), 0.92, "--credit", "The northern survey")
    store(shell, "south", (19, 30), 0.92, "--dataset", "atlas")
    store(shell, "beyond", (20, 40), 1.1)
    row = shell.row("plan", "20,30")
    assert 0.92 < row["irradiation_kwh_m2"] / alone["irradiation_kwh_m2"] < 0.96
    assert "north (111 km)" in row["source"] and "south" in row["advice"].splitlines()[0]
    assert "beyond" not in row["source"] and "The northern survey" in row["credit"]
    assert "north" not in shell.row("plan", "20,30", "--dataset", "atlas")["source"]
    assert shell.row("plan", "20,50") == remote


@pytest.mark.slow
def test_a_site_within_50_km_lends_its_hours_and_air(shell):
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "airport")
    flags = "--objective", "hot-water"
    there, near = (shell.row("plan", where, *flags) for where in ("airport", "36.35,-79.95"))
    assert "with the hours of airport" in near["source"] and not near["warnings"]
    assert near["delivered_kwh"] == approx(there["delivered_kwh"], rel=0.05)
    assert "--fetch" not in near["advice"]
