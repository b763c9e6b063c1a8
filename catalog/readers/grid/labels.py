"""Works out what the labels of a grid's runs are: years, days, hours, places or quantities."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from catalog.errors import FileError
from catalog.readers.grid.axes import YEAR
from catalog.readers.grid.blocks import Run
from catalog.readers.grid.cells import is_word, number_in
from catalog.readers.reading import Notes
from catalog.readers.tables.numbers import parse_numbers, readable_numbers, without_missing_codes
from catalog.readers.tables.vocabulary import (
    field_of,
    is_something_else,
    role_of,
    speaks_of_radiation,
)
from catalog.text.names import name_key, plain_text
from catalog.text.phrases import listing
from catalog.timeseries.arrays import Array
from catalog.timeseries.units import find_unit

STEM_OF_RADIATION = re.compile(r"sol(?!o)|rad(?!i?us)|irra|glob|stra[hl]|рад|инсол|日射|辐射|일사")
"""Matches part of a code or a foreign word, as in "solarav" or "радиация". It is only a clue."""
_FACTS = ("latitude", "longitude", "elevation", "country", "source", "licence", "kind")
_ONE_YEAR = re.compile(rf"(?<![\d.,]){YEAR}(?!\d|[.,]0*[1-9])")
"""Matches a year that is not part of a longer number, as in "GHI 2019"."""
_HOUR = re.compile(r"(\d\d?)(?:[:.]\d\d(?::00)?)? ?h?(?: ?[-–] ?\d\d?(?:[:.]\d\d)? ?h?)?")
"""Matches the label of an hour or a day, such as "7", "07:00" or "7h-8h"."""
_SUMMARY = re.compile(
    r"\b(totals?|sum|mean|average|avg|max\w*|min\w*|median|promedio|media|moyenne|mittel|summe"
    r"|ortalama|toplam)\b"
)
"""Matches a word such as "total", "average" or "maximum"."""
_MOST_RATIO_OF_PLACES = 3
"""The sunniest place on Earth gets less than this many times the dullest."""
_LEAST_COUNTED_LABELS = 8
"""Fewer numbered labels cover neither the hours of daylight nor the days of a month."""
_LEAST_RUNS_WITH_SUMMARY = 4
"""Among fewer runs, one may be the mean or the sum of the others by chance."""
_SHORTEST_PLACE_NAME_CHARS = 3
"""A shorter name in Latin letters is likelier to be the symbol of a quantity."""
_MOST_UNCOUNTED_LABELS = 5
"""Beside the hours or days may stand a few others, such as their total, mean and extremes."""
_MOST_ODD_NAME_SHARE = 0.25
"""A few real places have names like a quantity's, or with a digit in them."""
_SUMMARY_TOLERANCE_SHARE, _SUMMARY_TOLERANCE = 0.003, 0.006
"""A mean or sum is rounded, so it may be off by this share plus this much in the table's unit."""


@dataclass
class Entry:
    """A run with its numbers, and with its labels by what they stand for.

    `parts` are whole numbers by "year", "day" or "hour", and `facts` describe the place.
    """

    run: Run
    numbers: Array
    fault: FileError | None
    parts: dict[str, int] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    place: str = ""
    words: list[str] = field(default_factory=list)

    @property
    def position(self) -> str:
        """Its coordinates as text, which stand for the place where that has no name."""
        return f"{self.facts.get('latitude')},{self.facts.get('longitude')}"

    @property
    def quantity(self) -> str:
        return plain_text(" ".join(self.words))


