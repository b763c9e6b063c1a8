"""Run the command line as a user would, and look into its database."""

import json
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner
from sqlalchemy import text

from catalog.cli import main
from catalog.store.database import Database
from catalog.store.schema import metadata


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

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def sql(self, statement):
        with closing(Database(self.url)) as database, database.engine.begin() as connection:
            result = connection.execute(text(statement))
            return [tuple(row) for row in result] if result.returns_rows else None

    def dump(self):
        """Every row of every table."""
        return {
            name: sorted(self.sql(f"SELECT * FROM {name}"), key=str) for name in metadata.tables
        }
