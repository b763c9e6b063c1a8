"""One station is one site, with a dataset for each source."""

import gzip
from contextlib import closing
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.geo.stations import Source, spellings
from catalog.readers.stations import station_id, station_name
from catalog.store.database import Database
from catalog.store.datasets import set_health
from catalog.text.names import slugify
from tests.effort import examples
from tests.samples import (
    DHAKA_KWH,
    GREENSBORO_TMY3,
    MONTH_HEADINGS,
    PVLIB_DATA,
    clear_sky,
    greensboro,
    plain_series,
    real_file,
)
from tests.shell import Shell, on_sqlite
from tests.store.test_database import alembic


@cache
def _hours(factor):
    return "\n".join(
        f"2001,{t.month},{t.day},{t.hour + 1},60,?,9,9,9,9,9,9,9,"
        f"{ghi * factor:.0f},{dni * factor:.0f},{dhi * factor:.0f}" + ",0" * 19
        for t, ghi, dni, dhi, _ in greensboro().itertuples()
    )


def epw(shell, name, source, factor=1.0, latitude=36.1):
    location = f"LOCATION,{name},NC,USA,{source},723170,{latitude},-79.95,-5,273"
    text = f"{location}\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n{_hours(factor)}"
    return shell.write(f"{slugify(name)}-{source}-{factor}.epw", text)


def means(shell, name, source, factor=1.0, number="419230", latitude=23.7, months=12):
    values = [f"{kwh * factor:.2f}" for kwh in DHAKA_KWH[:months]] + [""] * (12 - months)
    cells = ",".join([name, number, str(latitude), "90.4", source, "kWh/m2/day", *values])
    headings = f"name,station_id,latitude,longitude,source,unit,{MONTH_HEADINGS}"
    return shell.write(f"{name}-{source}-{factor}.csv", f"{headings}\n{cells}\n")


def load(shell, path, *flags):
    row = shell.row("ingest", path, *flags)
    return row["site"], row["dataset"]


def year(shell, name, number, latitude=6.7):
    series = plain_series(clear_sky((6.7, -1.6), f"{number}-03-01", 20))
    above = f"Station: {name}\nWMO: 65442\nLatitude: {latitude}\nLongitude: -1.6\n"
    return shell.write(f"{number}.csv", above + series)


def dataset_of(shell, slug, *flags):
    return shell.row("optima", "--site", slug, "--strategy", "fixed", *flags)["dataset"]


@on_sqlite
def test_each_source_of_typical_years_is_a_dataset(shell):
    first = epw(shell, "GREENSBORO", "TMY2-13723")
    second = epw(shell, "Greensboro", "IWEC Data", 0.98)
    assert load(shell, first, "--no-compute") == ("greensboro", "epw")
    assert load(shell, second, "--no-compute") == ("greensboro", "iwec")
    assert shell.row("ingest", second, "--no-compute")["records_added"] == 0
    changed = epw(shell, "Piedmont", "IWEC Data", 0.96)
    assert 'dataset "iwec"' in shell.refusal("ingest", changed)
    assert load(shell, changed, "--replace", "--no-compute") == ("greensboro", "iwec")
    site = shell.sql("SELECT name, station_id FROM site")
    assert site == [("Greensboro", "723170")]


@on_sqlite
def test_a_dataset_of_an_earlier_release_is_known_by_its_credit(shell):
    load(shell, first := epw(shell, "Greensboro", "TMY3"), "--no-compute")
    shell.sql("UPDATE dataset SET source = NULL")
    shell.sql("UPDATE site SET station_id = NULL")
    assert shell.row("ingest", first, "--no-compute")["records_added"] == 0
    assert load(shell, epw(shell, "Piedmont", "IWEC", 0.98), "--no-compute")[1] == "iwec"
    assert 'dataset "epw"' in shell.refusal("ingest", epw(shell, "Greensboro", "TMY3", 0.96))


