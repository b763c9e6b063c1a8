"""Writes a dataset's corrections and exclusions into an export's cells, and reads them back.

An entry reads `1. 2021-06-08 to 2021-12-31: scale 1..1.05 only ghi (new sensor)`. It starts with
its number, so a spreadsheet takes it for neither a formula nor a date, and rows may be sorted.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from urllib.parse import quote, unquote

from catalog.quality.findings import RADIATION, Correction, date_of, day_of
from catalog.store.bulk import batches
from catalog.store.exclusions import Exclusion
from catalog.store.findings import Reasoned
from catalog.text.names import plain_text

# The least and the greatest amount of each change that a user can make: minutes, W/m², a factor.
AMOUNT_LIMITS = {"shift": (-1440, 1440), "offset": (-500, 500), "scale": (1e-6, 1e6)}
# Twenty entries with the longest reasons fit a workbook's cell, and a line that ingest reads.
_ENTRIES_IN_A_CELL = 20
_SEPARATOR = " | "
_EXCLUDED = "excluded"
# What one of the formats would not hand back as it is, and a % that could pass for an escape.
_ESCAPED = re.compile(r'["|\[{]|%(?=[0-9a-fA-F]{2})')
_ENTRY = re.compile(
    r"(?P<number>\d{1,9})\. (?P<first>[-\d]+) to (?P<last>[-\d]+): (?P<action>[a-z]+)"
    r"(?: (?P<amounts>[-+.,e\d]+))?(?: only (?P<only>[a-z,]+))?(?: \((?P<reason>.*)\))?"
)


def correction_cells(corrections: Sequence[Reasoned]) -> list[str]:
    """Return the corrections as the text of cells.

    Unlike `dataset list`, they give every digit of the amounts.
    """
    entries = []
    for correction, reason in corrections:
        amounts = (repr(float(amount)).removesuffix(".0") for amount in correction.values)
        change = f"{correction.action} {_between_amounts(correction.action).join(amounts)}"
        if correction.columns != RADIATION:
            change += f" only {','.join(correction.columns)}"
        first, last = date_of(correction.first_day), date_of(correction.last_day)
        entries.append(_entry(first, last, change, reason))
    return _cells(entries)


def exclusion_cells(exclusions: Sequence[Exclusion]) -> list[str]:
    """Return the exclusions as the text of cells."""
    return _cells(
        [
            _entry(exclusion.first_day, exclusion.last_day, _EXCLUDED, exclusion.reason)
            for exclusion in exclusions
        ]
    )


def corrections_in(cells: Iterable[str]) -> list[Reasoned]:
    """Return the corrections that the cells list, in the order in which they apply.

    Raises ValueError with an entry that cannot be one.
    """
    corrections = []
    for entry in _entries(cells):
        action = entry["action"]
        columns = tuple(entry["only"].split(",")) if entry["only"] else RADIATION
        try:
            amounts = tuple(map(float, (entry["amounts"] or "").split(_between_amounts(action))))
        except ValueError:
            amounts = ()
        if not (_is_possible(action, amounts) and set(columns) <= set(RADIATION)):
            raise ValueError(entry[0])
        first_day, last_day = map(day_of, _dates(entry))
        correction = Correction(first_day, last_day, action, amounts, columns)
        corrections.append(Reasoned(correction, _reason(entry)))
    return corrections


def exclusions_listed_in(cells: Iterable[str]) -> list[Exclusion]:
    """Return the exclusions that the cells list, in order of time.

    Raises ValueError with an entry that cannot be one.
    """
    exclusions: list[Exclusion] = []
    for entry in _entries(cells):
        first, last = _dates(entry)
        if entry["action"] != _EXCLUDED or (exclusions and first <= exclusions[-1].last_day):
            raise ValueError(entry[0])
        exclusions.append(Exclusion(first, last, _reason(entry)))
    return exclusions


def _between_amounts(action: str) -> str:
    return "," if action == "plane" else ".."


def _entry(first: date, last: date, change: str, reason: str | None) -> str:
    because = f" ({_ESCAPED.sub(lambda mark: quote(mark[0]), reason)})" if reason else ""
    return f"{first} to {last}: {change}{because}"


def _cells(entries: Sequence[str]) -> list[str]:
    numbered = (f"{number}. {entry}" for number, entry in enumerate(entries, start=1))
    return [_SEPARATOR.join(batch) for batch in batches(numbered, _ENTRIES_IN_A_CELL)]


def _entries(cells: Iterable[str]) -> list[re.Match[str]]:
    """Return the cells' entries in the order of their numbers.

    One that is repeated, as where pages were joined, counts once.
    """
    by_number: dict[int, re.Match[str]] = {}
    for text in (text.strip() for cell in cells for text in cell.split(_SEPARATOR.strip())):
        entry = _ENTRY.fullmatch(text)
        if entry is None:
            raise ValueError(text)
        first_of_its_number = by_number.setdefault(int(entry["number"]), entry)
        if first_of_its_number[0] != text:
            raise ValueError(text)
    return [by_number[number] for number in sorted(by_number)]


def _dates(entry: re.Match[str]) -> tuple[date, date]:
    try:
        first, last = date.fromisoformat(entry["first"]), date.fromisoformat(entry["last"])
    except ValueError:
        raise ValueError(entry[0]) from None
    if first > last:
        raise ValueError(entry[0])
    return first, last


def _reason(entry: re.Match[str]) -> str | None:
    return plain_text(unquote(entry["reason"] or "")) or None


def _is_possible(action: str, amounts: tuple[float, ...]) -> bool:
    """Say whether a user could have made that correction."""
    if action == "plane":
        return len(amounts) == 2 and 0 <= amounts[0] <= 90 and 0 <= amounts[1] <= 360
    most_amounts = 1 if action == "offset" else 2  # two are the ends of a ramp
    if action not in AMOUNT_LIMITS or not 1 <= len(amounts) <= most_amounts:
        return False
    least, greatest = AMOUNT_LIMITS[action]
    return all(least <= amount <= greatest for amount in amounts)