def labelled(runs: Sequence[Run], notes: Notes) -> list[Entry]:
    """Return an entry for each run that has values, but for totals and means of other runs."""
    entries = [_entry(run) for run in runs]
    entries = [entry for entry in entries if not np.isnan(entry.numbers).all() or entry.fault]
    blocks: dict[tuple[tuple[str, ...], ...], list[Entry]] = {}
    for entry in entries:
        captions = tuple(caption for caption, _ in entry.run.labels)
        blocks.setdefault((captions, entry.run.title), []).append(entry)
    left_out: dict[int, str] = {}
    for (captions, _), block in blocks.items():
        texts = [[entry.run.labels[at][1] for entry in block] for at in range(len(captions))]
        # Numbers count days or hours only where no word tells the runs apart already.
        for at in sorted(range(len(captions)), key=lambda at: not any(map(is_word, texts[at]))):
            left_out |= _take_labels(captions[at], texts[at], block, left_out)
    if len({entry.position for entry in entries}) > 1:
        for entry in entries:
            entry.place = entry.place or entry.position
    _take_titles(entries)
    if left_out:
        names = listing([f'"{text}"' for text in dict.fromkeys(left_out.values())])
        notes.assume(f"Left out, as a summary of the others: {names}.")
    return [entry for entry in entries if id(entry) not in left_out]


def _entry(run: Run) -> Entry:
    texts = [parts[0] if (parts := number_in(cell)) else cell for cell in run.cells]
    written = np.array([text.encode() for text in texts])
    heading = " ".join(text for _, text in run.labels).strip() or f"column {run.number}"
    try:
        numbers, fault = parse_numbers(written, np.array(run.lines), heading, Notes()), None
    except FileError as error:
        numbers, fault = readable_numbers(written), error
    if run.uneven_line:
        fault = FileError(
            "this line has more or fewer cells than the others, so its values may be shifted. "
            'Write "-" for each that is missing.',
            line=run.uneven_line,
        )
    return Entry(run, without_missing_codes(numbers), fault)


def _take_labels(
    caption: str, texts: Sequence[str], block: Sequence[Entry], left_out: Mapping[int, str]
) -> dict[int, str]:
    """Give each entry its label of one row or column. Returns the summaries among them, by id."""
    kind, pairs = field_of(caption), list(zip(block, texts, strict=True))
    pairs = [(entry, text) for entry, text in pairs if id(entry) not in left_out]
    if kind in _FACTS and (kind != "source" or len(set(texts)) == 1):
        for entry, text in pairs:
            entry.facts[kind] = text
        return {}
    is_told_apart = len({(e.place, e.quantity, *e.parts.values()) for e, _ in pairs}) == len(pairs)
    if part := _part_of_time(kind, texts, may_count=not is_told_apart):
        name, numbers = part
        return _take_part_of_time(name, numbers, pairs)
    summaries = {id(entry): text for entry, text in pairs if _is_summary(entry, text, block)}
    named = [(entry, text) for entry, text in pairs if id(entry) not in summaries]
    is_numbering = not any(map(is_word, texts))
    if is_numbering and is_told_apart and kind != "code":
        return {}
    if kind in ("name", "site", "code") or _are_places(named):
        for entry, text in named:
            name = re.sub(r"\(.*?\)|\[.*?\]", "", text) if find_unit(text) else text
            if kind != "code" or not entry.place:
                entry.place = name.strip()
            if name != text:
                entry.words.append(text.removeprefix(name).strip())
        return summaries
    says_nothing = len(set(texts)) == 1 and not (role_of(texts[0]) or find_unit(texts[0]))
    for entry, text in pairs:
        is_needless = says_nothing and entry.words and len(block) > 1
        if text and not is_needless:
            entry.words.append(text)
    return {}


def _take_part_of_time(
    name: str, numbers: Mapping[str, int], pairs: Sequence[tuple[Entry, str]]
) -> dict[int, str]:
    """Give each entry its year, day or hour. Those without one are returned as summaries, by id."""
    summaries = {}
    for entry, text in pairs:
        if text in numbers:
            entry.parts[name] = numbers[text]
            rest = _ONE_YEAR.sub("", text).strip(" _-") if name == "year" else ""
            if len(rest) > 2:
                entry.words.append(rest)
        else:
            entry.words.append(text)
            if not role_of(text):
                summaries[id(entry)] = text or "unnamed"
    return summaries


