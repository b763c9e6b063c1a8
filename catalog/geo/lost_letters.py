"""Words whose accented letters were lost to a wrong encoding: `ESTAC?O`, `S\ufffdO PAULO`."""

import math
import re
from functools import lru_cache

from catalog.text.names import fold, name_key

_MARKS = "?\ufffd"
_WORD = rf"(?:[^\W_]|[{_MARKS}])+"
_ACCENTED = "[acdegilnorstuz]"
"""These are the letters that accented ones fold to."""
_MOST_MARKS_FOR_A_LETTER = 3
"""A lost letter may leave a mark for each of its bytes in UTF-8."""
_LEAST_LETTERS_LEFT = 2
_LONGEST_WORD = 40


def has_lost_letters(text: str) -> bool:
    """Return whether the text holds a mark that a wrong encoding leaves for a letter."""
    return any(mark in text for mark in _MARKS)


def could_be(garbled: str, intact: str) -> bool:
    """Return whether a name with lost letters spells the other, case and punctuation aside."""
    words, others = re.findall(_WORD, fold(garbled)), name_key(intact).split()
    return len(words) == len(others) and all(map(_spells, words, others))


def restored(text: str, known_words: frozenset[str]) -> str:
    """Return the text with each garbled word replaced by the shortest known one that it spells.

    If several are equally short, the word stays as it is.
    """

    def restore(word: re.Match[str]) -> str:
        if not has_lost_letters(word[0]) or sum(map(str.isalpha, word[0])) < _LEAST_LETTERS_LEFT:
            return word[0]
        fitting = [known for known in known_words if _spells(fold(word[0]), known)]
        shortest = [known for known in fitting if len(known) == min(map(len, fitting))]
        return shortest[0] if len(shortest) == 1 else word[0]

    return re.sub(_WORD, restore, text) if has_lost_letters(text) else text


def _spells(garbled: str, word: str) -> bool:
    return len(garbled) <= _LONGEST_WORD and bool(_pattern(garbled).fullmatch(word))


@lru_cache(maxsize=256)
def _pattern(garbled: str) -> re.Pattern[str]:
    def letters(marks: re.Match[str]) -> str:
        most = len(marks[0])
        least = math.ceil(most / _MOST_MARKS_FOR_A_LETTER)
        return f"{_ACCENTED}{{{least},{most}}}"

    return re.compile(re.sub(f"[{_MARKS}]+", letters, garbled))