def test_the_slug_that_a_file_would_have_had_finds_its_dataset(shell):
    load(shell, means(shell, "Dhaka", "BMD"))
    assert load(shell, means(shell, "Tejgaon", "SWERA", 0.97, "41923", 23.8)) == ("dhaka", "swera")
    assert dataset_of(shell, "dhaka") == "monthly-table"
    assert dataset_of(shell, "tejgaon") == "swera"
    assert dataset_of(shell, "tejgaon", "--dataset", "monthly-table") == "swera"
    january = shell.rows("radiation", "tejgaon")[0]["ghi_kwh_m2_day"]
    assert january == round(DHAKA_KWH[0] * 0.97, 2)
    both = shell.rows("optima", "--site", "dhaka", "--site", "tejgaon", "--strategy", "fixed")
    assert [row["dataset"] for row in both] == ["monthly-table", "swera"]
    assert shell.row("site", "list", "--search", "tejg")["site"] == "dhaka"
    changed = means(shell, "Other", "SWERA", 0.95, latitude=23.7)
    assert load(shell, changed, "--site", "tejgaon", "--replace") == ("dhaka", "swera")
    assert "exists" in shell.refusal("site", "add", "tejgaon", "--lat", 1, "--lon", 1)
    assert shell.row("site", "remove", "tejgaon")["datasets_removed"] == 1
    assert shell.row("dataset", "list")["dataset"] == "monthly-table"
    assert "no site" in shell.refusal("site", "show", "tejgaon")


@on_sqlite
@pytest.mark.parametrize(
    ("number", "latitude", "flags"),
    [
        ("999999", 23.7, ()),
        ("7", 23.7, ()),
        ("419230", 24.7, ()),
        ("419230", 23.7, ("--name", "B")),
    ],
)
def test_what_joins_nothing(shell, number, latitude, flags):
    load(shell, means(shell, "A", "BMD", number=number), "--no-compute")
    row = shell.row("ingest", means(shell, "B", "BMD", 1, number, latitude), "--no-compute", *flags)
    assert row["site"] == "b"
    assert any("111 km" in text for text in row["assumptions"]) == (latitude > 24)


@on_sqlite
def test_one_source_may_have_two_places_under_a_number(shell):
    load(shell, means(shell, "Town", "IGDG"), "--no-compute")
    assert load(shell, means(shell, "Airport", "IGDG", 0.97, latitude=23.8)) == ("town", "igdg")
    assert "--replace" in shell.refusal("ingest", means(shell, "Town", "IGDG", 0.95, latitude=23.8))


@on_sqlite
def test_a_renamed_or_moved_station_continues_its_dataset(shell):
    files = year(shell, "KUMASI", 2020), year(shell, "Kumasi Airport", 2021)
    rows = shell.rows("ingest", *files, year(shell, "KUMASI", 2022, 6.75), "--no-compute")
    assert {(row["site"], row["dataset"]) for row in rows} == {("kumasi", "series")}
    before = shell.dump()
    assert "dataset remove kumasi series" in shell.refusal("site", "remove", "kumasi-airport")
    assert "another name" in shell.refusal("dataset", "remove", "kumasi-2", "series")
    assert shell.dump() == before
    shell.rows("import", "undo", 2)
    assert shell.sql("SELECT slug FROM site_alias") == [("kumasi-2",)]
    shell.rows("import", "undo", 1)
    assert shell.row("import", "undo", 3)["sites_removed"] == 1


@on_sqlite
def test_an_incomplete_or_faulty_dataset_gives_way_unless_it_was_chosen(shell):
    def preferred():
        return shell.row("site", "show", "dhaka")["preferred_dataset"]

    load(shell, means(shell, "Dhaka", "A", months=10), "--no-compute")
    load(shell, means(shell, "Dhaka", "B"), "--no-compute")
    load(shell, means(shell, "Dhaka", "C", 0.99), "--no-compute")
    assert preferred() == "b"
    judge(shell, "b", "doubtful")
    assert preferred() == "c"
    shell.rows("site", "edit", "dhaka", "--prefer", "b")
    judge(shell, "b", "faulty")
    assert preferred() == "b"


def judge(shell, name, health):
    ((dataset_id,),) = shell.sql(f"SELECT id FROM dataset WHERE name = '{name}'")
    with closing(Database(shell.url)) as database, database.writing() as connection:
        set_health(connection, [dataset_id], health)


def test_merging_moves_datasets_and_keeps_slugs(shell, tmp_path):
    load(shell, means(shell, "Dhaka", "BMD", number=""))
    load(shell, other := means(shell, "Dacca", "SWERA", 0.97, latitude=23.71))
    load(shell, means(shell, "Far", "BMD", number="", latitude=25))
    shell.rows("site", "edit", "dacca", "--region", "Delta")
    assert "catalog site merge dhaka dacca\n" in shell.run("db", "check").stderr
    before = shell.dump()
    assert "site edit" in shell.refusal("site", "merge", "dhaka", "dacca", "far")
    assert shell.dump() == before
    assert shell.row("site", "merge", "dhaka", "dacca")["dataset"] == "swera"
    shell.rows("compute")
    assert dataset_of(shell, "dacca") == "swera"
    assert shell.row("site", "list", "--region", "delta")["site"] == "dhaka"
    assert shell.row("ingest", other)["records_added"] == 0
    check = shell.run("db", "check")
    assert check.exit_code == 0
    assert "twins" not in check.stderr
    shell.rows("db", "copy", tmp_path / "copy.db")
    assert dataset_of(Shell(str(tmp_path / "copy.db"), tmp_path), "dacca") == "swera"
    assert shell.row("import", "undo", 2)["sites_removed"] == 0
    assert "no site" in shell.refusal("site", "show", "dacca")


