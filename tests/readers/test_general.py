"""Tables in no format that we know by name."""

import contextlib
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from catalog.errors import FileError
from tests.effort import examples
from tests.readers.dialects import MONTH_NAMES, TIME_SPELLINGS, dialects
from tests.readers.loading import load, refusal
from tests.samples import (
    DHAKA_KWH,
    GREENSBORO,
    as_records,
    clear_sky,
    greensboro,
    monthly_table,
    plain_series,
)

HOURS = greensboro()["2001-08-10":"2001-08-16"].tz_localize(None)
DAYS = greensboro().ghi.resample("D").mean().tz_localize(None)["2001-01-20":"2001-03-05"]
LOCAL = {"position": GREENSBORO, "tz": "-05:00", "stamp": "start"}
# In each unit, what 1 W/m² gives in an hour.
UNITS = {
    "W/m²": 1,
    "kW/m2": 1e-3,
    "Wh/m2": 1,
    "kWh/m²": 1e-3,
    "kJ/m2": 3.6,
    "MJ/m^2": 3.6e-3,
    "J/cm2": 0.36,
    "langleys": 3600 / 41_840,
}


def hourly(heading="ghi", **more):
    return HOURS[["ghi"]].rename(columns={"ghi": heading}).assign(**more).to_csv(index_label="time")


@settings(max_examples=examples(100))
@given(
    dialects,
    st.sampled_from(TIME_SPELLINGS),
    st.sampled_from(list(UNITS)),
    st.sampled_from(["GHI", "Globalstrahlung", "SolarRad"]),
    st.booleans(),
)
@pytest.mark.slow
def test_an_hourly_series_in_any_dialect_reads_back(dialect, spelling, unit, name, descending):
    headings, spell = spelling
    hours = zip(HOURS.index, HOURS.temp_air.tolist(), HOURS.ghi.tolist(), strict=True)
    rows = [[*spell(time), air, round(ghi * UNITS[unit], 6)] for time, air, ghi in hours]
    rows[30][-1] = None
    content = dialect.written(
        [*headings, "Tair", name],
        [*[""] * len(headings), "°C", unit],
        rows[:: -1 if descending else 1],
    )
    records = load(content, **LOCAL).data
    assert np.array_equal(records.start_s, as_records(HOURS.tz_localize("Etc/GMT+5")).start_s)
    assert records.ghi == approx(
        HOURS.ghi.mask(np.arange(168) == 30).to_numpy(), abs=0.01, nan_ok=True
    )
    assert np.array_equal(records.temperature, HOURS.temp_air)


@settings(max_examples=examples(40))
@given(
    dialects,
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m-%d-%y", "%Y%m%d", "%d-%b-%Y", "%A, %B %d, %Y"]),
    st.sampled_from(["MJ/m2", "Wh/m2", ""]),
)
@pytest.mark.slow
def test_a_daily_series_in_any_dialect_reads_back(dialect, spelling, unit):
    factor = 24 if unit == "Wh/m2" else 0.0864
    rows = [[f"{day:{spelling}}", round(ghi * factor, 4)] for day, ghi in DAYS.items()]
    records = load(dialect.written(["Date", "Radiation"], ["", unit], rows), GREENSBORO).data
    assert records.ghi == approx(DAYS.to_numpy(), abs=0.01)
    assert list(pd.to_datetime(records.solar_middle_s(GREENSBORO[1]), unit="s").floor("D")) == list(
        DAYS.index
    )


@settings(max_examples=examples(50))
@given(dialects, st.sampled_from(list(MONTH_NAMES)), st.booleans())
def test_a_monthly_table_in_any_dialect_reads_back(dialect, language, wide):
    months = MONTH_NAMES[language].split()
    if wide:
        table = (
            ["Station", "Lat", "Lon", *months],
            [""] * 15,
            [["São Tomé", 23.7, 90.4, *DHAKA_KWH]],
        )
    else:
        table = (
            ["Month", "GHI"],
            ["", "kWh/m²/day"],
            [list(row) for row in zip(months, DHAKA_KWH, strict=True)],
        )
    loaded = load(dialect.written(*table), (23.7, 90.4))
    assert (list(loaded.data.month), list(loaded.data.ghi)) == (list(range(1, 13)), DHAKA_KWH)
    assert not wide or (loaded.place.name, loaded.place.latitude) == ("São Tomé", 23.7)


