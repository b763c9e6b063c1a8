"""Parse a system's size and sums of money, as people type them."""

import re

from catalog.errors import UsageError
from catalog.text.numerals import number_with_point_or_comma

_SIZE_LIMIT_KWP = 1e9
"""A terawatt, far above any real array. It keeps out infinity."""
_MONEY_LIMIT = 1e12
"""Far above any real price or cost of a visit. It keeps out infinity."""
_MAY_BE_THOUSANDS = re.compile(r"\+?[1-9]\d{0,2},\d{3}")


def parse_kwp(given: float | str) -> float:
    """Return a PV array's power in kW, or refuse what is no positive number."""
    kwp = _unambiguous_number(given, "--kwp")
    if not 0 < kwp < _SIZE_LIMIT_KWP:
        raise UsageError(f'--kwp takes a positive number, the array\'s power in kW, not "{given}".')
    return kwp


def parse_money(given: float | str, flag: str) -> float:
    """Return a price or a cost, which may be zero. A refusal names `flag`."""
    amount = _unambiguous_number(given, flag)
    if not 0 <= amount < _MONEY_LIMIT:
        raise UsageError(f'{flag} takes a positive number, not "{given}".')
    return amount


def _unambiguous_number(given: float | str, flag: str) -> float:
    """Return the number, but refuse one such as "1,500", whose comma has two readings."""
    text = str(given).strip()
    number = number_with_point_or_comma(text)
    if _MAY_BE_THOUSANDS.fullmatch(text):
        raise UsageError(
            f'{flag} "{text}" may mean {text.replace(",", "")} or {number:g}. Write one of those.'
        )
    return number
