"""A day's load as spreadsheets and hands spoil it: the same load or a refusal, never another."""

import pytest

from catalog.errors import FileError
from catalog.readers.profiles import profile_in

WATTS = [200, 200, 300, 400, 700, 900, 1000, 1200] * 3
KILOWATTS = [watts / 1000 for watts in WATTS]


def load_of(tmp_path, heading, rows):
    (file := tmp_path / "load.csv").write_text("\n".join([heading, *rows]) + "\n")
    return list(profile_in(file, "--load").values)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("load (W),hour", "{watts},{hour}"),
        ("hour,load (W)", '{hour},"{watts:,}"'),
        ("hour,K W", "{hour},{kilowatts}"),
    ],
)
def test_the_same_load_in_another_spelling(tmp_path, heading, row):
    rows = [row.format(hour=h, watts=w, kilowatts=w / 1000) for h, w in enumerate(WATTS)]
    assert load_of(tmp_path, heading, rows) == KILOWATTS


def test_a_lone_column_with_decimal_commas_is_still_read(tmp_path):
    rows = [str(kilowatts).replace(".", ",") for kilowatts in KILOWATTS]
    assert load_of(tmp_path, "Load, kW", rows) == KILOWATTS


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("hour,load (W)", [f"{hour}," for hour in range(24)]),
        ("hour", [str(hour) for hour in range(24)]),
        ("hour,load (W)", [f"{hour or ''},{watts}" for hour, watts in enumerate(WATTS)]),
    ],
)
def test_hours_never_pass_for_values(tmp_path, heading, rows):
    with pytest.raises(FileError):
        load_of(tmp_path, heading, rows)


def test_hours_may_end_in_a_capital_h(tmp_path):
    rows = [f"{hour}H,{watts}" for hour, watts in enumerate(WATTS)]
    assert load_of(tmp_path, "hour,load (W)", rows[::-1]) == KILOWATTS
