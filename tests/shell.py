"""Run the command line as a user would, and look into its database."""

import json
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner
from sqlalchemy import text

from catalog.cli import main
from catalog.store.database import Database
from catalog.store.radiation.chunks import ALL_TIME, load_columns
from catalog.store.radiation.former_chunks import replace_chunks
from catalog.store.schema import PACKED_COLUMNS, metadata
from tests.processes import Process


@dataclass
class Shell:
    url: str
    folder: Path

    def run(self, *arguments):
        """An exception other than an exit is a traceback to the user, and fails the test."""
        words = ["--db", self.url, *map(str, arguments)]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    def rows(self, *arguments):
        result = self.run(*arguments, "--format", "json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    def row(self, *arguments):
        (row,) = self.rows(*arguments)
        return row

    def refusal(self, *arguments, exit_code=1):
        result = self.run(*arguments)
        assert result.exit_code == exit_code, result.output
        return result.stderr

    def start(self, *arguments, **options):
        """As a process of its own."""
        return Process("catalog", "--db", self.url, *arguments, **options)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def sql(self, statement):
        with closing(Database(self.url)) as database, database.engine.begin() as connection:
            result = connection.execute(text(statement))
            return [tuple(row) for row in result] if result.returns_rows else None

    def contents(self):
        """What users see of it, which holds no ids and no times of import."""
        queries = (
            *(
                f"SELECT * FROM {view}"
                for view in ("all_optima", "current_comparisons", "monthly_means")
            ),
            "SELECT slug, name, country, time_zone FROM site",
            "SELECT file_name, records_added FROM file_import",
            "SELECT slug, start_utc_s, ghi_w_m2 FROM radiation_record JOIN dataset "
            "ON dataset.id = dataset_id JOIN site ON site.id = site_id",
        )
        return [Counter(self.sql(query)) for query in queries]

    def dump(self):
        """Every row of every table."""
        return {
            name: sorted(self.sql(f"SELECT * FROM {name}"), key=str) for name in metadata.tables
        }


on_sqlite = pytest.mark.parametrize("shell", ["sqlite"], indirect=True)
on_postgresql = pytest.mark.parametrize("shell", ["postgresql"], indirect=True)
demo_on_sqlite = pytest.mark.parametrize("demo", ["sqlite"], indirect=True)
"""For slow tests in which the database plays no part."""
before_any_catalog = pytest.mark.before_any_catalog
"""The database of `shell` does not exist yet."""


def as_in_the_first_format(shell):
    """Empties what that has no column for, so that a downgrade loses nothing."""
    shell.sql("UPDATE optimum SET tilt_uncertainty_deg = NULL, irradiation_uncertainty_pct = NULL")
    shell.sql("UPDATE dataset SET health = NULL, source = NULL")
    shell.sql("UPDATE site SET station_id = NULL")
    with closing(Database(shell.url)) as database, database.writing() as connection:
        for dataset_id in connection.scalars(text("SELECT id FROM dataset")).all():
            columns = load_columns(connection, dataset_id, PACKED_COLUMNS)
            columns["wind_m_s"] = columns["wind_m_s"] * float("nan")
            replace_chunks(connection, dataset_id, ALL_TIME, [columns])


def assert_same_results(one, other):
    """To a unit in the last decimal that is stored."""
    for query in (
        "all_optima ORDER BY site, strategy, period",
        "current_comparisons ORDER BY site, strategy",
        "monthly_means ORDER BY site, month",
        "findings ORDER BY site, kind, first_day",
    ):
        ours, theirs = (
            [
                cell if isinstance(cell, int | float | None) else str(cell)
                for row in sorted(shell.sql(f"SELECT * FROM {query}"), key=_words)
                for cell in row
            ]
            for shell in (one, other)
        )
        assert ours == pytest.approx(theirs, abs=0.0011), query


def _words(row):
    """The two databases sort text differently."""
    return [str(cell) for cell in row if not isinstance(cell, int | float | None)]
