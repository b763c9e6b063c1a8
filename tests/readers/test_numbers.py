"""The quick ways of cutting and parsing, against Python's own."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.readers.reading import Notes
from catalog.readers.tables.numbers import _plain_numbers, parse_numbers
from catalog.readers.tables.rows import cut_rows
from tests.effort import examples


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
