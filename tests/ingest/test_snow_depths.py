"""The snow of typical years: read as pvlib reads it, stored, replaced and taken back."""

import zipfile
from contextlib import closing

import pvlib
import pytest

from catalog.assumptions.model import Model
from catalog.compute.inputs import site_data
from catalog.questions.selection import Selection
from catalog.store.database import Database
from catalog.store.results.targets import select_targets
from tests.samples import GREENSBORO_TMY3, MIAMI_TMY2, real_file
from tests.shell import on_sqlite


def stored_cm(shell):
    with closing(Database(shell.url)) as database, database.reading() as connection:
        (target,) = select_targets(connection, Selection(), Model(snow="data"))
        depth_cm = site_data(connection, target).snow_depth_cm
    assert target.has_snow == (depth_cm is not None)
    return None if depth_cm is None else depth_cm.tolist()


def epw_text(name):
    with zipfile.ZipFile(real_file(f"library/files/{name}.zip")) as archive:
        (member,) = (name for name in archive.namelist() if name.endswith(".epw"))
        return archive.read(member).decode("latin-1")


def snowy_miami(shell, depth_cm, ghi=None):
    """With that much snow all through 10 January, and perhaps another GHI at its noon."""
    lines = MIAMI_TMY2.read_text().splitlines()
    for row in range(1 + 9 * 24, 1 + 10 * 24):
        lines[row] = f"{lines[row][:-9]}{depth_cm:03}{lines[row][-6:]}"
    if ghi:
        lines[228] = f"{lines[228][:17]}{ghi:04}{lines[228][21:]}"
    return shell.write(f"miami-{depth_cm}.tm2", "\n".join(lines) + "\n")


@on_sqlite
def test_an_epw_files_snow_is_what_pvlib_reads(shell):
    file = shell.write("caribou.epw", epw_text("Caribou 727120 (TMY2)"))
    shell.rows("ingest", file, "--no-compute")
    expected_cm = pvlib.iotools.read_epw(file)[0].snow_depth.to_numpy()[12::24]
    assert stored_cm(shell) == expected_cm.tolist() and expected_cm.max() > 40


def test_snow_is_replaced_and_taken_back_with_its_file(shell):
    first = snowy_miami(shell, 12)
    shell.rows("ingest", first, "--no-compute")
    expected_cm = pvlib.iotools.read_tmy2(first)[0].SnowDepth.to_numpy()[::24].tolist()
    assert stored_cm(shell) == expected_cm and expected_cm[9] == 12
    shell.rows("ingest", snowy_miami(shell, 30, ghi=333), "--replace", "--no-compute")
    assert stored_cm(shell)[9] == 30
    shell.rows("import", "undo", 2)
    assert stored_cm(shell) == expected_cm


@on_sqlite
def test_a_file_of_an_earlier_release_brings_its_snow_when_loaded_again(shell):
    file = snowy_miami(shell, 12)
    shell.rows("ingest", file, "--no-compute")
    shell.sql("UPDATE import_part SET snow_depth_cm = NULL")
    assert stored_cm(shell) is None
    shell.rows("ingest", file, "--no-compute")
    assert stored_cm(shell)[9] == 12


@on_sqlite
@pytest.mark.parametrize(("place", "expected_cm"), [("warm", [0] * 365), ("cold", None)])
def test_zeros_mean_no_snow_only_where_no_month_is_cold(shell, place, expected_cm):
    text = epw_text("Abilene Rgnl AP 722660 (TMY3)" if place == "warm" else "Caribou 727120 (TMY2)")
    head, rows = text.splitlines()[:8], (row.split(",") for row in text.splitlines()[8:])
    lines = [*head, *(",".join([*cells[:30], "0", *cells[31:]]) for cells in rows)]
    shell.rows("ingest", shell.write("a.epw", "\n".join(lines)), "--no-compute")
    assert stored_cm(shell) == expected_cm


@on_sqlite
def test_a_format_without_snow_holds_none(shell):
    shell.rows("ingest", GREENSBORO_TMY3, "--no-compute")
    assert stored_cm(shell) is None


@on_sqlite
def test_a_column_of_snow_that_would_lie_in_warm_air_is_not_believed(shell):
    shell.rows("ingest", real_file("providers/phoenix-sam.csv"), "--no-compute")
    assert stored_cm(shell) is None


@on_sqlite
def test_a_depth_that_is_carried_on_through_a_cold_places_summer_is_not_believed(shell):
    lines = epw_text("Caribou 727120 (TMY2)").splitlines()
    rows = (row.split(",") for row in lines[8:])
    lines[8:] = (",".join([*cells[:30], "3", *cells[31:]]) for cells in rows)
    shell.rows("ingest", shell.write("a.epw", "\n".join(lines)), "--no-compute")
    assert stored_cm(shell) is None
