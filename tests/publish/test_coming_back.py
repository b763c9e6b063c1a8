"""A published folder, ingested into an empty catalog, gives the catalog that was published."""

import csv
import hashlib
import json
import shutil

import pytest

from tests.samples import (
    DHAKA_KWH,
    GREENSBORO,
    MONTH_HEADINGS,
    greensboro,
    monthly_table,
    plain_series,
)
from tests.shell import Shell, on_sqlite

_OF_DATASET = "JOIN dataset ON dataset.id = dataset_id JOIN site ON site.id = dataset.site_id"
_STORED = (
    "SELECT slug, name, latitude_deg, longitude_deg, elevation_m, country, time_zone, station_id,"
    " state, climate, CAST(horizon AS text), CAST(preference_settled AS integer) FROM site",
    "SELECT slug, site_region.name FROM site_region JOIN site ON site.id = site_id",
    "SELECT slug, latitude_deg, longitude_deg FROM site_alias",
    f"SELECT dataset_alias.slug, dataset_alias.name, dataset.name FROM dataset_alias {_OF_DATASET}",
    "SELECT name, source, unit, CAST(real_years AS integer) FROM dataset",
    f"SELECT slug, dataset.name, year, month, ghi_kwh_m2_day FROM monthly_radiation {_OF_DATASET}"
    " WHERE import_id IS NOT NULL",
    "SELECT start_utc_s, duration_s, ghi_w_m2, dhi_w_m2, flags FROM radiation_record",
)


def state(shell):
    datasets = [row | {"revision": 0} for row in shell.rows("dataset", "list")]
    stored = [sorted(shell.sql(query), key=str) for query in _STORED]
    asked = ("optima", "--strategy", "all"), ("optima", "--site", "dacca"), ("diagnose",)
    return datasets, *stored, *(shell.rows(*command) for command in asked)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """It has one of everything that a keeper can do to a catalog, and is published in `folder`."""
    home = tmp_path_factory.mktemp("original")
    shell = Shell(str(home / "original.db"), home)
    years = "".join(
        f"years,24,90,kWh/m2/day,{year},{','.join(str(round(share * v, 2)) for v in DHAKA_KWH)}\n"
        for year, share in ((2019, 1), (2020, 0.9), (2021, 1.05))
    )
    by_year = shell.write("b.csv", f"site,lat,lon,unit,year,{MONTH_HEADINGS}\n{years}")
    means = shell.write("a.csv", monthly_table())
    duller = shell.write("c.csv", monthly_table([round(0.95 * kwh, 2) for kwh in DHAKA_KWH]))
    logger = shell.write("g.csv", plain_series(greensboro()))
    horizon = shell.write("h.csv", "azimuth,elevation\n0,5\n180,25\n")
    there = "--lat", GREENSBORO[0], "--lon", GREENSBORO[1]
    for command in (
        ("ingest", by_year),
        ("dataset", "exclude", "years", "--from", "2020-02-01", "--to", "2020-04-30"),
        ("ingest", means, "--credit", "=A, B", "--licence", "CC0-1.0", "--elevation", 8),
        ("ingest", duller, "--site", "dacca", "--kind", "satellite", "--dataset", "sky"),
        ("site", "merge", "dhaka", "dacca"),
        ("site", "edit", "dhaka", "--prefer", "sky", "--region", "North, east", "--region", "NA"),
        ("site", "edit", "dhaka", "--horizon", horizon, "--name", "+Dhākā"),
        ("site", "add", "ōmaruru", "--lat", -21.4, "--lon", 15.9),
        ("site", "edit", "omaruru", "--horizon", horizon),
        ("ingest", logger, "--site", "g", *there),
        ("dataset", "correct", "g", "--from", "2001-01-01", "--to", "2001-03-01", "--scale", 0.97),
        (
            "dataset",
            "exclude",
            "g",
            "--from",
            "2001-06-01",
            "--to",
            "2001-06-03",
            "--reason",
            "a|b",
        ),
        ("compute",),
        ("publish", home / "folder", "--author", "A Laboratory"),
    ):
        shell.rows(*command)
    return shell


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original.folder / "folder", tmp_path / "downloads" / "folder")


def edit_descriptor(folder, edit):
    package = json.loads((folder / "datapackage.json").read_bytes())
    edit(package)
    (folder / "datapackage.json").write_text(json.dumps(package))


def test_it_comes_back_whole_and_only_once(original, shell, folder):
    shell.rows("ingest", folder, "--dry-run")
    assert not shell.rows("site", "list")
    result = shell.run("ingest", folder, "--format", "json")
    assert (result.exit_code, result.stderr) == (0, "")
    assert state(shell) == state(original)
    stored = shell.dump()
    assert {row["records_added"] for row in shell.rows("ingest", folder)} == {0}
    assert shell.dump() == stored


