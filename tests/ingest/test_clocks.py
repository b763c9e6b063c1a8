import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from catalog.errors import FileError
from catalog.geo.zones import Zone
from catalog.ingest.convert.intervals import utc_offsets_s
from catalog.quality.diagnosis.examination import examine
from catalog.quality.findings import date_of
from tests.readers.loading import load, refusal
from tests.samples import GREENSBORO, as_records, clear_sky, greensboro, plain_series
from tests.shell import on_sqlite

BERLIN, SANTIAGO, LONDON = (52.5, 13.4), (-33.45, -70.67), (51.5, -0.1)


def logger(frame, zone, later="0min", heading="Timestamp"):
    """With the face of that zone's clock, and no word on which it is."""
    faces = (frame.index + pd.Timedelta(later)).tz_convert(zone).tz_localize(None)
    return frame.set_axis(faces).rename(columns={"ghi": "GHI (W/m2)"}).to_csv(index_label=heading)


def assert_same_times(loaded, frame, step_s=3600):
    assert np.array_equal(loaded.data.start_s, as_records(frame).start_s)
    assert (loaded.data.duration_s == step_s).all()


@given(
    st.sampled_from(
        [GREENSBORO, BERLIN, SANTIAGO, (1.3, 103.8), (-41.3, 174.8), (28.6, 77.2), (60.2, 24.9)]
    ),
    st.integers(-3, 3),
    st.sampled_from(["0min", "30min", "60min"]),
    st.integers(1, 12),
)
def test_the_sun_finds_an_unstated_zone_and_stamp(position, hours_off, later, month):
    frame = clear_sky(position, f"2021-{month}-01", 20)
    offset_h = min(round(position[1] / 15) + hours_off, 14)
    # Ends of hours at UTC+14 show the same times of day as their starts at UTC-9, a day earlier.
    assume((offset_h, later) != (14, "60min"))
    zone = f"Etc/GMT{-offset_h:+}"
    loaded = load(logger(frame, zone, later), position)
    assert_same_times(loaded, frame)
    assert any("--tz" in text and "--stamp" in text for text in loaded.notes.assumptions)


def test_cloudy_afternoons_do_not_move_the_clock():
    frame = greensboro()[["ghi"]].copy()
    cloudy = (frame.index.hour >= 13) & (
        np.random.default_rng(1).random(366)[frame.index.day_of_year] < 0.6
    )
    frame.loc[cloudy, "ghi"] *= 0.3
    centre_h = np.average(frame.index.hour, weights=frame.ghi) - np.average(
        frame.index.hour, weights=greensboro().ghi
    )
    assert centre_h * 60 < -20  # the plain centre would have raised an alarm
    assert load(plain_series(frame), GREENSBORO).notes.warnings == []


@pytest.mark.parametrize(
    ("position", "zone"), [(BERLIN, "Europe/Berlin"), (SANTIAGO, "America/Santiago")]
)
@pytest.mark.parametrize("flags", [False, True])
def test_a_daylight_saving_clock_loses_no_record_and_counts_none_twice(position, zone, flags):
    frame = clear_sky(position, "2021-01-01", 365, "30min")  # Santiago changes at midnight
    loaded = load(logger(frame, zone), position, tz=zone if flags else None)
    assert_same_times(loaded, frame, 1800)
    assert loaded.notes.warnings == []


def test_daylight_saving_is_found_even_in_a_file_labelled_utc():
    frame = clear_sky(LONDON, "2021-01-01", 365)
    text = logger(frame, "Europe/London", heading="Time (UTC)")
    loaded = load(text, LONDON)
    assert_same_times(loaded, frame)
    assert "daylight saving" in loaded.notes.warnings[0]
    (jump,) = examine(load(text, LONDON, tz="UTC", stamp="start").data, LONDON, "measured")
    assert (str(date_of(jump.first_day)), jump.mends[0].values) == ("2021-03-28", (-60,))


