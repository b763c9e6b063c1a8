"""Reads what the text above a table says of its columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from catalog.readers.tables.table import Column
from catalog.text.names import name_key
from catalog.timeseries.units import is_per_area

_LONGEST_LEGEND_CHARS = 300
_MARKS = ' \t"#*%!/'
_GAP = r"[\s\"]*[-=:,;\s][-=:,;\s\"]*"
"""Matches what stands between a name and its legend, such as " = " or ": "."""
_NUMBERED_NAME = re.compile(
    r"(?i)(?:col(?:umn)?|field|spalte|c)?\.? ?(\d{1,3})[-:.)=,;\s]+([^\W\d].*)"
)
"""Matches a numbered column and its name, such as "Column 3: GHI" or "3) global radiation"."""
_LIST_OPENING = re.compile(
    r"(?i)(?:\w+ ){0,2}(?:columns?|fields|variables|parameters|spalten)\b[^:]*:?"
)
"""Matches the words before a list of names, such as "Columns:" or "The data fields are:"."""
_LEAST_LEGENDS = 2
"""One line alone may be a title that happens to start with a column's name."""
_SHORTEST_CASELESS_NAME_CHARS = 4
"""Shorter names, such as t and T, may differ only in case."""


def with_legends(columns: Sequence[Column], lines: Sequence[str]) -> list[Column]:
    """Return the columns with what the lines say of each.

    Such lines are "Q = global radiation" and "long_name,q,Global radiation,kJ/m2".
    """
    texts_by_name: dict[str, list[str]] = {
        _key(column.name): [] for column in columns if column.name
    }
    for line in lines:
        words = re.split(_GAP, line.strip(_MARKS)[:_LONGEST_LEGEND_CHARS], maxsplit=2)
        # The name comes first, or after a keyword in lower case such as long_name.
        possible_names = words[:-1] if words[0].islower() else words[:-1][:1]
        for name in possible_names:
            if _key(name) in texts_by_name:
                texts_by_name[_key(name)].append(line[line.index(name) + len(name) :])
                break
    legends = {
        name: max(texts, key=lambda text: (is_per_area(text), len(text)))[:_LONGEST_LEGEND_CHARS]
        for name, texts in texts_by_name.items()
        if texts
    }
    if len(legends) < _LEAST_LEGENDS:
        return list(columns)
    return [replace(column, legend=legends.get(_key(column.name), "")) for column in columns]


def _key(name: str) -> str:
    """Return the form in which a column's name is compared."""
    return name if len(name) < _SHORTEST_CASELESS_NAME_CHARS else name_key(name)


def names_in_comments(lines: Sequence[str], width: int) -> list[str]:
    """Return the names for a table with no header, or blanks if the comments give none.

    They come from a numbered list, or from one under "Columns:".
    """
    texts = [text for line in lines if re.search(r"\w", text := line.strip(_MARKS + ",;"))]
    numbered = {int(match[1]): match[2] for text in texts if (match := _NUMBERED_NAME.match(text))}
    if len(numbered) >= max(2, width // 2):
        first = 0 if 0 in numbered else 1
        return [numbered.get(first + index, "") for index in range(width)]
    for at, text in reversed(list(enumerate(texts))):
        if announcing := _LIST_OPENING.match(text):
            rest = text[announcing.end() :].strip()
            lists = [re.split("[,;\t]", rest), rest.split()] if rest else [texts[at + 1 :][:width]]
            if names := next((names for names in lists if len(names) == width), None):
                return [name.strip() for name in names]
    return [""] * width
