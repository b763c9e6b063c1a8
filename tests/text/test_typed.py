import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from catalog.errors import UsageError
from catalog.geo.coordinates import coordinate, coordinates
from catalog.text.typed import azimuth_deg, fraction, tilt_deg


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        *((azimuth_deg, text, 135) for text in ("135°", "SE", "south-east", "South East")),
        (azimuth_deg, "west-northwest", 292.5),
        *((tilt_deg, text, 26.57) for text in ("6:12", "6/12", "6 in 12", "26,57 deg")),
        *((fraction, text, 0.2) for text in ("20%", "20 %", "0,2")),
        *((tilt_deg, text, math.nan) for text in ("6:0", "steep", "20%", "-6:12")),
    ],
)
def test_values(parse, text, value):
    assert parse(text) == approx(value, nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        "-33.9,151.2", "−33.9 151.2", "33.9S 151.2E", "33.9S151.2E", "-33,9; 151,2", "-33,9 151,2",
        "(-33.9, 151.2)", "33°54'S, 151°12'E", "33° 54′ 0″ S 151° 12′ 0″ E", "151.2E 33.9S",
        "S33.9 E151.2",
    ],
)  # fmt: skip
def test_pairs(text):
    assert coordinates(text) == approx((-33.9, 151.2))


@pytest.mark.parametrize("text", ["33E", "-33S", "33°61'N", "33.5°10'", "N33S", "", "inf"])
def test_what_is_no_latitude(text):
    with pytest.raises(UsageError):
        coordinate(text, "latitude")


def test_what_is_no_pair_or_may_be_two():
    assert [coordinates(text) for text in ("Wa", "12", "5N 6N", "Paris, US")] == [None] * 4
    with pytest.raises(UsageError, match="two ways"):
        coordinates("40,12,33")


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 59), st.sampled_from("NS"))
def test_degrees_minutes_and_seconds(degrees, minutes, seconds, side):
    size = degrees + minutes / 60 + seconds / 3600
    typed = f"{degrees}°{minutes:02}'{seconds}\"{side}"
    assert coordinate(typed, "latitude") == approx(size * (1 if side == "N" else -1), abs=1e-6)


def test_the_commands_take_them(shell):
    added = shell.row("site", "add", "a", "--lat", "40°07'N", "--lon", "32,5")
    assert (added["latitude"], added["longitude"]) == (approx(40.1167, abs=1e-4), 32.5)
    shell.rows("seed")
    typed = shell.rows("evaluate", "wa", "--tilt", "12:12", "--azimuth", "west", "--albedo", "30%")
    assert typed == shell.rows("evaluate", "wa", "--tilt", 45, "--azimuth", 270, "--albedo", 0.3)
    assert shell.rows("optima", "--strategy", "annual") == shell.rows("optima")
