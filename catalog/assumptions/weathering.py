"""Dust and snow on the collector, as a user states them."""

from collections.abc import Sequence
from typing import Literal

from catalog.errors import UsageError
from catalog.text.numerals import number_with_point
from catalog.text.typed import comma_separated, fraction

Monthly = float | str | Sequence[float] | None
Snow = tuple[float, ...] | Literal["data"] | None
_MOST_SOILING, _MOST_SNOWFALL_CM = 0.9, 1500
"""A month's value beyond these is likelier to be in another unit."""
_DECIMALS = 2
"""The decimals kept of a percentage or a snowfall. More would only lengthen the model's key."""


def parse_soiling(given: Monthly) -> tuple[float, ...] | None:
    """Parse the share that dust costs a flat plane: one for the year, or one for each month."""
    if given is None:
        return None
    shares = tuple(map(fraction, comma_separated(given)))
    if len(shares) not in (1, 12) or not all(0 <= share <= _MOST_SOILING for share in shares):
        raise UsageError(
            "--soiling takes what dust costs a flat plane: one share up to 90%, such as 8%, or "
            f'twelve separated by commas, not "{given}".'
        )
    shares = tuple(round(share, _DECIMALS + 2) for share in shares)
    return shares if any(shares) else None


def parse_snow(given: Monthly) -> Snow:
    """Parse twelve monthly snowfalls in cm, or "data" for the dataset's snow."""
    if given is None:
        return None
    if str(given).lower() == "data":
        return "data"
    falls_cm = tuple(map(number_with_point, comma_separated(given)))
    if len(falls_cm) != 12 or not all(0 <= fall <= _MOST_SNOWFALL_CM for fall in falls_cm):
        raise UsageError(
            '--snow takes "data", or twelve snowfalls in cm separated by commas, from 0 to '
            f'{_MOST_SNOWFALL_CM}, not "{given}".'
        )
    falls_cm = tuple(round(fall, _DECIMALS) for fall in falls_cm)
    return falls_cm if any(falls_cm) else None