@on_sqlite
def test_a_spoilt_folder_stores_nothing(shell, folder):
    monthly = folder / "data" / "monthly_as_read.csv"
    spoilt = monthly.read_bytes().replace(b",4.36,", b",-4.36,", 1)
    monthly.write_bytes(spoilt)
    assert "monthly_as_read.csv: this file has changed" in shell.refusal("ingest", folder)

    def vouch(package):
        (resource,) = (one for one in package["resources"] if one["name"] == "monthly_as_read")
        resource["hash"] = f"sha256:{hashlib.sha256(spoilt).hexdigest()}"

    edit_descriptor(folder, vouch)
    assert 'column "ghi_kwh_m2_day": this value cannot' in shell.refusal("ingest", folder)
    (folder / "horizons" / "dhaka.csv").unlink()
    assert "dhaka.csv: this file is missing" in shell.refusal("ingest", folder)
    descriptor = folder / "datapackage.json"
    descriptor.write_bytes(descriptor.read_bytes()[:-20])
    assert "datapackage.json: this file is damaged" in shell.refusal("ingest", folder)
    assert not shell.rows("site", "list")


@on_sqlite
@pytest.mark.parametrize("way", ["parent", "absolute", "link"])
def test_no_path_leads_out_of_the_folder(shell, folder, way):
    outside = shutil.move(folder / "data" / "sites.csv", folder.parent)
    if way == "link":
        (folder / "data" / "sites.csv").symlink_to(outside)
    else:
        path = "../sites.csv" if way == "parent" else outside
        edit_descriptor(folder, lambda package: package["resources"][0].update(path=path))
    assert "leads out of its folder" in shell.refusal("ingest", folder)


@on_sqlite
def test_other_files_load_beside_it_and_beside_a_strangers_descriptor(shell, folder):
    (folder / "data" / "optima.csv").unlink()
    (folder / "mine.csv").write_text(monthly_table(site="mine"))
    (folder.parent / "theirs.csv").write_text(monthly_table(site="theirs"))
    (folder.parent / "datapackage.json").write_text('{"resources": [{"path": "theirs.csv"}]}')
    shell.rows("site", "add", "g", "--lat", 0, "--lon", 0)
    result = shell.run("ingest", folder.parent, "--no-compute")
    assert result.exit_code == 0, result.stderr
    assert "optima.csv is missing" in result.stderr
    assert {"mine", "theirs", "dhaka", "g-2"} <= {row["site"] for row in shell.rows("site", "list")}


@on_sqlite
def test_both_ends_say_what_is_left_out(original, shell, tmp_path):
    messages = original.run("publish", tmp_path / "sky", "--dataset", "sky").stderr
    assert "not published: dhaka (" in messages
    edit_descriptor(
        tmp_path / "sky", lambda package: package["tilt-catalog"]["model"].update(gcr=0.4)
    )
    messages = shell.run("ingest", tmp_path / "sky").stderr
    assert "not published: dhaka (" in messages
    assert "another model" in messages


@on_sqlite
def test_a_folder_of_the_first_layout_gives_its_optima_again(original, shell, folder):
    """It had each site's preferred dataset, and none of the later tables and columns."""
    later_tables = ("regions", "aliases", "records_as_read", "monthly_as_read", "horizon")
    later_columns = {"station_id", "state", "climate", "as_read", "real_years", "exclusions"}

    def go_back(package):
        del package["tilt-catalog"]["layout"]
        for resource in list(package["resources"]):
            file = folder / resource["path"]
            if resource["name"].startswith(later_tables):
                package["resources"].remove(resource)
                if file.parent.name == "data":
                    file.unlink()
            elif resource["name"] in ("sites", "datasets"):
                rows = list(csv.DictReader(file.read_text("utf-8").splitlines()))
                with file.open("w", encoding="utf-8", newline="") as text:
                    fields = [name for name in rows[0] if name not in later_columns]
                    writer = csv.DictWriter(text, fields, extrasaction="ignore")
                    writer.writeheader()
                    writer.writerows(row for row in rows if row.get("preferred") != "false")
                resource["hash"] = f"sha256:{hashlib.sha256(file.read_bytes()).hexdigest()}"

    edit_descriptor(folder, go_back)
    assert "An earlier release published" in shell.run("ingest", folder).stderr
    assert shell.rows("optima") == [
        pytest.approx(row, abs=0.002) for row in original.rows("optima")
    ]


def test_the_descriptor_has_the_forms_of_both_standards(folder):
    """After specs.frictionlessdata.io (version 1) and datapackage.org (version 2)."""
    package = json.loads((folder / "datapackage.json").read_bytes())
    assert package["profile"] == "data-package"
    assert package["$schema"] == "https://datapackage.org/profiles/2.0/datapackage.json"
    assert package["contributors"][0].keys() >= {"role", "roles"}
    for resource in package["resources"]:
        if resource["format"] == "csv":
            assert (resource["profile"], resource["type"]) == ("tabular-data-resource", "table")
            assert resource["dialect"].keys() >= {"delimiter", "doubleQuote"}
        else:
            assert (resource["profile"], resource.get("type")) == ("data-resource", None)