def _part_of_time(
    kind: str | None, texts: Sequence[str], *, may_count: bool
) -> tuple[str, dict[str, int]] | None:
    """If the labels are years, days or hours, return which, and the number of each text."""
    distinct = set(texts) - {""}
    years = {t: int(in_text[0]) for t in distinct if len(in_text := _ONE_YEAR.findall(t)) == 1}
    is_year_alone = any(not is_word(text) for text in years)
    are_most = kind == "year" or 2 * len(years) >= len(distinct) - 2
    if kind != "code" and are_most and (is_year_alone or len(set(years.values())) > 1):
        return "year", years
    counts = {text: int(match[1]) for text in distinct if (match := _HOUR.fullmatch(text))}
    if (
        len(counts) < _LEAST_COUNTED_LABELS
        or len(counts) < len(distinct) - _MOST_UNCOUNTED_LABELS
        or not (may_count or kind in ("day", "hour"))
    ):
        return None
    highest, is_clock = max(counts.values()), any(map(is_word, counts))
    if kind in ("day", "date", "month", None) and 28 <= highest <= 31 and not is_clock:
        return "day", counts
    is_hourly = len(set(counts.values())) == len(counts) == highest - min(counts.values()) + 1
    if is_hourly and highest <= 24 and (kind in ("hour", "time") or is_clock or len(counts) == 24):
        return "hour", counts
    return None


def _is_summary(entry: Entry, text: str, block: Sequence[Entry]) -> bool:
    """Say whether it is named as a summary, or is the first or last and the others' mean or sum."""
    if _SUMMARY.search(name_key(text)):
        return True
    if len(block) < _LEAST_RUNS_WITH_SUMMARY or not (entry is block[0] or entry is block[-1]):
        return False
    if any(other.run.months != entry.run.months for other in block):
        return False
    others = np.array([other.numbers for other in block if other is not entry])
    total = np.nansum(others, axis=0)
    mean = total / np.maximum((~np.isnan(others)).sum(axis=0), 1)
    is_varied = not np.allclose(others, mean, rtol=0.02, equal_nan=True)
    return is_varied and any(
        np.allclose(entry.numbers, summary, _SUMMARY_TOLERANCE_SHARE, _SUMMARY_TOLERANCE)
        for summary in (mean, total)
    )


def _are_places(pairs: Sequence[tuple[Entry, str]]) -> bool:
    """Say whether the labels are several plain names, of runs that are alike in size."""
    names = {re.sub(r"\(.*?\)|\[.*?\]", "", text).strip() for _, text in pairs}
    if len(names) < 2 or len({find_unit(text) for _, text in pairs}) > 1:
        return False
    odd = [
        name
        for name in names
        if speaks_of_radiation(name)
        or role_of(name)
        or STEM_OF_RADIATION.search(name.lower())
        or is_something_else(name)
        or re.search(r"[\d_%]", name)
        or (len(name) < _SHORTEST_PLACE_NAME_CHARS and name.isascii())
    ]
    if len(odd) > _MOST_ODD_NAME_SHARE * len(names) or "ghi" in map(role_of, odd):
        return False
    sizes: dict[str, float] = {}
    for entry, text in pairs:
        sizes.setdefault(text, float(np.nanmax(entry.numbers, initial=0)))
    low, high = np.percentile(list(sizes.values()), [5, 95], method="nearest")
    return bool(high < _MOST_RATIO_OF_PLACES * low)


def _take_titles(entries: Sequence[Entry]) -> None:
    """Take the titles of blocks as labels too, where nothing else tells the blocks apart."""
    titles_by_key: dict[object, set[tuple[str, ...]]] = {}
    for entry in entries:
        first = entry.run.months[0]
        key = entry.place, entry.quantity, *entry.parts.values(), first.year, first.month
        titles_by_key.setdefault(key, set()).add(entry.run.title)
    if all(len(titles) == 1 for titles in titles_by_key.values()):
        return
    titles = {entry.run.title for entry in entries}
    shared = set.intersection(*map(set, titles))
    texts = [" ".join(t for t in e.run.title[-2:] if t not in shared) for e in entries]
    _take_labels("", [re.sub(r"^[^:]{1,12}:\s*", "", text) for text in texts], entries, {})


def year_in(title: Sequence[str]) -> int:
    """Return the year that the title names, or 0 unless it names exactly one."""
    years = set(_ONE_YEAR.findall(" ".join(title)))
    return int(years.pop()) if len(years) == 1 else 0