@on_sqlite
def test_formats_give_their_numbers_and_an_export_keeps_them(shell):
    shell.rows("ingest", GREENSBORO_TMY3, PVLIB_DATA / "12839.tm2", "--no-compute")
    assert shell.sql("SELECT station_id FROM site ORDER BY id") == [("723170",), ("WBAN 12839",)]
    path = shell.folder / "out.csv"
    assert shell.run("export", "records", "--site", "miami", "-o", path).exit_code == 0
    shell.rows("site", "remove", "miami")
    shell.rows("ingest", path, "--no-compute")
    assert shell.sql("SELECT station_id FROM site WHERE slug = 'miami'") == [("WBAN 12839",)]


@on_sqlite
def test_inmet_gives_its_code(shell):
    lines = gzip.decompress(real_file("network/brazil-2023/A001.csv.gz").read_bytes()).splitlines()
    shell.rows("ingest", shell.write("a.csv", b"\n".join(lines[:500])), "--no-compute")
    assert shell.sql("SELECT name, station_id FROM site") == [("Brasilia", "A001")]


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("ADDIS_ABABA/BOLE", "Addis Ababa, Bole"),
        ("PARIS_ ORLY", "Paris, Orly"),
        ("ST._LOUIS", "St. Louis"),
        ("Mcguire Afb", "McGuire AFB"),
        ("FAROL de SANTANA", "Farol de Santana"),
        ("SÃO JOÃO DO PIAUÍ", "São João do Piauí"),
        ("DES_MOINES", "Des Moines"),
        ("CHICAGO O'HARE", "Chicago O'Hare"),
        ("Ap Lei Chau", "Ap Lei Chau"),
    ],
)
def test_names_are_as_people_write_them(written, shown):
    assert station_name(written) == shown


@settings(max_examples=examples(200))
@given(st.text("AaİIßMC_/ .(1'?", min_size=1, max_size=12))
def test_a_name_keeps_its_slug(text):
    assert slugify(station_name(text)) == slugify(text)


def test_placeholders_and_other_networks_share_no_number():
    assert {station_id(text) for text in ("999999", "0", "000000", "", "-", "-999", "N/A")} == {
        None
    }
    assert spellings("94578") == spellings("945780") != spellings(station_id("94578", "WBAN"))


def test_a_source_is_named_for_its_library():
    stated = "TMY2-13962", "TMY-- 3812", "IWEC Data", "TMY2 NIWA 1962 C74082", "SRC-TMYx"
    assert [Source.of("epw", s).label for s in stated] == ["tmy2", "tmy", "iwec", "niwa", "tmyx"]


@on_sqlite
def test_a_list_of_sites_loads_unchanged_after_two_of_them_are_merged(shell):
    first, second = (
        means(shell, name, "BMD", factor, "").read_text()
        for name, factor in (("A", 1), ("B", 0.97))
    )
    path = shell.write("both.csv", first + second.partition("\n")[2])
    shell.rows("ingest", path, "--no-compute")
    shell.rows("site", "merge", "a", "b")
    rows = shell.rows("ingest", path, "--no-compute")
    assert [(r["dataset"], r["records_added"]) for r in rows] == [("monthly-table", 0), ("bmd", 0)]


@pytest.mark.slow
@on_sqlite
@pytest.mark.parametrize(("chosen", "expected"), [(False, "b"), (True, "c")])
def test_an_upgrade_keeps_a_preference_that_was_chosen(shell, chosen, expected):
    for source in "ABC":
        load(shell, means(shell, "Dhaka", source), "--no-compute")
    if chosen:
        shell.rows("site", "edit", "dhaka", "--prefer", "c")
    assert alembic(shell.url, "downgrade", "0009").returncode == 0
    shell.rows("db", "upgrade")
    judge(shell, "c" if chosen else "monthly-table", "faulty")
    assert shell.row("site", "show", "dhaka")["preferred_dataset"] == expected
