"""The warnings that go with results, however many sites there are."""

from contextlib import closing

import pytest

from catalog.assumptions.model import Model
from catalog.errors import CatalogError
from catalog.query import streams
from catalog.questions.selection import Selection
from catalog.store.database import Database
from tests.samples import monthly_table
from tests.shell import on_sqlite


def load_sites(shell, **healths):
    """Load a site for each name, and give its data that health."""
    tables = [
        monthly_table(site=site, position=(23.7, 80 + number)).splitlines()
        for number, site in enumerate(healths)
    ]
    lines = [tables[0][0], *(row for _, row in tables)]
    shell.rows("ingest", shell.write("sites.csv", "\n".join(lines)))
    for site, health in healths.items():
        shell.sql(
            f"UPDATE dataset SET health = '{health}' "
            f"WHERE site_id = (SELECT id FROM site WHERE slug = '{site}')"
        )


@on_sqlite
def test_a_page_that_is_not_computed_says_so_though_its_first_site_is_faulty(shell):
    load_sites(shell, ann="faulty", bob="sound")
    listing = streams.Listing("optima", Selection(), Model.parse(albedo=0.5))
    with (
        closing(Database(shell.url)) as database,
        database.reading() as connection,
        pytest.raises(CatalogError, match="not computed for this model"),
    ):
        next(listing.chunks(connection, rows_wanted=1))


@on_sqlite
def test_an_export_warns_as_the_command_does_however_many_chunks_it_takes(shell, monkeypatch):
    load_sites(shell, **{f"site-{letter}": "doubtful" for letter in "abcdef"}, zed="faulty")
    monkeypatch.setitem(streams._MOST_SITES_AT_ONCE, "stored", 1)

    def warnings(*command):
        return [line for line in shell.run(*command).stderr.splitlines() if "Warning" in line]

    faulty, doubtful = exported = warnings("export", "optima", "-o", shell.folder / "optima.csv")
    assert "zed: the data are faulty" in faulty
    assert "site-e and 1 more: the data are doubtful" in doubtful
    assert exported == warnings("optima")
