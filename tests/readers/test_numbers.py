"""The quick ways of cutting and parsing, against Python's own."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.readers.reading import Notes
from catalog.readers.tables.numbers import _plain_numbers, parse_numbers
from catalog.readers.tables.rows import cut_rows
from tests.effort import examples
from tests.readers.loading import load
from tests.samples import DHAKA_KWH, clear_sky, monthly_table, plain_series


def python_number(cell):
    try:
        return float(cell or "nan")
    except ValueError:
        return None


@settings(max_examples=examples(150))
@given(st.lists(st.text("0123456789" * 3 + "-.", max_size=16), min_size=1, max_size=4))
def test_short_decimals_are_the_floats_that_python_reads(texts):
    expected = [python_number(text) for text in texts]
    numbers = _plain_numbers(cut_rows("".join(f"x,{t}\n" for t in texts).encode(), ",", 1).cells(1))
    if None in expected:
        assert numbers is None
    else:
        np.testing.assert_array_equal(numbers, expected)


@given(st.lists(st.from_regex(r"(-?[0-9]{0,4},[0-9]{1,2}|[0-9]{0,4})", fullmatch=True), min_size=1))
def test_decimal_commas_give_the_floats_that_python_reads_with_points(texts):
    cells = cut_rows("".join(f"x;{text}\n" for text in texts).encode(), ";", 1).cells(1)
    numbers = parse_numbers(cells, np.arange(len(texts)), "ghi", Notes())
    np.testing.assert_array_equal(numbers, [python_number(t.replace(",", ".")) for t in texts])


@pytest.mark.parametrize("largest", [1e308, -3.4e38, 9.97e36])
def test_the_largest_float_is_a_missing_value(largest):
    hours = clear_sky(dhaka := (23.7, 90.4), "2021-06-01", 14)
    hours.iloc[100:110] = largest
    with_gap = load(plain_series(hours.mask(hours == largest)), dhaka).data
    np.testing.assert_array_equal(load(plain_series(hours), dhaka).data.ghi, with_gap.ghi)
    months = load(monthly_table([largest, *DHAKA_KWH[1:]])).data
    assert list(months.ghi) == DHAKA_KWH[1:]