def test_a_workbooks_own_dates_and_the_sheet_that_holds_the_data():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        pd.DataFrame({"About": ["a station"]}).to_excel(book, sheet_name="Notes", index=False)
        HOURS.assign(time=HOURS.index.time).set_axis(HOURS.index.date).to_excel(
            book, sheet_name="Log", index_label="date"
        )
    assert np.array_equal(load(file.getvalue(), **LOCAL).data.ghi, HOURS.ghi)
    with pd.ExcelWriter(file, mode="a", engine="openpyxl") as book:
        (HOURS / 2).to_excel(book, sheet_name="Other", index_label="time")
    assert "--sheet" in refusal(file.getvalue(), **LOCAL)
    assert np.array_equal(load(file.getvalue(), **LOCAL, sheet="other").data.ghi, HOURS.ghi / 2)


def test_a_header_of_two_lines_and_facts_above_it():
    body = HOURS[["ghi", "dhi"]].to_csv(header=False, sep="\t")
    above = "Station: Greensboro\nLatitude: 36°06' N\nLongitude: 79.95 W\nTime zone: UTC-5\n\n"
    loaded = load(f"{above}\tGlobal\tDiffuse\nTime\tradiation\tradiation\n{body}")
    assert (loaded.place.name, loaded.place.latitude, loaded.place.longitude) == (
        "Greensboro",
        *GREENSBORO,
    )
    assert np.array_equal([loaded.data.ghi, loaded.data.dhi], HOURS[["ghi", "dhi"]].T)


@pytest.mark.parametrize(
    "word", ["-999", "-7999", "-99999", "9999", "-9999.9", "NAN", "---", "", "#N/A", "INF"]
)
def test_words_and_codes_for_missing(word):
    text = hourly().replace(
        f"2001-08-10 12:00:00,{HOURS.ghi.iloc[12]}", f"2001-08-10 12:00:00,{word}"
    )
    assert np.array_equal(load(text, **LOCAL).data.ghi, np.delete(HOURS.ghi, 12))


@pytest.mark.parametrize("mark", [",", ".", " "])
def test_thousands_marks_are_not_decimal_marks(mark):
    kj = (HOURS.ghi * 3.6).round().astype(int)
    text = (
        kj.map(lambda value: f"{value:,}".replace(",", mark))
        .rename("GHI (kJ/m2)")
        .to_csv(sep=";", index_label="time")
    )
    assert load(text, **LOCAL).data.ghi == approx(kj.to_numpy() / 3.6)


def test_day_or_month_first_is_asked_where_the_file_leaves_it_open():
    text = HOURS[:"2001-08-12"].to_csv(index_label="time", date_format="%d/%m/%Y %H:%M")
    assert "--date-order dmy or --date-order mdy" in refusal(text, **LOCAL)
    assert (
        load(text, **LOCAL, date_order="dmy").data.start_s[0]
        == pd.Timestamp("2001-08-10 05:00").timestamp()
    )
    assert "line 74" in refusal(
        HOURS.to_csv(index_label="time", date_format="%d/%m/%Y %H:%M"), **LOCAL, date_order="mdy"
    )


def test_a_two_digit_year_in_front_is_not_taken_for_a_day():
    text = DAYS.shift(freq="7305D").to_csv(index_label="date", date_format="%y-%m-%d")
    assert "--date-order ymd" in refusal(text, GREENSBORO)


@pytest.mark.parametrize(("scale", "unit"), [(1, "W/m2"), (1e-3, "kWh/m2"), (3.6e-3, "MJ/m2")])
def test_an_unstated_unit_is_the_only_one_that_gives_a_real_climate(scale, unit):
    loaded = load((greensboro().ghi * scale).rename("rad").to_csv(index_label="time"), GREENSBORO)
    assert loaded.data.ghi == approx(greensboro().ghi.to_numpy())
    assert any(f"only {unit}" in text for text in loaded.notes.assumptions)


def test_a_unit_that_the_climate_cannot_settle_is_asked():
    half_hours = (clear_sky(GREENSBORO, "2021-06-01", 7, "30min") * 0.6).rename(
        columns={"ghi": "rad"}
    )
    assert "--unit W/m2 or --unit Wh/m2" in refusal(plain_series(half_hours), GREENSBORO)


def test_two_candidates_for_ghi_are_listed_and_an_ambiguous_extra_is_left_out():
    assert '"Global 1", "Global 2"' in refusal(
        hourly("Global 1", **{"Global 2": HOURS.ghi}), **LOCAL
    )
    loaded = load(hourly(dhi_a=HOURS.dhi, dhi_b=HOURS.dhi), **LOCAL)
    assert np.isnan(loaded.data.dhi).all()
    assert '--column "dhi=NAME"' in loaded.notes.warnings[0]
    assert np.array_equal(
        load(hourly(dhi_a=0, dhi_b=HOURS.dhi), **LOCAL, column="dhi=DHI_B").data.dhi, HOURS.dhi
    )


