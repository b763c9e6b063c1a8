import json
import re
from urllib.parse import unquote

import pytest

from tests.samples import DHAKA_KWH, GREENSBORO_TMY3, MONTH_HEADINGS, monthly_table
from tests.shell import Shell, on_sqlite

HOSTILE = '<script>x</script> "é": #1'


def contents(folder):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


@pytest.mark.slow
def test_an_archive_is_valid_repeats_exactly_and_gives_its_optima_again(shell, tmp_path):
    import cffconvert
    import frictionless

    years = "".join(
        f"years,24,90,kWh/m2/day,{year},{','.join(str(round(share * v, 2)) for v in DHAKA_KWH)}\n"
        for year, share in ((2019, 1), (2020, 0.9))
    )
    shell.rows("ingest", shell.write("b.csv", f"site,lat,lon,unit,year,{MONTH_HEADINGS}\n{years}"))
    named = ("--site", "dhaka", "--name", HOSTILE, "--credit", HOSTILE)
    shell.rows("ingest", shell.write("a.csv", monthly_table()), *named)
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "g", "--licence", "CC0-1.0")
    shell.rows(
        "dataset", "correct", "g", "--from", "2001-01-01", "--to", "2001-03-01", "--scale", 0.9
    )
    shell.rows(
        "site",
        "edit",
        "dhaka",
        "--horizon",
        shell.write("h.csv", "azimuth,elevation\n0,5\n180,25\n"),
    )
    shell.rows("compute")
    folder, flags = tmp_path / "archive", ("--title", HOSTILE, "--author", "A Laboratory")
    assert "dhaka, years: the data have no licence" in shell.run("publish", folder, *flags).stderr
    files = contents(folder)
    shell.rows("publish", folder, *flags)
    assert contents(folder) == files

    report = frictionless.validate(str(folder / "datapackage.json"))
    assert report.valid, report.flatten(["message"])[:5]
    cffconvert.Citation(files["CITATION.cff"].decode()).validate()
    optima = json.loads(files["datapackage.json"])["resources"][0]
    assert {"name": "tilt_deg", "type": "number", "unit": "degree"} in optima["schema"]["fields"]
    for name in (name for name in files if name.endswith(".html")):
        page = files[name].decode()
        assert "<script" not in page
        for address in re.findall(r'(?:href|src)="([^"]*)"', page):
            assert ((folder / name).parent / unquote(address)).is_file()

    again = Shell(str(tmp_path / "again.db"), tmp_path)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for command in re.findall(r"catalog --db again.db (.*)", files["index.html"].decode()):
            rows = again.rows(*command.split())
    assert rows == [
        pytest.approx(row, abs=0.002) for row in shell.rows("optima", "--strategy", "all")
    ]


@on_sqlite
def test_it_replaces_only_an_archive_of_its_own(shell, tmp_path):
    assert "nothing to publish" in shell.refusal("publish", tmp_path / "new")
    for site in ("a", "b"):
        shell.rows("ingest", shell.write("a.csv", monthly_table(site=site)))
    assert "holds other files" in shell.refusal("publish", tmp_path)
    assert "catalog compute" in shell.refusal("publish", tmp_path / "new", "--gcr", 0.4)
    assert not (tmp_path / "new").exists()
    shell.rows("publish", tmp_path / "new")
    shell.write("new/README.md", "mine")
    shell.rows("publish", tmp_path / "new", "--site", "b")
    assert {"README.md", "sites/a.html", "sites/b.html"} & contents(tmp_path / "new").keys() == {
        "README.md",
        "sites/b.html",
    }
