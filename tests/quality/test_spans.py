"""Spans of a record against the place's clear sky: their edges, their causes and their prices."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.diagnosis.examination import examine
from catalog.quality.diagnosis.neighbourhood import Station
from catalog.quality.diagnosis.spans import cheapest_spans
from catalog.quality.diagnosis.summary import summary_of_hours
from catalog.quality.findings import as_read, health_of
from catalog.yardstick.expectation import Expectation
from tests.quality import faults
from tests.quality.test_diagnosis import found, stations

NEW_YEAR = 11_323  # 1 January 2001, counted from 1970


@pytest.fixture
def station():
    return stations()[0]


def with_noise(station, ghi, first, days):
    noise = np.random.default_rng(first).uniform(0, 700, len(ghi))
    return np.where(station.during(first, days), noise, ghi)


def spans(findings):
    return [(f.kind, f.first_day - NEW_YEAR, f.last_day - NEW_YEAR) for f in findings]


@given(arrays(float, (6, 3), elements=st.integers(0, 9)), st.integers(0, 9))
def test_the_cut_costs_no_more_than_any_other(cost, edge_cost):
    def total(states):
        return cost[range(6), states].sum() + edge_cost * sum(a != b for a, b in pairwise(states))

    cut, claimed = cheapest_spans(cost, edge_cost)
    states = [state for rows, state in cut for _ in range(rows.start, rows.stop)]
    assert total(states) == claimed == min(map(total, product(range(3), repeat=6)))


@pytest.mark.parametrize("factor", [0.55, 0.75, 1.2, 1.4])
def test_a_record_that_is_wrong_throughout_is_named_and_priced(station, factor):
    (finding,) = found(faults.scaled(station, -1, 400, factor), station.position)
    assert (finding.kind, finding.severity, finding.handled) == ("level", "fault", "still in")
    assert float(finding.remedy.split()[-1]) == approx(1 / factor, rel=0.04)
    # A plane gains more than level ground does, since the beam's share rises with the light.
    assert 0.9 < finding.effect_irradiation_pct / (100 * (factor - 1)) < 1.5


def test_a_sensor_that_is_wrong_for_most_of_the_year_does_not_blame_the_rest(station):
    (finding,) = found(faults.scaled(station, 90, 400, 0.55), station.position)
    assert finding.first_day - NEW_YEAR == approx(90, abs=4)  # overcast days fit either gain
    untouched, touched = np.split(np.array(finding.monthly_effects)[:, 1], [3])
    assert (untouched[:2] == 0).all() and (touched < -35).all()


def test_a_dim_season_is_no_lean_and_no_shade(station):
    findings = found(faults.scaled(station, 135, 80, 0.65), station.position)
    assert spans(findings) == [("level", approx(135, abs=2), approx(214, abs=2))]


def test_a_lean_does_not_hide_a_wrong_gain(station):
    leaning = faults.leaning(station, 20, 180)
    findings = found(station.with_ghi(0.65 * leaning.ghi), station.position)
    assert {finding.kind for finding in findings} == {"level", "tilted"}


def test_blank_nights_join_no_spans(station):
    ghi = np.where(station.records.ghi > 0, station.records.ghi, np.nan)
    ghi = with_noise(station, with_noise(station, ghi, 60, 20), 200, 30)
    findings = found(station.with_ghi(ghi), station.position)
    assert spans(findings) == [("erratic", 60, 79), ("erratic", 200, 229)]


def test_a_sensor_that_fails_in_several_ways_has_one_finding(station):
    ghi = with_noise(station, station.records.ghi, 100, 20)
    ghi = np.where(station.during(120, 10), 0, np.where(station.during(130, 6), 143, ghi))
    assert spans(found(station.with_ghi(ghi), station.position)) == [("erratic", 100, 135)]


@pytest.mark.parametrize("spoil", ["wanders", "is dim too"])
def test_an_offset_is_corrected_only_if_its_span_is_then_sound(station, spoil):
    ghi, during = station.records.ghi, station.during(100, 40)
    wandering_w_m2 = np.random.default_rng(0).uniform(20, 140, 367)[station.day]
    spoilt = ghi + wandering_w_m2 if spoil == "wanders" else 0.5 * ghi + 40
    (finding,) = found(station.with_ghi(np.where(during, spoilt, ghi)), station.position)
    assert (finding.handled, *spans([finding])) == ("left out", ("erratic", 100, 139))


def test_what_costs_less_than_the_noise_is_a_note(station):
    (slight,), (grave,) = (
        examine(faults.constant(station, 100, days, 0), station.position, "measured")
        for days in (2, 30)
    )
    assert [(f.kind, f.severity) for f in (slight, grave)] == [("dead", "note"), ("dead", "fault")]


def test_a_record_that_has_lost_much_of_itself_is_not_sound(station):
    findings = found(faults.constant(station, 150, 300, 0), station.position)
    assert [health_of(findings, days) for days in (3000, 150, 0)] == ["sound", "doubtful", "faulty"]
    assert health_of(map(as_read, findings)) == "faulty"


@pytest.mark.parametrize(("their_tilt", "severity"), [(0, "doubt"), (7, "note")])
def test_a_slight_lean_that_all_the_neighbours_share_is_the_regions_air(
    station, their_tilt, severity
):
    ours, theirs = (faults.leaning(station, tilt, 180) for tilt in (7, their_tilt))
    (lean,) = findings = found(ours, station.position)
    days, their_days = (
        summary_of_hours(ExaminedHours.of(r, station.position)) for r in (ours, theirs)
    )
    among = Station(Expectation(*station.position), days, findings).findings_among([their_days] * 3)
    assert (lean.severity, among[0].kind, among[0].severity) == ("doubt", "tilted", severity)


def test_stuck_days_are_not_also_clipped_and_hide_no_real_cap(station):
    def kinds(records):
        ghi = np.where(station.during(36, 14), 212, records.ghi)
        return [f.kind for f in examine(station.with_ghi(ghi), station.position, "measured")]

    assert kinds(station.records) == ["stuck"]
    ghi = station.records.ghi
    capped = station.with_ghi(np.where(station.during(150, 16), np.minimum(ghi, 700), ghi))
    assert kinds(capped) == ["stuck", "clipped"]