@pytest.mark.parametrize(
    "heading",
    [
        "POA irradiance",
        "GHI_clearsky",
        "Clear sky GHI",
        "Global tilted",
        "GHI_Max",
        "Net radiation",
        "UV radiation",
        "Solar elevation",
        "Direct radiation",
        "GTI",
    ],
)
def test_other_radiation_is_never_read_as_ghi(heading):
    assert "--column" in refusal(hourly(heading), **LOCAL)
    assert np.array_equal(load(hourly(**{heading: 7}), **LOCAL).data.ghi, HOURS.ghi)


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_the_step_may_change_within_a_file(stamp):
    parts = [
        clear_sky(GREENSBORO, f"2021-06-{day}", 4, step)
        for day, step in ((1, "1h"), (5, "5min"), (9, "30min"))
    ]
    step_s = np.repeat([3600, 300, 1800], [len(part) for part in parts])
    frame = pd.concat(parts).drop(parts[0].index[[15, 17]])
    step_s = step_s[2:]
    stamped = frame.set_axis(frame.index + pd.to_timedelta(step_s * (stamp == "end"), "s"))
    text = plain_series(stamped.assign(ghi=stamped.ghi * step_s / 1000))
    records = load(text, GREENSBORO, stamp=stamp, unit="kJ/m2").data
    assert np.array_equal(
        [records.start_s, records.duration_s], [as_records(frame).start_s, step_s]
    )
    assert records.ghi == approx(frame.ghi.to_numpy())


def test_duplicates_count_once_and_conflicting_ones_are_flagged():
    lines = hourly().splitlines(keepends=True)
    loaded = load("".join([*lines, lines[0], *lines[20:60], "2001-08-10 12:00:00,1\n"]), **LOCAL)
    assert np.array_equal(loaded.data.ghi, HOURS.ghi)
    assert list(np.flatnonzero(loaded.data.flags & 2)) == [12]
    assert "lines 14 and 211" in loaded.notes.warnings[0]


def test_many_stations_in_one_file(shell):
    places = {"north": (45, 8), "south": (-30, 25)}
    frames = [
        clear_sky(at, "2021-03-01", 10).assign(station=name, lat=at[0], lon=at[1])
        for name, at in places.items()
    ]
    text = plain_series(pd.concat(frames).sort_index())
    rows = shell.rows("ingest", shell.write("a.csv", text))
    assert [(row["site"], row["latitude"], row["records"]) for row in rows] == [
        ("north", 45, 240),
        ("south", -30, 240),
    ]
    assert [row["mean_ghi_kwh_m2_day"] for row in rows] == approx(
        [frame.ghi.mean() * 0.024 for frame in frames], abs=0.001
    )
    unnamed = plain_series(pd.concat(frames).sort_index()[["ghi"]])
    assert "--column site=NAME" in refusal(unnamed, (45, 8))


def test_a_stray_line_is_skipped_aloud_and_a_bad_date_is_refused():
    lines = hourly().splitlines(keepends=True)
    loaded = load("".join([*lines[:50], "Logger restarted\n", *lines[50:]]), **LOCAL)
    assert len(loaded.data) == 168
    assert 'line 51: "Logger restarted"' in loaded.notes.warnings[0]
    assert "line 51" in refusal(
        "".join([*lines[:50], "2001-02-30 10:00:00,5\n", *lines[50:]]), **LOCAL
    )


@st.composite
def mangled(draw, originals):
    content = bytearray(draw(originals).encode())
    scraps = st.sampled_from(
        [b"", b",", b";", b"\n", b'"', b"-", b"9" * 30, b"1e999", b"\xff", b" ", b":", b"/", b"0"]
    )
    for _ in range(draw(st.integers(1, 6))):
        at = draw(st.integers(0, min(len(content), draw(st.sampled_from([150, 900, 10**6])))))
        content[at : at + draw(st.sampled_from([0, 1, 1, 3, 40, 10**6]))] = draw(
            scraps | st.binary(max_size=4)
        )
    return bytes(content)


@settings(max_examples=examples(200))
@given(
    mangled(
        st.sampled_from(
            [
                hourly(),
                plain_series(greensboro()[:72]),
                monthly_table(),
                DAYS.to_csv(date_format="%d/%m/%y"),
            ]
        )
    )
)
@pytest.mark.slow
def test_a_mangled_table_gives_a_result_or_our_own_error(content):
    with contextlib.suppress(FileError):
        assert len(load(content, GREENSBORO).data) > 0
