"""A test on one field of a row, as `--where` takes it."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from catalog.answers.answer import Row
from catalog.answers.field_types import type_of
from catalog.errors import UsageError
from catalog.text.numerals import number_with_point_or_comma

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_SHAPE = re.compile(rf"\s*(\w+)\s*({'|'.join(OPERATORS)})=?([^\x00]*)")
_IN_LOWER_CASE = ("site", "dataset", "strategy", "facing", "basis", "health")


@dataclass(frozen=True)
class Condition:
    """A comparison of one field with a value, such as `tilt_deg>30`.

    A `value` of None stands for an empty field, which is neither less nor more than any other.
    """

    field: str
    operator: str
    value: str | float | bool | None

    @classmethod
    def parse(cls, text: str) -> "Condition":
        """Return the condition that the text states, or raise a UsageError."""
        if not (match := _SHAPE.fullmatch(text)):
            raise UsageError(
                f"--where takes a field, one of {' '.join(OPERATORS)} and a value, such as "
                f'tilt_deg>30 or health=sound, not "{text}".'
            )
        field, sign, word = match[1], match[2], match[3].strip()
        if not word and sign not in ("=", "!="):
            raise UsageError(f"--where needs a value after {field}{sign}.")
        return cls(field, sign, _value(field, word) if word else None)

    def holds(self, row: Row) -> bool:
        """Say whether the row meets the condition."""
        cell = row[self.field]
        # An `albedo` may be the word "data", which is neither less nor more than a number.
        is_comparable = cell is not None and self.value is not None and cell != "data"
        if is_comparable or self.operator in ("=", "!="):
            return bool(OPERATORS[self.operator](cell, self.value))
        return False


def _value(field: str, word: str) -> str | float | bool:
    """Return the word as a value of the field's type, in the case in which it is stored."""
    kind = type_of(field, "optima")
    if kind is str:
        word = word.lower() if field in _IN_LOWER_CASE else word
        return word.upper() if field == "country" else word
    if kind is bool and word.lower() in ("true", "false"):
        return word.lower() == "true"
    if kind is not bool and math.isfinite(number := number_with_point_or_comma(word)):
        return number
    wanted = "true or false" if kind is bool else "a number"
    raise UsageError(
        f'--where takes {wanted} for "{field}", not "{word}". Check the field\'s name.'
    )