@pytest.mark.parametrize(
    ("later", "warned"), [("10min", False), ("30min", True), ("-60min", True), ("80min", True)]
)
def test_a_stated_clock_is_kept_with_a_warning_from_twenty_minutes(later, warned):
    frame = greensboro().shift(freq=later)
    loaded = load(plain_series(frame), GREENSBORO)
    assert_same_times(loaded, frame)
    assert [("minutes" in text and "would fit" in text) for text in loaded.notes.warnings] == [
        True
    ] * warned


def test_a_wrong_zone_or_sign_of_longitude_is_refused_with_what_would_fit():
    frame = clear_sky(GREENSBORO, "2021-06-01", 20)
    local = logger(frame, "Etc/GMT+5")
    assert "--tz -05:00 would fit" in refusal(local, GREENSBORO, tz="UTC", stamp="start")
    assert "--lon -79.95" in refusal(plain_series(frame), (36.1, 79.95))
    assert "sign of --lon" in load(local, (36.1, 79.95)).notes.warnings[0]


def test_a_clock_that_is_reset_midway_is_reported():
    frame = clear_sky((9, 38.8), "2021-01-01", 200)
    reset = pd.concat([frame[:"2021-04-30"], frame["2021-05-02":].shift(freq="2h")])
    (jump,) = examine(load(plain_series(reset), (9, 38.8)).data, (9, 38.8), "measured")
    assert str(date_of(jump.first_day)) in ("2021-05-01", "2021-05-02")  # 1 May has no daylight row
    assert jump.mends[0].values == (-120,)


def test_with_too_little_data_or_near_the_pole_the_clock_is_unchecked():
    two_days = clear_sky(GREENSBORO, "2021-06-01", 2)
    stated, unstated = (
        load(plain_series(two_days), GREENSBORO),
        load(logger(two_days, "Etc/GMT+5"), GREENSBORO),
    )
    assert (stated.notes.warnings, "unchecked" in str(stated.notes.assumptions)) == ([], True)
    assert "unchecked" in unstated.notes.warnings[0]
    assert_same_times(unstated, two_days)
    polar = clear_sky((88, 0), "2021-06-01", 30)
    assert "unchecked: beyond 85°" in str(load(plain_series(polar), (88, 0)).notes.assumptions)
    assert "--tz" in refusal(logger(polar, "UTC"), (88, 0))
    assert "--tz" in refusal(logger(two_days.iloc[16:19], "UTC"), GREENSBORO)


def test_true_solar_time():
    frame = clear_sky(GREENSBORO, "2021-10-25", 14, "10min")  # the sun is 16 minutes early then
    text = logger(frame, "UTC", f"{-79.95 * 4 + 16.3}min")
    loaded = load(text, GREENSBORO, tz="solar", stamp="start")
    assert np.abs(loaded.data.start_s - as_records(frame).start_s).max() < 30


@pytest.mark.parametrize("name", ["America/New_York", "Australia/Lord_Howe", "Africa/Casablanca"])
def test_a_wall_clock_is_read_as_pandas_wrote_it(name):
    times = pd.date_range("2019-01-01", "2021-01-01", freq="10min", tz="UTC", unit="s")
    face_s = times.tz_convert(name).tz_localize(None).asi8
    assert (face_s - utc_offsets_s(face_s, Zone(name=name), 0) == times.asi8).all()


ACCRA, DELHI, ST_JOHNS = (5.6, -0.2), (28.6, 77.2), (47.6, -52.7)


def advice_on(position, zone, later, step="60min", month=1, **flags):
    """The warning or the refusal for a logger in that zone whose clock is `later` than it."""
    text = logger(clear_sky(position, f"2021-{month}-01", 14, step), zone, later)
    try:
        (warning,) = load(text, position, **flags).notes.warnings
    except FileError as error:
        return str(error)
    return warning


