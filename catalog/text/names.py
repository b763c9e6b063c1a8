"""Clean, fold and match the names that people type."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from catalog.errors import UsageError

Names = str | Sequence[str] | None
LONGEST_SLUG = 80
_WITHOUT_DECOMPOSITION = str.maketrans(
    {"ı": "i", "ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "þ": "th", "ð": "d"}
)


def fold(text: str) -> str:
    """Return the text without case or accents, for matching what people type."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_WITHOUT_DECOMPOSITION)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """Return the text's folded words, one space apart, as a key for comparing names."""
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def slugify(text: str) -> str:
    """Return the folded words joined by hyphens, or "" if there are none. A decimal point stays."""
    words = re.findall(r"[^\W_]+(?:(?<=\d)\.\d[^\W_]*)?", fold(text))
    return "-".join(words)[:LONGEST_SLUG].rstrip("-.")


def checked_slug(text: str, flag: str) -> str:
    """Return the text's slug, or refuse a text that has none. The refusal names `flag`."""
    if slug := slugify(text):
        return slug
    raise UsageError(f'{flag} needs a letter or a digit, and "{text}" has none.')


def plain_text(text: str, longest: int = 200) -> str:
    """Return one printable line, so that no control character reaches a terminal or a database."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(text.split())[:longest]


def names(given: Names) -> tuple[str, ...]:
    """Return one name, several or none as a tuple."""
    return (given,) if isinstance(given, str) else tuple(given or ())
