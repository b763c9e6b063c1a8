from tests.samples import GREENSBORO_TMY3, monthly_table


def test_add_edit_and_list(shell):
    assert shell.row("site", "add", "lome", "--lat", 6.14, "--lon", 1.23)["country"] == "TG"
    assert "exists" in shell.refusal("site", "add", "Lomé", "--lat", 6, "--lon", 1)
    moved = shell.row("site", "edit", "lome", "--lat", 6.12, "--lon", 1.17, "--region", "Côte Est")
    assert (moved["country"], moved["own_regions"]) == ("GH", "Côte Est")
    assert shell.row("site", "list", "--region", "cote est")["site"] == "lome"
    shell.rows("site", "edit", "lome", "--remove-region", "CÔTE EST")
    assert "no region" in shell.refusal("site", "list", "--region", "cote est")
    assert "catalog ingest" in shell.refusal("radiation", "lome")


def test_a_site_cannot_move_to_where_its_data_are_impossible(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table()))
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "g")
    before = shell.dump()
    assert "does not fit" in shell.refusal("site", "edit", "dhaka", "--lat", 60)
    assert "does not fit" in shell.refusal("site", "edit", "g", "--lon", 79.95)
    assert shell.dump() == before


def test_removing_a_site_removes_its_data_and_results(shell):
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "g")
    assert shell.row("site", "remove", "g")["datasets_removed"] == 1
    assert {name for name, rows in shell.dump().items() if rows} == {
        "file_import",
        "method",
        "model",
    }


def test_seeding_twice_changes_nothing_and_keeps_the_sources(shell):
    assert len(shell.rows("seed")) == 13
    before = shell.dump()
    shell.rows("seed")
    assert shell.dump() == before
    assert "Uba and Sarsah" in shell.row("dataset", "list", "wa")["credit"]