@pytest.mark.parametrize(
    ("step", "later", "stamp"),
    [("60min", "30min", "middle"), ("60min", "60min", "end"), ("30min", "30min", "end")],
)
def test_a_lag_of_half_or_a_whole_interval_is_put_down_to_the_stamp(step, later, stamp):
    advice = advice_on(ACCRA, "UTC", later, step, tz="UTC", stamp="start")
    assert advice.endswith(f". --stamp {stamp} would fit.")


@pytest.mark.parametrize(
    ("position", "zone", "step", "minutes"),
    [
        (ACCRA, "UTC", "60min", -30),
        (ACCRA, "UTC", "10min", 60),
        (ACCRA, "UTC", "1min", 45),
        (DELHI, "Asia/Kolkata", "10min", -30),
        (ST_JOHNS, "America/St_Johns", "30min", -75),
    ],
)
def test_a_lag_that_no_stamp_or_local_zone_explains_gets_a_shift(position, zone, step, minutes):
    advice = advice_on(position, zone, f"{minutes}min", step, tz=zone, stamp="start")
    assert "--tz" not in advice and "--stamp" not in advice
    assert int(re.search(r"--shift (-?\d+)", advice)[1]) == pytest.approx(-minutes, abs=2)


@pytest.mark.parametrize(
    ("position", "zone", "later", "stated", "advised"),
    [
        (DELHI, "Asia/Kolkata", "0min", "+05:00", "--tz +05:30"),
        (DELHI, "Asia/Kolkata", "0min", "UTC", "--tz +05:30"),
        (ST_JOHNS, "America/St_Johns", "0min", "-04:00", "--tz -03:30"),
        (BERLIN, "UTC", "0min", "+01:00", "--tz UTC"),
        (BERLIN, "Etc/GMT-2", "0min", "+01:00", "--tz +02:00"),  # left on summer time
        (DELHI, "Asia/Kolkata", "30min", "UTC", "--tz +05:30 --stamp end"),
    ],
)
def test_a_zone_is_advised_where_the_place_keeps_it(position, zone, later, stated, advised):
    step = "10min" if later == "0min" else "30min"
    advice = advice_on(position, zone, later, step, tz=stated, stamp="start")
    assert advice.endswith(f". {advised} would fit.")


def test_a_refused_clock_that_fits_no_local_zone_is_called_wrong():
    advice = advice_on(ACCRA, "UTC", "-155min", "10min", tz="UTC", stamp="start")
    assert "the logger's clock was wrong, and --tz -03:00 makes up for that" in advice
    advice = advice_on(DELHI, "Asia/Kolkata", "-30min", "10min", tz="UTC", stamp="start")
    assert "--tz +05:30 comes nearest" in advice


@pytest.mark.parametrize(
    ("position", "zone", "spoken"), [(ACCRA, "UTC", "UTC"), (DELHI, "Asia/Kolkata", "UTC+05:30")]
)
def test_a_slow_clock_that_states_no_zone_is_not_called_a_zone(position, zone, spoken):
    frame = clear_sky(position, "2021-01-01", 14, "10min")
    loaded = load(logger(frame, zone, "-30min"), position)
    assert_same_times(loaded, frame, 600)
    assert f"the clock is 30 minutes behind {spoken}," in str(loaded.notes.assumptions)


def test_a_refusal_does_not_advise_the_zone_that_is_stated_already():
    advice = advice_on(ACCRA, "UTC", "95min", tz="UTC", stamp="start")
    assert "--stamp end comes nearest" in advice and "--tz" not in advice


@on_sqlite
def test_the_advised_shift_sets_the_clock_right(shell):
    frame = clear_sky(ACCRA, "2021-01-01", 14, "10min").shift(freq="-30min")
    file = shell.write("roof.csv", plain_series(frame))
    row = shell.row("ingest", file, "--site", "roof", "--lat", ACCRA[0], "--lon", ACCRA[1])
    command = re.search(r"`catalog (dataset correct .*?)`", str(row["warnings"]))[1]
    shell.rows(*command.replace("SITE DATASET", f"roof {row['dataset']}").split())
    assert shell.rows("diagnose", "roof") == []
