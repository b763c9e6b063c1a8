import json

import numpy as np
import pvlib
import pytest
from pytest import approx

from catalog.errors import FileError
from catalog.readers.horizon import read_horizon
from catalog.readers.reading import Notes
from catalog.solar.sky.horizon import Horizon
from tests.planning.test_planner import WEATHER, greensboro_means
from tests.samples import GREENSBORO_TMY3, monthly_table

HILL = [(0, 0), (90, 0), (135, 20.5), (180, 35), (225, 25), (270, 0)]


def table(points, header="azimuth,elevation", separator=","):
    return "\n".join([header, *(f"{a}{separator}{e}" for a, e in points)]) + "\n"


@pytest.fixture
def sites(shell):
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "hours")
    means = greensboro_means().add_suffix(" (kWh/m2/day)").to_csv(index_label="month")
    shell.rows(
        "ingest", shell.write("m.csv", means), "--site", "means", "--lat", 36.1, "--lon", -80
    )
    return shell


def with_horizon(shell, points):
    for site in ("hours", "means"):
        shell.rows("site", "edit", site, "--horizon", shell.write("h.csv", table(points)))
    assert all(row["stale"] for row in shell.rows("optima"))
    assert shell.row("compute")["computed"] == 2


def test_a_flat_horizon_changes_nothing(sites):
    before = sites.rows("optima", "--strategy", "all")
    with_horizon(sites, [(0, 0), (180, 0)])
    assert sites.rows("optima", "--strategy", "all") == before


def test_a_hill_toward_the_equator_lowers_winter_and_the_tilt(sites):
    def state():
        winter, year = sites.rows("optima", "--season", "winter"), sites.rows("optima")
        return np.array([[r["irradiation_kwh_m2"] for r in winter], [r["tilt_deg"] for r in year]])

    before = state()
    with_horizon(sites, HILL)
    hours, means = (state() / before).T
    assert (hours < [0.6, 0.85]).all()
    assert means == approx(hours, abs=0.08)
    for site in ("hours", "means"):
        sites.rows("site", "edit", site, "--remove-horizon")
    sites.rows("compute")
    assert (state() == before).all()


def test_the_beam_is_pvlibs_without_the_hidden_hours(sites):
    with_horizon(sites, HILL)
    seen = 90 - WEATHER.solar_zenith > np.interp(WEATHER.solar_azimuth, *np.array(HILL).T)
    beam = pvlib.irradiance.beam_component(
        30, 180, WEATHER.solar_zenith, WEATHER.solar_azimuth, WEATHER.dni
    )
    year = sites.rows("evaluate", "hours", "--tilt", 30)[-1]
    assert year["beam_kwh_m2"] == approx(beam[seen].sum() / 1000, rel=0.005)


@pytest.mark.parametrize("height", [5, 20, 60])
def test_an_even_wall_leaves_the_sky_that_geometry_says(height):
    wall, angle = Horizon(np.array([0, 180]), np.array([height, height])), np.radians(height)
    level, upright = wall.open_shares(np.array([0, 90]), 135)[0]
    assert level == approx(np.cos(angle) ** 2, abs=0.003)
    assert upright == approx(1 - (2 * angle + np.sin(2 * angle)) / np.pi, abs=0.003)


PVGIS = [(a - 180, e) for a, e in HILL]


@pytest.mark.parametrize(
    "content",
    [
        table(HILL),
        table(HILL, ""),
        table(HILL[::-1], "Azimuth (°);Elevation (°)", ";").replace(".", ",").encode("utf-16"),
        table([(e, a) for a, e in HILL], "Survey of 2024\nelevation azimuth", " "),
        table(HILL, "azimuth, elevation", ", "),
        "Latitude (deg.):\t45.000\nLongitude (deg.):\t8.000\n\n"
        + table(
            [(a, f"{e}\t\t0.0\t\t1.0") for a, e in PVGIS],
            "A\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)",
            "\t\t",
        )
        + "\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\n\nPVGIS (c) European Union, 2001-2024\n",
        json.dumps({"outputs": {"horizon_profile": [{"A": a, "H_hor": e} for a, e in PVGIS]}}),
        "0\n0\n0\n20.5\n35\n25\n0\n0\n",
    ],
)
def test_each_form_gives_the_same_horizon(tmp_path, content):
    (tmp_path / "h").write_bytes(content if isinstance(content, bytes) else content.encode())
    horizon = Horizon(*np.array(read_horizon(tmp_path / "h", Notes())).T)
    azimuths = np.arange(0, 360, 5)
    assert horizon.elevation_at_deg(azimuths) == approx(np.interp(azimuths, *np.array(HILL).T))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table(PVGIS), "line 2: azimuth -180"),
        (table([(0, 5), (90, 120)]), "line 3: elevation 120"),
        (table([(0, 5), (90, "high")]), "line 3"),
        (table([(0, 5), ("east", 7), (180, 3)]), "line 3"),
        (table([(0, 5), (90, "")]), "line 3"),
        (monthly_table(), "2 to 10,000 points"),
        ('{"a": 1}', "not a PVGIS horizon"),
    ],
)
def test_what_is_no_horizon_is_refused(tmp_path, content, cause):
    (tmp_path / "h").write_text(content)
    with pytest.raises(FileError) as refusal:
        read_horizon(tmp_path / "h", Notes())
    assert cause in refusal.value.located("h")


def test_measured_data_may_hold_the_horizon_already(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table()), "--kind", "measured")
    edited = shell.run("site", "edit", "dhaka", "--horizon", shell.write("h.csv", table(HILL)))
    shell.rows("compute")
    assert "count twice" in edited.stderr
    assert "count twice" in shell.row("optima")["note"]
