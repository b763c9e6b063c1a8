import json
from contextlib import closing

import pytest
from pytest import approx

from catalog import Catalog
from catalog.assumptions.model import Model
from catalog.errors import CatalogError
from catalog.geo import areas
from catalog.geo.areas import read_area
from catalog.query.optima import optima
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.database import Database
from tests.shell import demo_on_sqlite, on_sqlite
from tests.store.test_database import alembic


def slugs(shell, *flags):
    return [row["site"] for row in shell.rows("site", "list", *flags)]


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def add(shell, slug, latitude, longitude, *flags):
    return shell.row("site", "add", slug, "--lat", latitude, "--lon", longitude, *flags)


def test_states_climates_and_the_tropics_select(demo):
    for province in ("Çanakkale", "Hakkari", "İstanbul", "izmir province", "Mugla", "Trabzon"):
        assert len(slugs(demo, "--region", province)) == 1
    assert slugs(demo, "--region", "Upper West, GH") == ["wa"]
    assert slugs(demo, "--region", "California") == []
    assert slugs(demo, "--region", "Csa", "--search", "izmir") == ["izmir"]
    assert slugs(demo, "--region", "tropics") == slugs(demo, "--bbox", "-180,-23.44,180,23.44")
    assert "California" in demo.refusal("site", "list", "--region", "Califronia")
    for view in ("all_optima", "current_optima", "current_comparisons", "monthly_means"):
        query = f"SELECT DISTINCT state, climate, station_id FROM {view} WHERE site = 'wa'"
        assert demo.sql(query) == [("Upper West", "Aw", None)]


@on_sqlite
def test_older_meanings_stay_and_namesakes_are_not_guessed(shell):
    add(shell, "atlanta", 33.75, -84.39)
    add(shell, "tbilisi", 41.72, 44.79)
    add(shell, "lahore", 31.55, 74.34)
    assert slugs(shell, "--region", "Georgia") == ["tbilisi"]
    assert slugs(shell, "--region", "Georgia, US") == ["atlanta"]
    assert 'for "Punjab, PK"' in shell.run("site", "list", "--region", "Punjab").stderr
    add(shell, "ludhiana", 30.9, 75.85)
    assert '"Punjab, IN" or "Punjab, PK"' in shell.refusal("site", "list", "--region", "Punjab")
    assert slugs(shell, "--region", "Punjab", "--country", "IN") == ["ludhiana"]
    shell.row("site", "edit", "atlanta", "--region", "Punjab")
    assert slugs(shell, "--region", "Punjab") == ["atlanta"]


@on_sqlite
def test_state_and_climate_follow_a_site(shell):
    assert add(shell, "van", 33.45, -112.07)["state"] == "Arizona"
    moved = shell.row("site", "edit", "van", "--lat", 55.95, "--lon", -3.19)
    assert (moved["state"], moved["climate"]) == ("Scotland", "Cfb")
    assert shell.row("site", "edit", "van", "--country", "FR")["state"] is None


def test_an_area_selects_with_its_holes_and_with_nearness(demo, tmp_path):
    turkey = polygon(ring(25, 35, 45, 43), ring(32, 39, 34, 41))
    features = [{"type": "Feature", "geometry": shape} for shape in (turkey, None)]
    path = tmp_path / "area.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert slugs(demo, "--inside", path) == slugs(demo, "--country", "TR")[1:]  # but Ankara
    assert slugs(demo, "--inside", path, "--near", "39.95,32.88", "--limit", 1) == ["konya"]
    assert demo.row("optima", "--inside", path, "--group-by", "country")["count"] == 8
    with Catalog(demo.url) as catalog:
        assert list(catalog.site_list(inside=polygon(ring(-3, 10, -2, 11)))["site"]) == ["wa"]
        assert catalog.site_list(inside=polygon(ring(0, 0, 1, 1))).empty


