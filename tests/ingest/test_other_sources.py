"""Sources of one place held against each other, and the intervals that allow for their error."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalog
from catalog.geo.places import distance_km
from catalog.yardstick.neighbours import pairs_within
from tests.samples import DHAKA_KWH, real_file
from tests.shell import Shell, on_sqlite

MONTHS = "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec"


def means_file(shell, sources):
    """From each site's name to its latitude, longitude and twelve means."""
    rows = (f"{name},{','.join(map(str, values))}\n" for name, values in sources.items())
    return shell.write("means.csv", f"site,latitude,longitude,{MONTHS}\n" + "".join(rows))


def load(shell, site, factor, km_north=0):
    values = 23.7 + km_north / 111.2, 90.4, *np.round(factor * np.array(DHAKA_KWH), 3)
    return shell.rows("ingest", means_file(shell, {site: values}), "--unit", "kWh/m2/day")


def results(shell):
    names = "health", "irradiation_kwh_m2", "irradiation_uncertainty_pct", "stale"
    return {row["site"]: [row[name] for name in names] for row in shell.rows("optima")}


def test_the_less_likely_of_two_sources_is_doubted_until_the_other_goes(shell):
    load(shell, "dim", 0.83)
    alone = results(shell)["dim"]
    load(shell, "fair", 1.0, km_north=4)
    finding, (dim, fair) = shell.row("diagnose"), results(shell).values()
    assert (finding["site"], finding["kind"], finding["severity"]) == (
        "dim",
        "disagreement",
        "doubt",
    )
    assert "17% below that of fair" in finding["evidence"]
    assert (alone[0], dim[0], fair[0], dim[1], dim[3]) == (
        "sound",
        "doubtful",
        "sound",
        alone[1],
        False,
    )
    assert dim[1] * (1 + dim[2] / 100) > fair[1]

    shell.rows("site", "remove", "fair")
    shell.rows("compute")
    assert (shell.rows("diagnose"), results(shell)) == ([], {"dim": alone})


@on_sqlite
@pytest.mark.parametrize(("factor", "km_north"), [(0.93, 0), (0.83, 12)])
def test_sources_that_are_close_or_not_of_one_place_get_no_finding(shell, factor, km_north):
    load(shell, "a", 1.0)
    load(shell, "b", factor, km_north)
    assert shell.rows("diagnose") == []


@on_sqlite
def test_two_dim_sources_do_not_outvote_one_that_fits_the_climate_in_any_order(shell):
    sources = ("a", 0.82, 0), ("b", 0.83, 3), ("c", 1.0, 6)
    answers = []
    for attempt, order in enumerate(list(permutations(sources))[::2]):
        fresh = Shell(str(shell.folder / f"{attempt}.db"), shell.folder)
        for source in order:
            load(fresh, *source)
        answers.append((results(fresh), fresh.rows("diagnose")))
    assert answers[0] == answers[1] == answers[2]
    assert [row["site"] for row in answers[0][1]] == ["a", "b"]


def test_an_interval_widens_as_the_data_leave_the_climate():
    widths = [
        catalog.optimize(factor * np.array(DHAKA_KWH), 23.7, 90.4).irradiation_uncertainty_pct[0]
        for factor in (1, 0.92, 0.84)
    ]
    assert 5 < widths[0] < widths[1] < widths[2] < 20


@on_sqlite
def test_the_librarys_sources_of_one_place_hold_each_other(shell):
    table = pd.read_csv(real_file("library/years.csv"))
    table = table[table.duplicated("station", keep=False)].reset_index()
    sources = {
        f"s{row.Index:04}": (row.latitude, row.longitude, *row.means.split())
        for row in table.itertuples()
    }
    shell.rows("ingest", means_file(shell, sources), "--unit", "kWh/m2/day")
    found = pd.DataFrame(shell.rows("optima"))
    first, second = pairs_within(table[["latitude", "longitude"]].to_numpy(), 10).T
    energy = table.irradiation_kwh_m2.to_numpy()
    apart_pct = 100 * np.abs(np.log(energy[first] / energy[second]))
    width_pct = found.irradiation_uncertainty_pct.to_numpy()
    assert np.mean(apart_pct <= np.hypot(width_pct[first], width_pct[second])) > 0.9
    assert np.median(width_pct) < 7
    is_sound = (found.health == "sound").to_numpy()
    assert (is_sound[first] & is_sound[second])[apart_pct > 14].mean() <= 0.1
    assert is_sound.mean() > 0.88


@given(
    st.lists(st.tuples(st.floats(-0.2, 0.2), st.floats(-0.3, 0.3)), max_size=12),
    st.sampled_from([(0, 0), (45, 180), (89.8, 10), (-33, -70)]),
)
def test_pairs_are_those_that_measuring_every_distance_finds(offsets, centre):
    positions = np.reshape(offsets, (-1, 2)) + centre
    expected = {
        (first, second)
        for second in range(len(positions))
        for first in range(second)
        if distance_km(positions[first], positions[second]) <= 10
    }
    assert set(map(tuple, np.sort(pairs_within(positions, 10)).tolist())) == expected
