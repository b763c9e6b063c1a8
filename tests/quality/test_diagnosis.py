"""The checks themselves, on pvlib's typical years with faults of our own making."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from catalog.quality.corrections import corrected
from catalog.quality.diagnosis.examination import examine
from catalog.timeseries.records import Records
from scripts.reference_years import PVLIB_YEARS, daily_means, sound_years
from tests.quality import faults
from tests.quality.faults import FAULTS, Station
from tests.samples import real_file


@cache
def stations():
    """Greensboro, Sand Point, Miami."""
    return list(map(Station.of, sound_years(PVLIB_YEARS)))


@cache
def brisbane():
    return Station.of(*sound_years([real_file("providers/brisbane-nsrdb-utc.csv")]))


def found(records, position, kind="measured", reference=None):
    return [f for f in examine(records, position, kind, reference) if f.severity != "note"]


def test_sound_years_get_no_finding():
    for station in stations():
        records, position = station.records, station.position
        for form in (records, station.with_ghi(records.ghi), daily_means(records, position[1])):
            assert found(form, position) == []


@pytest.mark.parametrize(("kind", "size"), FAULTS)
@pytest.mark.parametrize("south", [False, True], ids=["north", "south"])
def test_each_fault_gets_its_name_and_no_other(kind, size, south):
    station, (make, cases) = brisbane() if south else stations()[0], FAULTS[kind, size]
    for case in cases:
        findings = examine(make(station, *case), station.position, "measured")
        named = [finding for finding in findings if finding.kind == kind]
        assert named and all(f in named or f.severity == "note" for f in findings), case
        # One year's result is uncertain by some 2.5° and 7%, so a fault beyond half that is told.
        cost = max(
            max(abs(f.effect_tilt_deg) / 1.4, abs(f.effect_irradiation_pct) / 3.2) for f in named
        )
        assert cost < 1 or any(finding.severity != "note" for finding in named), case


@given(
    st.integers(5, 300),
    st.integers(10, 55),
    st.sampled_from(
        [(faults.late, 120), (faults.late, -60), (faults.scaled, 1e-3), (faults.offset, 30)]
    ),
)
@pytest.mark.slow
def test_what_is_corrected_comes_back_as_it_was(first, days, fault):
    station, (make, size) = stations()[0], fault
    records = make(station, first, days, size)
    findings = examine(records, station.position, "measured")
    corrections = [change for finding in findings for change in finding.mends]
    restored = corrected(records, corrections, station.position)
    at = np.searchsorted(station.records.start_s, restored.start_s)
    wrong = np.abs(restored.ghi - station.records.ghi[at]) > 1
    assert wrong.sum() <= 2 * 24


def test_sizes_dates_and_effects():
    station = stations()[0]
    (step,) = found(faults.scaled(station, 181, 200, 0.65), station.position)
    assert step.first_day - step.last_day == approx(-183, abs=2)
    assert float(step.remedy.split()[-1]) == approx(1 / 0.65, rel=0.05)
    # By pvlib, the year gives 32.1° and 1,777 kWh/m², and with this step 25.7° and 1,402.
    assert (step.effect_tilt_deg, step.effect_irradiation_pct) == approx((-6.4, -21.1), abs=1.5)
    lean, *_ = (
        f
        for f in examine(faults.leaning(station, 20, 250), station.position, "measured")
        if f.kind == "tilted"
    )
    assert list(map(float, lean.remedy.split()[-1].split(","))) == approx([20, 250], abs=5)


def test_swapped_latitude_and_longitude():
    for station in stations():
        (finding,) = found(*faults.misplaced(station, -7), kind="satellite")
        assert (finding.kind, "swapped" in finding.evidence) == ("position", True)


def test_modelled_data_get_no_sensor_checks():
    station = stations()[0]
    assert found(faults.scaled(station, 100, 45, 0.08), station.position, "satellite") == []
    for records in (
        faults.swapped(station, "dni", "dhi"),
        replace(station.records, dni=0 * station.records.dni, dhi=0 * station.records.dhi),
    ):
        assert [f.kind for f in found(records, station.position, "typical-year")] == ["columns"]


def test_daily_sums_get_the_checks_that_they_can_bear():
    station = stations()[0]
    for kind, case in (
        ("dead", (90, 8, 0)),
        ("covered", (90, 30, 0.08)),
        ("gain-step", (180, 200, 0.6)),
        ("unit-change", (200, 200, 3.6)),
    ):
        days = daily_means(faults.scaled(station, *case), station.position[1])
        assert [f.kind for f in found(days, station.position)] == [kind]


def test_a_reference_series_shows_a_step_that_a_clear_sky_cannot():
    station = stations()[1]
    noise = np.random.default_rng(1).normal(1, 0.03, 366)[station.day]
    reference, records = (
        station.with_ghi(station.records.ghi * noise),
        faults.scaled(station, 170, 200, 0.9),
    )
    assert (
        found(records, station.position)
        == found(station.records, station.position, reference=reference)
        == []
    )
    (step,) = found(records, station.position, reference=reference)
    assert (step.kind, float(step.remedy.split()[-1])) == ("gain-step", approx(1 / 0.9, abs=0.02))


@given(
    st.floats(-90, 90),
    st.sampled_from([60, 3600, 10_800, 86_400]),
    st.integers(1, 3000),
    st.sampled_from([0, -5, 400, np.nan]),
    st.booleans(),
)
def test_no_record_is_too_odd_to_examine(latitude, step_s, count, level, varied):
    ghi = np.random.default_rng(count).uniform(0, 2, count) ** varied * level
    records = Records.of(
        1_600_000_000 + step_s * np.arange(count), step_s, ghi=ghi, dni=ghi, dhi=ghi / 3
    )
    findings = examine(records, (latitude, 10), "measured")
    assert all(f.first_day <= f.last_day and "nan" not in f.evidence for f in findings)
    corrected(records, [change for f in findings for change in f.mends], (latitude, 10))
