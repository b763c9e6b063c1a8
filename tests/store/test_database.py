import re
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Engine, event, inspect, make_url
from sqlalchemy.exc import IntegrityError

from catalog.assumptions.model import METHOD_VERSION
from catalog.resources import MIGRATIONS
from catalog.store.database import Database
from catalog.store.schema import RECORD_GUARD, REVISIONS, VIEWS, metadata, stored_tables
from tests.processes import Process
from tests.samples import ROOT, monthly_table
from tests.shell import Shell, as_in_the_first_format, before_any_catalog


def alembic(url, *arguments):
    process = Process("alembic", *arguments, cwd=ROOT, env={"CATALOG_DB": url})
    process.communicate()
    return process


def layout(engine):
    """What Alembic's own comparison leaves out: keys, checks, and SQLite's table options."""
    inspector = inspect(engine)
    found = {
        name: (
            inspector.get_pk_constraint(name)["constrained_columns"],
            sorted(
                (check["name"], check["sqltext"]) for check in inspector.get_check_constraints(name)
            ),
        )
        for name in (table.name for table in stored_tables(engine.dialect.name))
    }
    if engine.dialect.name == "sqlite":
        with engine.connect() as connection:
            for name, sql in connection.exec_driver_sql("SELECT name, sql FROM sqlite_master"):
                if name not in ("alembic_version", RECORD_GUARD, *VIEWS) and sql:
                    found[f"{name} options"] = re.findall(
                        "WITHOUT ROWID|AUTOINCREMENT|WHERE .*", sql
                    )
    return found


@before_any_catalog
def test_the_migrations_and_the_models_agree(shell, new_url):
    shell.rows("db", "upgrade")
    with closing(Database(shell.url)) as migrated:
        with migrated.reading() as connection:
            differences = compare_metadata(MigrationContext.configure(connection), metadata)
        viewed = [] if migrated.is_sqlite else [("add_table", "radiation_record")]
        assert [(change, part.name) for change, part in differences] == viewed
        with closing(Database(new_url(migrated.engine.dialect.name))) as modelled:
            with modelled.migrating() as connection:
                metadata.create_all(connection)
            assert layout(migrated.engine) == layout(modelled.engine)


def test_the_known_revisions_are_the_migrations():
    newest_first = ScriptDirectory(str(MIGRATIONS)).walk_revisions()
    assert [script.revision for script in newest_first] == list(reversed(REVISIONS))


@before_any_catalog
@pytest.mark.slow
def test_alembic_works_from_the_checkout(shell):
    assert alembic(shell.url, "upgrade", "head").returncode == 0
    assert shell.row("db", "status")["up_to_date"]
    assert alembic(shell.url, "downgrade", "base").returncode == 0
    assert "catalog demo" in shell.refusal("optima")
    assert len(shell.rows("seed")) == 13


@pytest.mark.parametrize(
    "command", ["optima", "compare", "site list", "db status", "quality wa", "site remove wa"]
)
@before_any_catalog
def test_a_command_that_reads_creates_no_database(shell, command):
    assert "catalog ingest" in shell.refusal(*command.split())
    with closing(Database(shell.url)) as database:
        assert not database._exists()


@before_any_catalog
def test_a_question_about_a_town_creates_no_database(shell):
    assert len(shell.rows("radiation", "Kumasi")) == 12
    with closing(Database(shell.url)) as database:
        assert not database._exists()


@pytest.mark.slow
def test_a_database_from_a_newer_release_is_refused_untouched(shell):
    shell.rows("seed")
    shell.sql("UPDATE alembic_version SET version_num = '9999'")
    before = shell.dump()
    for command in ("optima", "seed", "compute", "db upgrade", "db status"):
        assert "newer release" in shell.refusal(*command.split())
    assert "newer release" in alembic(shell.url, "upgrade", "head").printed()[0]
    assert shell.dump() == before


