"""Facts that stand above a table: where the site is, its clock, its unit."""

import re
from collections.abc import Sequence

from catalog.geo.places import fold, name_key, plain_text
from catalog.geo.zones import Zone, find_zone
from catalog.readers.reading import Place
from catalog.readers.tables.dialect import SPACES, trimmed
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.table import Table
from catalog.readers.tables.vocabulary import field_of
from catalog.terms.units import Unit, find_unit

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:e[-+]\d+)?"
_ANGLE = re.compile(
    rf"([nsewo])? ?({_NUMBER}) ?(?:°|o(?=.*\d)|deg\w*|d(?= ?\d))? ?(?:({_NUMBER}) ?['′’m]? ?)?"
    rf"(?:({_NUMBER}) ?(?:\"|”|''|′′)? ?)?(north|south|east|west|[nsewo])?"
)
_INLINE = {
    "latitude": r"lat(?:itude?)?|enlem|breite",
    "longitude": r"lon(?:g|gitude?)?|boylam|lange",
    "elevation": r"elev(?:ation)?|alt(?:itude?)?",
}
_VALUE = (
    rf"{_NUMBER}(?: ?°(?: ?[\d.]+ ?['′](?: ?[\d.]+ ?(?:\"|′′))?)?)?"
    r"(?: ?(?:[nsew]|ft|feet|north|south|east|west)\b)?"
)
_NO_NAMES = {"", "unknown", "na", "n a", "none"}


def parse_angle(text: str) -> float | None:
    """Degrees from "-33.9", "33.9 S" or "33°54' S"."""
    match = _ANGLE.fullmatch(fold(text).strip()) if len(text) < 40 else None
    if not match:
        return None
    parts = [abs(parse_number(part or "0") or 0) for part in match.group(2, 3, 4)]
    if max(parts[1:]) >= 60:
        return None
    negative = match[2][0] in "-−" or (match[1] or match[5] or "n")[0] in "swo"
    return (parts[0] + parts[1] / 60 + parts[2] / 3600) * (-1 if negative else 1)


def real_name(text: str | None) -> str | None:
    return None if text is None or name_key(text) in _NO_NAMES else plain_text(text)


def facts(rows: Sequence[Sequence[str]]) -> dict[str, str]:
    """By heading: from "key: value", "key, value", and a row of keys over a row of values."""
    found: dict[str, str] = {}
    filled = [cells for row in rows if (cells := trimmed(row))]
    for row, following in zip(filled, [*filled[1:], []], strict=False):
        if sum(bool(field_of(cell)) for cell in row) >= 2 and not any(map(parse_number, row)):
            pairs = list(zip(row, following, strict=False))
        else:
            pairs = [
                (key, value)
                for key, *rest in (re.split("[:=]", c, maxsplit=1) for c in row)
                for value in rest
            ]
            pairs += zip(row[::2], row[1::2], strict=False)
        for key, value in pairs:
            if value.strip():
                found.setdefault(field_of(key) or name_key(key), value.strip())
    return found


def place_above(table: Table) -> Place:
    given = _facts_above(table)
    text = fold("\n".join(table.source.head[: table.header_at]))
    numbers = {}
    for field, names in _INLINE.items():
        inline = re.search(rf"\b(?:{names})\b(?: ?\([^)]*\))?[\s:=;,\"]*?({_VALUE})", text)
        value = given.get(field, "")
        if parse_angle(value) is None or (inline and inline[1].startswith(value)):
            value = inline[1] if inline else value
        numbers[field] = value
    return Place(
        name=real_name(given.get("name") or given.get("site")),
        latitude=parse_angle(numbers["latitude"]),
        longitude=parse_angle(numbers["longitude"]),
        elevation_m=_metres(numbers["elevation"]),
    )


def zone_above(table: Table) -> Zone | None:
    given = _facts_above(table)
    stated = next((given[key] for key in ("time zone", "timezone", "tz") if key in given), "")
    return find_zone(stated) or zone_in_heading(stated)


def zone_in_heading(text: str) -> Zone | None:
    """From "time (UTC)", "Date Time, GMT-05:00" or "time_utc_minus_7"."""
    words = re.sub(r"[_ ]?minus[_ ]?", "-", re.sub(r"[_ ]?plus[_ ]?", "+", text.lower()))
    match = re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[-+−] ?\d\d?(?::?\d\d|\.\d+)?)?", words)
    return find_zone(match[0]) if match else None


def unit_above(table: Table) -> Unit | None:
    """The unit that a title names, if it names only one."""
    lines = table.source.head[: table.header_at]
    units = {find_unit(line) for line in lines if re.search(r"m\W{0,2}[2²]", line)} - {None}
    if len(units) != 1:
        return None
    unit = units.pop()
    table.source.notes.assume(f"The unit is {unit}, as the text above the table says.")
    return unit


def _facts_above(table: Table) -> dict[str, str]:
    if table.delimiter == SPACES:
        return facts([[line] for line in table.source.head[: table.header_at]])
    return facts(table.preamble)


def _metres(text: str) -> float | None:
    match = re.fullmatch(rf"({_NUMBER}) ?(m\w*|ft|feet)?", text.lower())
    height = parse_number(match[1]) if match else None
    return height * 0.3048 if match and height and (match[2] or "").startswith("f") else height
