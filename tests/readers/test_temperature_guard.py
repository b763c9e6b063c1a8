"""A temperature that no climate has is never used."""

from warnings import catch_warnings, simplefilter

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import catalog
from catalog.readers.reading import Exported, Months, Notes, Origin, Place, Reading, Series, Values
from catalog.readers.temperature_guard import guarded_months, guarded_reading, guarded_series
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.records import Records
from tests.readers.loading import load
from tests.samples import DHAKA_KWH, GREENSBORO, clear_sky

SEASON = -np.cos(np.arange(12) * np.pi / 6)
HOURS = pd.date_range("2021-01-01", periods=8760, freq="h")


def as_months(celsius, latitude_deg):
    month, notes = np.arange(1, 13), Notes()
    rows = MonthRows(0 * month, 0 * month, month, *np.ones((3, 12)), celsius, np.ones(12))
    months = Months(rows, month, [Place(latitude=latitude_deg)], [None], [Origin()])
    return guarded_months(months, None, notes).rows.temperature, notes.warnings


def as_hours(celsius, latitude_deg):
    hourly, notes = celsius[HOURS.month - 1], Notes()
    face_s = HOURS.to_numpy("datetime64[s]").astype(np.int64)
    series = Series(Place(), np.arange(8760), face_s, {"temperature": Values("T", hourly)})
    column = guarded_series(series, latitude_deg, notes).values.get("temperature")
    kept = column.numbers if column else np.nan * hourly
    return pd.Series(kept).groupby(HOURS.month).mean().to_numpy(), notes.warnings


@pytest.mark.parametrize("guard", [as_months, as_hours])
class TestBothKinds:
    @pytest.mark.parametrize(
        ("latitude_deg", "mean_c", "swing_k"),
        [(36.5, 27, 15.5), (14.2, 35, 4), (63.5, -17, 34), (-78.5, -53, -22), (42.9, 15, 21)],
        ids=["Death Valley", "Dallol", "Oymyakon", "Vostok", "Turpan"],
    )
    def test_the_harshest_climates_are_kept(self, guard, latitude_deg, mean_c, swing_k):
        kept, warnings = guard(mean_c + swing_k * SEASON, latitude_deg)
        assert kept == approx(mean_c + swing_k * SEASON) and not warnings

    @pytest.mark.parametrize(
        ("latitude_deg", "mean", "swing", "hint"),
        [
            (36, 288, 11, "kelvins"),
            (36, 59, 20, "°F"),
            (64, 41, 10, "°F"),
            (71, 12, 28, "°F"),
            (36, -258, 11, "Check its unit"),
            (36, 150, 110, "Check its unit"),
            (5, 42, 1, "°F"),
            (50, -70, 5, "Check its unit"),
        ],
    )
    def test_another_unit_is_left_out_whole(self, guard, latitude_deg, mean, swing, hint):
        kept, warnings = guard(mean + swing * SEASON, latitude_deg)
        assert np.isnan(kept).all() and hint in warnings[0]

    @pytest.mark.parametrize("mark", [-999, 99.9, 250])
    def test_a_stray_value_is_left_out_alone(self, guard, mark):
        celsius = 15 + 10 * SEASON
        kept, warnings = guard(np.where(np.arange(12) == 3, mark, celsius), 36)
        assert np.isnan(kept[3]) and np.delete(kept, 3) == approx(np.delete(celsius, 3))
        assert "no climate has" in warnings[0]

    def test_nothing_is_said_of_no_temperature(self, guard):
        kept, warnings = guard(np.full(12, np.nan), None)
        assert np.isnan(kept).all() and not warnings


def test_a_series_in_a_table_is_guarded():
    ghi = clear_sky(GREENSBORO, "2021-03-01", 30).ghi
    rows = "".join(f"{time.isoformat()},{value:.1f},55\n" for time, value in ghi.items())
    loaded = load("time,ghi,temperature\n" + rows, GREENSBORO)
    assert np.isnan(loaded.data.temperature).all() and "°F" in loaded.notes.warnings[0]


def test_months_in_a_table_are_guarded():
    rows = "".join(f"{month},{ghi},55\n" for month, ghi in enumerate(DHAKA_KWH, 1))
    loaded = load("month,ghi (kWh/m2/day),temperature\n" + rows, (23.7, 90.4))
    assert np.isnan(loaded.data.temperature).all() and "°F" in loaded.notes.warnings[0]


def test_kelvins_in_a_data_frame_give_the_yield_of_no_temperature():
    def yield_kwh_kwp(**columns):
        frame = pd.DataFrame({"ghi": DHAKA_KWH, **columns})
        return catalog.optimize(frame, 23.7, strategy="fixed", objective="pv").ac_kwh_kwp[0]

    with catch_warnings(record=True):
        simplefilter("always")
        assert yield_kwh_kwp(temp_air=299) == yield_kwh_kwp() != yield_kwh_kwp(temp_air=35)


def test_exported_records_are_guarded():
    records = Records.of(np.arange(48) * 3600, 3600, temperature=np.full(48, 288.0))
    none, notes = np.zeros(48, bool), Notes()
    exported = Exported(Place(), "old", Origin(), False, records, none, none)
    reading = guarded_reading(Reading("exported", Origin(), exported=[exported]), None, notes)
    assert np.isnan(reading.exported[0].records.temperature).all()
    assert "kelvins" in notes.warnings[0]
