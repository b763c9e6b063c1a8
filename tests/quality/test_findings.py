"""A finding's warning says what is wrong, what it costs and what to do, in that order."""

from dataclasses import replace

import pytest

from catalog.quality.findings import Finding, correct_command, exclude_command

DIM = Finding(
    "level", "fault", 0, 30, "GHI reads low.", effect_tilt_deg=-1.0, effect_irradiation_pct=-9.4
)
WHAT = "Level, 1970-01-01 to 1970-01-31: GHI reads low."
EFFECTS = "the tilt by -1.0° and the irradiation by -9.4%"


@pytest.mark.parametrize(
    ("remedy", "ending"),
    [
        (correct_command(0, 30, "--scale 1.3"), "--scale 1.3` to correct it."),
        (exclude_command(0, 30), "--to 1970-01-31` to leave those days out."),
        (None, "%. Check the data against their source."),
    ],
)
def test_a_fault_that_is_still_in_ends_with_what_to_do(remedy, ending):
    warning = replace(DIM, remedy=remedy).sentence("roof", "series")
    assert warning.startswith(f"{WHAT} The fault is still in the data, and moves {EFFECTS}.")
    assert warning.endswith(ending)
    assert warning.count("roof") == (1 if remedy else 0)


def test_a_doubt_is_only_a_suspected_fault():
    warning = replace(DIM, severity="doubt").sentence("roof", "series")
    assert "The suspected fault is still in the data" in warning


def test_a_fault_that_is_dealt_with_says_what_it_would_have_cost():
    warning = replace(DIM, handled="left out").sentence("roof", "series")
    assert warning == f"{WHAT} It is left out, and would otherwise move {EFFECTS}."


def test_no_cost_is_stated_where_none_is_known():
    warning = Finding("level", "fault", 0, 30, "GHI reads low.", "corrected").sentence("a", "b")
    assert warning == f"{WHAT} It is corrected."
