"""A plan, a report and a site's page show the place's other sources."""

from contextlib import closing

import pytest
from pytest import approx

from catalog.assumptions.model import Model
from catalog.planning.source_comparison import FIELDS, OtherSource, SourceComparison
from catalog.query.other_sources import other_sources, stored_other_sources
from catalog.questions.selection import Selection
from catalog.store.database import Database
from catalog.store.results.targets import select_targets
from tests.samples import DHAKA_KWH, monthly_table
from tests.shell import Shell
from tests.web.serving import served


@pytest.fixture(scope="module")
def twins(new_catalog, tmp_path_factory):
    shell = Shell(new_catalog("sqlite"), tmp_path_factory.mktemp("twins"))
    for site, position, dataset, factor in (
        ("roof", (23.7, 90.4), "atlas", 1.06),
        ("roof", (23.7, 90.4), "survey", 0.9),
        ("yard", (23.75, 90.4), "atlas-2", 1.05),
        ("lone", (24.7, 90.4), "atlas", 1),
    ):
        table = monthly_table([round(factor * ghi, 3) for ghi in DHAKA_KWH], site, position)
        shell.rows("ingest", shell.write("a.csv", table), "--dataset", dataset)
    return shell


@pytest.mark.parametrize("flags", [(), ("--albedo", 0.5)], ids=["stored", "worked out"])
def test_the_differences_are_those_between_their_own_plans(twins, flags):
    row, other = (twins.row("plan", "roof", "--dataset", d, *flags) for d in ("atlas", "survey"))
    apart_pct = 100 * (other["irradiation_kwh_m2"] / row["irradiation_kwh_m2"] - 1)
    assert row["other_irradiation_difference_pct"] == approx(apart_pct, abs=0.01)
    assert row["other_tilt_difference_deg"] == approx(other["tilt_deg"] - row["tilt_deg"], abs=0.01)
    assert (row["other_source_count"], row["sources_disagree"]) == (2, True)
    assert "atlas-2 at yard" in row["other_sources"]
    assert "the energy is uncertain. The tilt hardly is" in row["advice"]


def test_a_lone_source_gains_nothing(twins):
    assert not twins.row("plan", "lone").keys() & set(FIELDS)


@pytest.mark.slow
def test_pages_show_them(twins, tmp_path):
    twins.rows("report", "roof", "-o", tmp_path / "roof.html")
    with served(twins.url) as client:
        pages = [client.get(path).text for path in ("/sites/roof", "/plan?place=roof")]
    for page in (*pages, (tmp_path / "roof.html").read_text()):
        assert "What other sources say" in page and "The sources disagree" in page


def test_many_sites_at_once_get_what_each_gets_alone(twins):
    with closing(Database(twins.url)) as database, database.reading() as connection:
        targets = select_targets(connection, Selection(), Model())
        together = stored_other_sources(connection, targets, Model())
        for target in targets:
            assert together[target.site] == other_sources(connection, target, Model())
    assert [len(together[site]) for site in ("lone", "roof", "yard")] == [0, 2, 2]


def optimum(tilt_deg, kwh_m2=1500, azimuth_deg=180):
    return {
        "tilt_deg": tilt_deg,
        "azimuth_deg": azimuth_deg,
        "irradiation_kwh_m2": kwh_m2,
        "band_low_deg": tilt_deg - 9,
        "band_high_deg": tilt_deg + 9,
        "tilt_uncertainty_deg": 1.5,
        "irradiation_uncertainty_pct": 5,
        "filled_months": 0,
    }


@pytest.mark.parametrize(
    ("theirs", "health", "verdict"),
    [
        (optimum(7, 1560), "sound", "The sources agree within"),
        (optimum(9, 1200), "doubtful", "The tilt hardly is: it differs by 3.0°"),
        (optimum(20, 1200), "sound", "The tilt is too"),
        (optimum(6, azimuth_deg=0), "sound", "their tilts differ by 12.0°"),
        (optimum(20, 700), "faulty", ""),
    ],
)
def test_the_verdict_says_only_what_is_true(theirs, health, verdict):
    other = OtherSource("roof", "survey", "measured", health, None, None, theirs)
    said = SourceComparison(optimum(6), [other]).verdict
    assert verdict in said and bool(said) == bool(verdict)