def test_an_area_may_cross_the_antimeridian():
    cut = {
        "type": "MultiPolygon",
        "coordinates": [[ring(170, 0, 180, 9)], [ring(-180, 0, -170, 9)]],
    }
    longitudes = [175, 180, -180, -175, 0]
    for shape in (cut, polygon(ring(170, 0, 190, 9))):
        area = read_area(shape)
        assert (area.holds([5] * 5, longitudes).tolist(), area.notes) == ([True] * 4 + [False], ())
    uncut = read_area(polygon(ring(170, 0, -170, 9)))
    assert uncut.holds([5] * 5, longitudes).tolist() == [False] * 4 + [True]
    assert "antimeridian" in uncut.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<kml>", "not JSON at line 1"),
        ("[" * 5000, "nested too deeply"),
        (" " * 1_000_001, "larger than 1 MB"),
        ([1, 2], "is not GeoJSON"),
        ({"type": "Point", "coordinates": [1, 2]}, "no Polygon"),
        ({"type": "FeatureCollection"}, 'no list of "features"'),
        (polygon(*ring(0, 0, 1, 1)), "not a list of rings"),
        (polygon(ring(30, 100, 40, 110)), "longitude first"),
        (polygon(ring(0, 0, 1, float("nan"))), "not on Earth"),
        (polygon([[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]), "no clear inside"),
    ],
    ids=range(10),
)
def test_a_bad_area_is_refused(content, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(areas, "LARGEST_FILE_MB", 1)
    path = tmp_path / "bad.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(CatalogError, match=f"bad.json: .*{cause}"):
        read_area(path)


def test_the_database_groups_as_python_does(demo):
    for group_by in ("state", "climate"):
        flags = "optima", "--group-by", group_by, "--strategy", "semiannual"
        assert demo.rows(*flags) == demo.rows(*flags, "--limit", 100)


PLACES = """site,latitude,longitude,unit,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec
north,4.0,-60.5,kWh/m2/day,5.0,5.3,5.6,5.2,4.7,4.6,4.8,5.3,5.8,5.7,5.4,4.9
middle,-8.0,-45.0,kWh/m2/day,5.2,5.2,5.1,5.3,5.4,5.6,5.9,6.5,6.5,5.9,5.4,5.2
south,-30.0,-52.0,kWh/m2/day,6.4,5.8,4.9,3.8,2.9,2.4,2.6,3.2,4.0,5.2,6.4,6.7
"""


@on_sqlite
@pytest.mark.parametrize(
    ("season", "model", "figure"),
    [
        ("Jun", {}, "irradiation_kwh_m2"),  # the northern site faces the pole
        ("Dec", {}, "irradiation_kwh_m2"),  # the middle one does
        (None, {"objective": "worst-month"}, "worst_month_kwh_m2_day"),
    ],
)
def test_the_common_tilt_is_what_trying_each_plane_finds(shell, season, model, figure):
    shell.rows("ingest", shell.write("brazil.csv", PLACES))
    with Catalog(shell.url) as catalog:
        catalog.compute(**model)
        (group,) = catalog.optima(group_by="country", season=season, **model).to_dict("records")
        best = catalog.optima(season=season, **model).set_index("site")[figure]

        def collected(site, tilt, azimuth):
            rows = catalog.evaluate(site, tilt=tilt, azimuth=azimuth, **model)
            return rows.set_index("period")[figure][season or "year"]

        def worst_loss_pct(tilt):
            shares = (
                max(collected(s, tilt, way) for way in (0, 180)) / best[s] for s in best.index
            )
            return 100 * (1 - min(shares))

        flatter, at, steeper = (
            worst_loss_pct(group["common_tilt_deg"] + d) for d in (-0.3, 0, 0.3)
        )
    assert at == approx(group["worst_loss_pct"], abs=0.03)
    assert 0.1 < at < min(flatter, steeper)


@demo_on_sqlite
def test_the_few_sites_that_are_tried_decide_as_all_would(demo, monkeypatch):
    flags = "optima", "--group-by", "country", "--country", "TR", "--strategy", "all"
    from_all = demo.rows(*flags)
    monkeypatch.setattr("catalog.query.common_tilts._MOST_FROM_RECORDS", -1)
    assert demo.rows(*flags) == from_all
    chosen = [row for row in from_all if row["strategy"] not in ("horizontal", "latitude")]
    assert all(r["min_tilt_deg"] <= r["common_tilt_deg"] <= r["max_tilt_deg"] for r in chosen)


@demo_on_sqlite
def test_a_large_selection_is_estimated_closely_and_says_so(demo, monkeypatch):
    flags = "optima", "--group-by", "region", "--strategy", "fixed,semiannual"
    exact = demo.rows(*flags)
    assert "estimated" not in demo.run(*flags).stderr
    monkeypatch.setattr("catalog.query.grouping.MOST_SITES_FROM_CURVES", 3)
    assert "estimated" in demo.run(*flags).stderr
    for ours, truth in zip(demo.rows(*flags), exact, strict=True):
        assert ours["common_tilt_deg"] == approx(truth["common_tilt_deg"], abs=0.5)
        assert ours["worst_loss_pct"] == approx(truth["worst_loss_pct"], rel=0.1, abs=0.02)


@on_sqlite
def test_more_sites_may_be_inside_than_a_statement_takes_parameters(shell):
    shell.sql(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40000) "
        "INSERT INTO site (slug, name, latitude_deg, longitude_deg, preference_settled) "
        "SELECT 's' || i, 's', i / 1000.0, 0, FALSE FROM n"
    )
    path = shell.write("area.json", json.dumps(polygon(ring(-1, 0, 1, 39))))
    assert slugs(shell, "--inside", path, "--near", "40,0", "--limit", 1) == ["s39000"]


@demo_on_sqlite
def test_common_tilts_are_left_out_beyond_a_limit_on_the_work(demo):
    with closing(Database(demo.url)) as database:
        asked = Selection.parse(country="TR"), Model(), Question()
        answer = optima(database, *asked, group_by="country", most_simulated=-1)
    assert (answer.rows[0]["common_tilt_deg"], "left out" in answer.warnings[-1]) == (None, True)


def test_an_upgrade_fills_in_states_and_climates(shell):
    add(shell, "phoenix", 33.45, -112.07)
    assert alembic(shell.url, "downgrade", "0011").returncode == 0
    shell.rows("db", "upgrade")
    assert shell.sql("SELECT state, climate FROM site") == [("Arizona", "BWh")]
    for view in ("records", "findings"):
        assert shell.sql(f"SELECT state, climate, station_id FROM {view}") == []
