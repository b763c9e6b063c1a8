"""`--at TOWN` in place of `--lat` and `--lon`."""

import pytest
from pytest import approx

from catalog.errors import UsageError
from catalog.ingest.options import IngestOptions
from tests.samples import DHAKA_KWH, MONTH_HEADINGS, monthly_table
from tests.shell import on_sqlite

NAMELESS = f"{MONTH_HEADINGS}\n{','.join(map(str, DHAKA_KWH))}\n"


def test_the_town_places_and_names_the_site_and_its_rival_is_told(shell):
    row = shell.row("ingest", shell.write("a.csv", NAMELESS), "--at", "hyderabad")
    assert (row["latitude"], row["longitude"]) == approx((17.38, 78.46), abs=0.05)  # GeoNames
    assert any(
        "Hyderabad, India" in text and "Hyderabad, PK" in text for text in row["assumptions"]
    )
    assert shell.row("site", "show", "hyderabad")["name"] == "Hyderabad"


@on_sqlite
def test_a_name_in_the_file_or_in_a_flag_comes_before_the_towns(shell):
    named = shell.write("a.csv", monthly_table(site="roof"))
    assert shell.row("ingest", named, "--at", "Dhaka")["site"] == "roof"
    nameless = shell.write("b.csv", NAMELESS)
    assert shell.row("ingest", nameless, "--at", "Dhaka", "--name", "Barn")["site"] == "barn"


@on_sqlite
def test_plan_takes_it_with_a_file_or_alone(shell):
    file = shell.write("a.csv", NAMELESS)
    assert "--at TOWN" in shell.refusal("plan", file)
    row = shell.row("plan", file, "--at", "Hyderabad", "--country", "PK")
    assert (row["place"], row["country"], row["basis"]) == ("Hyderabad", "PK", "monthly")
    assert shell.row("plan", file, "--at", "23.7,90.4")["latitude"] == 23.7
    assert shell.row("plan", "--at", "Kumasi") == shell.row("plan", "Kumasi")


@on_sqlite
@pytest.mark.parametrize("command", ["ingest", "plan"])
def test_two_positions_or_an_unknown_town_are_wrong_usage(shell, command):
    file = shell.write("a.csv", NAMELESS)
    for flags, cause in (
        (["--at", "Dhaka", "--lat", 0], "one or the other"),
        (["--at", "Kumassy"], 'Did you mean "Kumasi, GH"'),
        (["--at", " "], "--at takes a town"),
    ):
        assert cause in shell.refusal(command, file, *flags, exit_code=2)


def test_as_an_added_flag_it_does_what_it_does_on_the_command_line():
    added = IngestOptions.parse(country="PK").with_flags(("--at", "Hyderabad"))
    assert added.digest == IngestOptions.parse(country="PK", at="Hyderabad").digest
    assert added.read.near == approx((25.4, 68.4), abs=0.05)
    for given, flags in (
        ({"lat": 1, "lon": 2}, ("--at", "Dhaka")),
        ({"at": "Dhaka"}, ("--lat", "1", "--lon", "2")),
    ):
        with pytest.raises(UsageError, match="one or the other"):
            IngestOptions.parse(**given).with_flags(flags)


@on_sqlite
@pytest.mark.parametrize(
    ("towns", "country"),
    [(["Birmingham", "Manchester", "Bristol"], "GB"), (["Boston", "Washington", "Lincoln"], "US")],
)
def test_towns_that_two_countries_share_are_those_of_the_likelier_one(shell, towns, country):
    means = "0.9,1.6,2.7,4.0,4.9,5.2,5.1,4.3,3.2,1.9,1.1,0.8"
    table = "\n".join([f"site,{MONTH_HEADINGS}", *(f"{town},{means}" for town in towns)])
    rows = shell.rows("ingest", shell.write("a.csv", table), "--unit", "kWh/m2/day", "--dry-run")
    assert {row["country"] for row in rows} == {country}
