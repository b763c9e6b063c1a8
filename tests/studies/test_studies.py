import csv
from collections import Counter

import matplotlib.image
import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from catalog.solar.search.rules_of_thumb import closed_form_tilt_deg
from catalog.studies.published import paper
from catalog.studies.reproduce import METHODS
from tests.samples import DHAKA_KWH, GREENSBORO, greensboro, monthly_table, real_file
from tests.shell import Shell


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studies")
    found = Shell(str(folder / "none.db"), folder).rows("reproduce")
    assert not list(folder.iterdir())
    return pd.DataFrame(found)


def ours(rows):
    return {row["quantity"]: row["reproduced"] for row in rows}


@pytest.mark.parametrize(
    ("study", "source", "count", "tolerance"),
    [
        ("wa", "Table 1", 84, {"abs": 0.03}),
        ("ilaro", "Table 4", 14, {"abs": 0.01}),
        ("ilaro", "Table 3", 144, {"abs": 0.01}),
        ("dhaka", "Table 1", 48, {"rel": 0.02, "abs": 0.02}),
    ],
)
def test_tables_that_reproduce(rows, study, source, count, tolerance):
    table = rows[(rows.study == study) & (rows.source == source)]
    assert table.reproduced.tolist() == approx(table.published.tolist(), **tolerance)
    assert table.status.tolist() == ["reproduced"] * count


def test_was_quadratic_and_what_its_yearly_angle_costs(rows):
    wa = rows[rows.study == "wa"].set_index("quantity")
    tilts = wa.reproduced[["tilt, Jan", "tilt, Feb", "tilt, Mar", "tilt, Jan-Mar"]]
    assert tilts.tolist() == approx([40, 28.7, 10.6, 26.4], abs=0.3)
    assert wa.status["yearly tilt"] == "differs"
    # Recomputed independently: 7134.6 MJ/m² at 26.8°, 7173.8 flat, and 7277.8 at the best tilt.
    costs = wa.reproduced[["printed 26.8° against lying flat", "printed 26.8° against the optimum"]]
    assert costs.tolist() == approx(
        [100 * (7134.6 / other - 1) for other in (7173.8, 7277.8)], abs=0.01
    )


def test_each_status_follows_from_the_numbers_and_says_why(rows):
    judged = rows[rows.status != "not-comparable"]
    is_within = (judged.reproduced - judged.published).abs() <= judged.tolerance + 1e-4
    assert (is_within == (judged.status == "reproduced")).all()
    assert not rows.note.str.contains("not found the cause").any()
    assert rows.reproduced.notna().all()
    assert set(judged.study) == {"wa", "ilaro", "dhaka"}
    assert rows[rows.study == "ilaro"].dropna().note.str.contains("10.246").all()
    assert Counter(rows.dropna(subset="published").study) == {
        s: len(paper(s).figures) for s in METHODS
    }


def test_the_table_shows_headlines_and_all_shows_the_rest(rows, tmp_path):
    shell, wa = Shell("none.db", tmp_path), rows[rows.study == "wa"]
    for flags, count in (((), wa.headline.sum()), (("--all",), len(wa))):
        lines = shell.run("reproduce", "wa", *flags).stdout.splitlines()
        assert (sum(line.startswith("wa ") for line in lines), max(map(len, lines)) <= 100) == (
            count,
            True,
        )


def test_turkeys_hourly_method_is_pvlibs_with_spencers_sun(demo):
    year = greensboro().shift(freq="30min")
    day, latitude = year.index.day_of_year, np.radians(GREENSBORO[0])
    place = pvlib.solarposition
    declination = place.declination_spencer71(day)
    hour_angle = np.radians(
        place.hour_angle(year.index, GREENSBORO[1], place.equation_of_time_spencer71(day))
    )
    zenith = place.solar_zenith_analytical(latitude, hour_angle, declination)
    azimuth = place.solar_azimuth_analytical(latitude, hour_angle, declination, zenith)
    sun = np.degrees(np.array([zenith, azimuth]))
    planes = (
        pd.DataFrame(
            {
                tilt: pvlib.irradiance.get_total_irradiance(
                    tilt, 180, *sun, year.dni, year.ghi, year.dhi, albedo=0
                )["poa_global"]
                for tilt in range(1, 91)
            }
        )
        .groupby(year.index.month)
        .sum()
        / 1000
    )
    found = ours(demo.rows("reproduce", "turkey", "--site", "greensboro"))
    for name, months in (
        ("year", range(1, 13)),
        ("Jul-Dec", range(7, 13)),
        ("Jan-Mar", (1, 2, 3)),
        ("Jun", [6]),
    ):
        assert found[f"tilt, {name}"] == approx(planes.loc[list(months)].sum().idxmax(), abs=1)
    assert found["energy, fixed"] == approx(planes.sum().max(), rel=0.002)
    assert found["energy, monthly"] == approx(planes.max(axis=1).sum(), rel=0.002)


