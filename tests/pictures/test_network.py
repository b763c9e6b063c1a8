from contextlib import chdir, closing

import matplotlib.image
import pytest

import catalog
from catalog.query import network_health as use_case
from catalog.questions.selection import Selection
from catalog.store.database import Database
from tests.pictures.stations import HOSTILE_NAME, load_network
from tests.pictures.test_pictures import texts_of
from tests.samples import years_of_months
from tests.shell import on_sqlite


def network_of(shell, **selection):
    with closing(Database(shell.url)) as database, database.reading() as connection:
        return use_case.network_health(connection, Selection.parse(**selection))


def test_each_cell_says_what_became_of_the_month_and_the_worst_come_first(shell):
    load_network(shell)
    network = network_of(shell)
    assert network.years == [2021]
    assert [(station.site, station.states) for station in network.stations] == [
        (
            "sick",
            [
                *("sound", "doubtful", "faulty", "corrected", "left out", "corrected"),
                *("left out", "corrected", "sound", "sound", "no data", "no data"),
            ],
        ),
        ("quiet", ["sound"] * 2 + ["no data"] * 10),
    ]
    assert network.notes == ["Not drawn, for lack of data from real years: 1 site."]


@on_sqlite
def test_the_plot_names_the_stations_and_counts_the_months(shell):
    load_network(shell)
    shell.rows("plot", "--kind", "health", "--country", "US", "-o", shell.folder / "a.svg")
    texts = texts_of((shell.folder / "a.svg").read_bytes())
    assert texts.index("sick") < texts.index(f"{HOSTILE_NAME}, quiet")
    assert {"faulty: 1", "left out: 2", "sound: 5", "no data, or too little: 12"} <= set(texts)
    with chdir(shell.folder), catalog.open(shell.url) as archive:
        assert archive.plot(kind="health").file[0] == "health.png"
        archive.plot(["quiet"], "b.svg", kind="health")
    assert matplotlib.image.imread(shell.folder / "health.png").std() > 0.1
    assert "sick" not in texts_of((shell.folder / "b.svg").read_bytes())


@on_sqlite
def test_beyond_its_limits_it_keeps_the_worst_and_the_latest_and_says_so(shell, monkeypatch):
    load_network(shell)
    shell.rows("ingest", shell.write("d.csv", years_of_months()), "--site", "a-table")
    shell.rows("dataset", "exclude", "a-table", "--from", "2020-02-03", "--to", "2020-02-03")
    monkeypatch.setattr(use_case, "MOST_YEARS", 2)
    network = network_of(shell, site="a-table")
    assert (network.years, network.stations[0].states.index("left out")) == ([2020, 2021], 1)
    assert "latest 2 years" in network.warnings[0]
    monkeypatch.setattr(use_case, "MOST_STATIONS", 1)
    network = network_of(shell)
    assert [station.site for station in network.stations] == ["sick"]
    assert "Of 3 stations, only the 1" in network.warnings[0]


@pytest.mark.parametrize("demo", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("words", "cause", "exit_code"),
    [
        ("", "Name a SITE", 2),
        ("wa --kind health --country GH", "one SITE", 2),
        ("--kind health --sky isotropic", "do not apply", 2),
        ("--kind health", "real years", 1),
    ],
)
def test_what_cannot_be_drawn_is_refused(demo, tmp_path, words, cause, exit_code):
    command = ("plot", *words.split(), "-o", tmp_path / "a.png")
    assert cause in demo.refusal(*command, exit_code=exit_code)
    assert not (tmp_path / "a.png").exists()
