"""Put lists and counts into words for messages."""

from collections.abc import Sequence


def listing(names: Sequence[str], most: int = 5) -> str:
    """Return names as a short list in words, such as 'a, b, c and 4 more'."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, such as '1 record' or '8,760 records'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
