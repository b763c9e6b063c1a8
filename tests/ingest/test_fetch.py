"""Against a local server that replays the providers' files. Never against the services."""

import pytest
from pytest import approx

from catalog.ingest.fetch import client
from catalog.ingest.fetch.services import SERVICES
from tests.replay import athens, piedmont

SEA = (
    400,
    {},
    b'{"message": "Location over the sea. Please, select another location", "status": 400}',
)
ATHENS = "--lat", 37.98, "--lon", 23.73, "--site", "athens"


def test_pvgis_gives_the_files_own_answer_and_twice_changes_nothing(shell, replay):
    replay.answers = [piedmont(), piedmont()]
    first, again = (
        shell.row("fetch", "pvgis", "--lat", 45, "--lon", 8, "--site", "p", replay.flag)
        for _ in range(2)
    )
    assert (first["site"], first["tilt_deg"], again["records_added"]) == (
        "p",
        approx(39.5, abs=0.7),
        0,
    )
    assert replay.asked[0] == (
        "/api/tmy",
        {"lat": "45.0", "lon": "8.0", "usehorizon": "1", "outputformat": "json"},
    )


def test_power_after_a_rate_limit_an_overload_and_a_cut_answer(shell, replay):
    replay.answers = [
        (429, {"Retry-After": "7"}, b""),
        (529, {}, b""),
        (200, {"Content-Length": 999}, b"{"),
        athens(),
    ]
    row = shell.row("fetch", "power", *ATHENS, replay.flag)
    assert (row["mean_ghi_kwh_m2_day"], row["dataset"], replay.waits) == (
        approx(4.98, abs=0.01),
        "power-climatology",
        [7, 2, 4],
    )
    path, query = replay.asked[-1]
    assert (path, query["community"], query["longitude"]) == (
        "/api/temporal/climatology/point",
        "RE",
        "23.73",
    )


def test_selected_sites_go_on_past_one_at_sea_and_resume(shell, replay):
    for slug, latitude in (("a-sea", 43.5), ("b-land", 45)):
        shell.rows("site", "add", slug, "--lat", latitude, "--lon", 8, "--region", "mine")
    shell.rows("site", "edit", "b-land", "--horizon", shell.write("h.csv", "0\n5\n"))
    replay.answers = [SEA, piedmont(), SEA]
    for _ in range(2):
        message = shell.refusal("fetch", "pvgis", "--region", "mine", replay.flag)
        assert "a-sea: PVGIS refused: Location over the sea" in message
    assert [(query["lat"], query["usehorizon"]) for _, query in replay.asked] == [
        ("43.5", "1"),
        ("45.0", "0"),
        ("43.5", "1"),
    ]
    assert shell.row("optima")["site"] == "b-land"


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        (lambda: [(503, {}, b"")] * 4, "HTTP 503"),
        (lambda: [None] * 4, "no answer within"),
        (lambda: [(429, {"Retry-After": "3600"}, b"")], "HTTP 429"),
        (lambda: [(429, {"Retry-After": "Fri, 31 Dec 2100 23:59:59 GMT"}, b"")], "HTTP 429"),
        (
            lambda: [(422, {}, b'{"messages": ["Please provide a correct latitude."]}')],
            "correct latitude",
        ),
        (lambda: [(200, {}, b"<html>Sign in to this network</html>")], "answer for athens"),
        (lambda: [piedmont()], "not the place asked for"),
    ],
)
@pytest.mark.slow
def test_a_failure_is_one_line_after_bounded_tries_and_stores_nothing(
    shell, replay, answers, cause
):
    shell.rows("db", "upgrade")
    replay.answers = answers()
    message = shell.refusal(
        "fetch", "power", *ATHENS, "--timeout", 0.3 if None in replay.answers else 30, replay.flag
    )
    assert (cause in message, message.count("\n"), replay.answers) == (True, 1, [])
    assert shell.rows("site", "list") == []


def test_power_is_asked_at_most_30_times_a_minute(replay):
    replay.answers = [(200, {}, b"")] * 31
    power = client.Client(SERVICES["power"], replay.flag.partition("=")[2], 5)
    for _ in range(31):
        power.download({})
    assert replay.waits == [approx(57, abs=3)]


@pytest.mark.parametrize(
    "words", ["power", "power --lat 5", "cams --site wa", "power --lat 5 --lon 5 --country GH"]
)
def test_a_senseless_fetch_asks_nobody(demo, replay, words):
    assert demo.refusal("fetch", *words.split(), replay.flag, exit_code=2)
    assert replay.asked == []
