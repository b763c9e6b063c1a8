import pandas as pd
import pytest
from pytest import approx

from tests.readers.loading import load, refusal
from tests.samples import monthly_table

RIO = (-22.9, -43.2)
MJ_PER_W = 0.0864


def days(**columns):
    return pd.DataFrame(columns, pd.date_range("2021-05-14", periods=3)).to_csv(index_label="date")


@pytest.mark.parametrize(
    "columns",
    [
        {"sunshine": 7.1},
        {"sunshine duration (min)": 426},
        {"Overcast": 1, "Cloudy I": 0.5, "Cloudy II": 2.5, "Sunny I": 2.5, "Sunny II": 4},
    ],
)
def test_rio_in_may_as_in_fao_56(columns):
    # FAO 56, Example 10: 7.1 h of sunshine on 15 May give 14.5 MJ/m².
    loaded = load(days(**columns), RIO)
    assert loaded.data.ghi[1] * MJ_PER_W == approx(14.5, abs=0.15)
    assert "Ångström-Prescott" in loaded.notes.assumptions[-1]


def test_the_coefficients_are_settable():
    # The same example has 25.1 MJ/m² above the atmosphere, and a day of 10.9 h.
    loaded = load(days(sunshine=7.1), RIO, angstrom="0.18,0.6")
    assert loaded.data.ghi[1] * MJ_PER_W == approx((0.18 + 0.6 * 7.1 / 10.9) * 25.1, abs=0.15)


def test_measured_radiation_comes_before_sunshine_unless_asked():
    text = days(**{"sunshine": 7.1, "ghi (MJ/m2)": [10, 11, 12]})
    assert load(text, RIO).data.ghi[1] * MJ_PER_W == approx(11)
    assert load(text, RIO, column="sunshine=sunshine").data.ghi[1] * MJ_PER_W == approx(
        14.5, abs=0.15
    )


def test_tenths_of_hours_are_not_taken_for_hours():
    assert "not hours of sunshine" in refusal(days(sunshine=71), RIO)


def test_monthly_sunshine_makes_a_dataset_labelled_estimated(shell):
    row = shell.row(
        "ingest",
        shell.write("a.csv", monthly_table([220] * 12, "rio", RIO, "hours")),
        "--kind",
        "measured",
    )
    assert (row["dataset"], row["kind"]) == ("sunshine", "estimated")
    assert shell.rows("radiation", "rio")[4]["ghi_kwh_m2_day"] * 3.6 == approx(14.5, abs=0.15)
    assert "estimated" in shell.row("optima")["note"]