def test_bauchis_station_gives_the_sky_classes_beside_the_papers_figures(shell):
    shell.rows(
        "ingest",
        real_file("stations/bauchi-hourly.csv"),
        "--site",
        "b",
        "--lat",
        10.285,
        "--lon",
        9.851,
    )
    found = shell.rows("reproduce", "bauchi", "--site", "b")
    assert [(r["published"], r["reproduced"]) for r in found if r["quantity"] == "yearly tilt"] == [
        (24, 12)
    ]
    assert ours(found)["irradiation, yearly"] == approx(2048, rel=0.005)
    raw = pd.read_csv(real_file("stations/bauchi-hourly.csv"), index_col=0, parse_dates=True)
    assert ours(found)["sunny ii sky, Mar"] == approx(
        (raw.GHI_MEAN["2022-03"] >= 800).sum() / 31, abs=0.05
    )


def test_every_method_runs_on_any_site_with_the_same_columns(demo, rows):
    found = demo.rows("reproduce", "--site", "sydney", "--temperature", 18)
    assert (list(found[0]), {row["study"] for row in found}) == (list(rows.columns), set(METHODS))
    assert {(row["published"], row["status"]) for row in found} == {(None, "not-comparable")}
    assert ours(found)["closed form, Jun"] > 55 > 5 > ours(found)["closed form, Dec"]
    assert "delivered heat, yearly" in ours(found)


def test_polar_night_runs_and_a_lacking_month_is_refused(shell):
    polar = [0, 0, 0.5, 2.9, 5.5, 6.3, 4.9, 2.7, 0.9, 0.02, 0, 0]
    shell.rows("ingest", shell.write("a.csv", monthly_table(polar, "a", (82, 20))))
    assert ours(shell.rows("reproduce", "--site", "a"))["clearness, Jan"] is None
    shell.rows("ingest", shell.write("b.csv", monthly_table(["", *DHAKA_KWH[1:]])))
    assert "Jan" in shell.refusal("reproduce", "wa", "--site", "dhaka")
    assert "turkey" in shell.refusal("reproduce", "mars", exit_code=2)


def test_tables_and_figures_are_written_from_our_numbers(tmp_path):
    found = ours(Shell("none.db", tmp_path).rows("reproduce", "ilaro", "-o", tmp_path / "out"))
    with (tmp_path / "out" / "ilaro-yearly.csv").open(encoding="utf-8-sig") as file:
        assert float(dict(csv.reader(file))["12"]) == found["yearly sum, 12°"]
    assert matplotlib.image.imread(tmp_path / "out" / "ilaro-yearly.png").std() > 0.05


def test_the_closed_form_at_dhaka():
    expected = [
        52.2,
        42.5,
        27.5,
        8.4,
        -6.9,
        -13.7,
        -10.7,
        1.7,
        20.2,
        37.9,
        49.9,
        54.6,
    ]  # recomputed independently
    assert closed_form_tilt_deg(np.array([23.7]))[0] == approx(expected, abs=0.06)


@pytest.mark.parametrize(
    ("site", "latitude", "summer"),
    [
        ("wa", 10.01, range(3, 9)),
        ("sydney", 33.87, [9, 10, 11, 0, 1, 2]),
        ("greensboro", 36.1, range(3, 9)),
    ],
)
def test_rules_of_thumb_cost_what_evaluate_says(demo, site, latitude, summer):
    equator = demo.row("optima", "--site", site)["azimuth_deg"]

    def by_month(tilt):
        plane = "--tilt", abs(tilt), "--azimuth", (equator + 180 * (tilt < 0)) % 360
        return np.array(
            [row["irradiation_kwh_m2"] for row in demo.rows("evaluate", site, *plane)[:12]]
        )

    monthly = demo.rows("optima", "--site", site, "--strategy", "monthly")
    signed = np.array(
        [row["tilt_deg"] * (1 if row["azimuth_deg"] == equator else -1) for row in monthly]
    )
    expected = {
        "latitude-plus-17": by_month(latitude + 17),
        "latitude-15-by-season": np.where(
            np.isin(range(12), summer), by_month(latitude - 15), by_month(latitude + 15)
        ),
        "mean-of-months": by_month(signed.mean()),
        "mean-of-months-unsigned": by_month(np.abs(signed).mean()),
    }
    priced = {
        row["strategy"]: row["irradiation_kwh_m2"]
        for row in demo.rows("compare", "--site", site, "--rules")
    }
    assert {name: priced[name] for name in expected} == approx(
        {k: v.sum() for k, v in expected.items()}, rel=1e-4
    )
    assert priced["fixed"] < priced["dhaka-closed-form"] <= priced["monthly"]