def test_a_file_that_is_not_a_catalog_is_refused_untouched(tmp_path):
    other, text = tmp_path / "other.db", tmp_path / "notes.db"
    with closing(sqlite3.connect(other)) as connection:
        connection.execute("CREATE TABLE invoice (amount)")
    text.write_text("not a database, " * 20)
    for path in (other, text):
        before = path.read_bytes()
        assert path.name in Shell(str(path), tmp_path).refusal("seed")
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE site SET latitude_deg = 91",
        "UPDATE site SET slug = 'wa'",
        "UPDATE dataset SET site_id = 999 WHERE id = 1",
        "UPDATE dataset SET site_id = 1, name = 'other' WHERE id = 2",
        "UPDATE monthly_radiation SET ghi_kwh_m2_day = -1",
        "UPDATE optimum SET tilt_deg = 91",
        "UPDATE optimum SET run_id = 999 WHERE run_id = 1",
        "UPDATE monthly_radiation SET import_id = 999",
        "INSERT INTO comparison (run_id, strategy, irradiation_kwh_m2) VALUES (999, 'fixed', 1)",
        "INSERT INTO radiation_record (dataset_id, start_utc_s, duration_s, flags, import_id) "
        "VALUES (999, 0, 60, 0, 1)",
    ],
)
def test_the_database_itself_refuses_nonsense(demo, statement):
    with pytest.raises(IntegrityError):
        demo.sql(statement)


def test_no_password_is_printed(new_url, tmp_path):
    address = make_url(new_url("postgresql"))
    password = address.password or "s3cret"  # a server that asks for none takes any
    real = address.set(password=password).render_as_string(hide_password=False)
    nowhere = f"postgresql://me:s3cret@/db?host={tmp_path}&password=s3cret"
    for url in (
        real,
        nowhere,
        "postgresql://me:x@s3cret@/db",
        "postgresql://me:s3cret",
        "mysql://me:s3cret@/db",
    ):
        secret = quote(password, safe=" +") if url == real else "s3cret"
        assert secret in url
        for command in ("optima", "db upgrade"):
            output = Shell(url, tmp_path).run(*command.split()).output
            assert output
            assert "s3cret" not in output
            assert f":{secret}@" not in output  # a real one may be a word such as "postgres"


def test_the_database_is_named_by_the_flag_then_the_variable_then_the_default(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CATALOG_DB", raising=False)
    Shell("", tmp_path).rows("db", "upgrade")
    monkeypatch.setenv("CATALOG_DB", "sqlite:///variable.db")
    Shell("", tmp_path).rows("db", "upgrade")
    flagged = Shell("new folder/100% ?.db", tmp_path)
    flagged.rows("ingest", flagged.write("means.csv", monthly_table()))
    made = {str(path) for path in Path().rglob("*.db")}
    assert made == {"catalog.db", "variable.db", "new folder/100% ?.db"}


@pytest.mark.slow
def test_an_older_database_names_the_command_and_upgrades_whole(shell):
    shell.rows("demo")
    as_in_the_first_format(shell)
    data = {
        name: shell.dump()[name]
        for name in ("site", "radiation_record", "monthly_radiation", "optimum")
    }
    answers = shell.rows("optima", "--strategy", "all")
    assert alembic(shell.url, "downgrade", REVISIONS[0]).returncode == 0
    for command in ("optima", "seed"):
        assert "catalog db upgrade" in shell.refusal(command)
    assert not shell.row("db", "status")["up_to_date"]
    shell.rows("db", "upgrade")
    assert shell.dump().items() >= data.items()
    assert shell.rows("optima", "--strategy", "all") == answers
    assert all(row["ok"] for row in shell.rows("db", "check", "--sample", 0))
    assert shell.row("import", "undo", 2)["records_removed"] == 8760


def test_raising_the_method_version_needs_no_migration(shell, monkeypatch):
    shell.rows("seed")
    for module in ("store.database", "store.results.runs"):
        monkeypatch.setattr(f"catalog.{module}.METHOD_VERSION", METHOD_VERSION + 1)
    shell.rows("compute", "--site", "wa", "--force")
    assert shell.sql("SELECT DISTINCT site FROM all_optima WHERE NOT stale") == [("wa",)]
    assert len(shell.sql("SELECT DISTINCT site FROM all_optima WHERE stale")) == 12


def test_sqlite_is_asked_nothing_that_needs_3_35(tmp_path):
    statements = []

    def note(connection, cursor, statement, *_):
        statements.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    try:
        Shell(str(tmp_path / "c.db"), tmp_path).rows("seed")
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    ours = [text for text in statements if "alembic_version" not in text]  # it checks for itself
    assert any(text.startswith("INSERT INTO file_import") for text in ours)
    assert not [text for text in ours if "RETURNING" in text or "DROP COLUMN" in text]


def test_a_sqlite_that_is_too_old_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 26, 0))
    assert "3.32 or newer" in Shell(str(tmp_path / "c.db"), tmp_path).refusal("seed")
