"""Reads the facts that stand above a table: where the site is, its clock and its unit."""

import re
from collections.abc import Sequence
from itertools import takewhile

from catalog.geo.zones import Zone, find_zone
from catalog.readers.reading import Place
from catalog.readers.stations import NUMBER_HEADINGS, station_id
from catalog.readers.tables.dialect import SPACES, trimmed
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.table import Table
from catalog.readers.tables.vocabulary import field_of
from catalog.text.names import fold, name_key, plain_text
from catalog.text.numerals import with_leading_zeros
from catalog.timeseries.units import Unit, find_unit

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:e[-+]\d+)?"
"""Matches a number such as "-33.9" or "33,9". Like all patterns here, it is for lower case."""
_ANGLE = re.compile(
    r"(?P<side_before>[nsewo])? ?"
    rf"(?P<degrees>{_NUMBER}) ?(?:°|o(?=.*\d)|deg\w*|d(?= ?\d))? ?"
    rf"(?:(?P<minutes>{_NUMBER}) ?['′’m]? ?)?"
    rf"(?:(?P<seconds>{_NUMBER}) ?(?:\"|”|''|′′)? ?)?"
    r"(?P<side_after>north|south|east|west|[nsewo])?"
)
"""Matches a whole angle, such as "-33.9", "s 33 54" or "33°54' south"."""
_LABELS = {
    "latitude": r"lat(?:itude?|t)?|enlem|breite",
    "longitude": r"lon(?:g|gitude?)?|boylam|lange",
    "elevation": r"elev(?:ation)?|alt(?:itude?)?",
}
"""By field, these match its label in running text, such as "lat", "longitude" or "alt"."""
_COORDINATE = (
    rf"{_NUMBER}(?: ?°(?: ?[\d.]+ ?['′](?: ?[\d.]+ ?(?:\"|′′))?)?)?"
    r"(?: ?(?:[nsewo]|ft|feet|north|south|east|west)\b)?"
)
"""Matches an angle or a height in running text, such as "33°54' s" or "1200 ft"."""
_DECIMAL_DEGREES = r"[-+]?\d{1,3}\.\d+°?(?: ?[nsew]\b)?"
"""Matches an angle with decimals, such as "-33.93" or "18.42° e"."""
_LABELLED_PAIR = re.compile(
    rf"(?:location|position|coordinates|lat\w* ?[/,] ?lon\w*)[^\d\n+-]{{1,12}}({_DECIMAL_DEGREES})"
    rf'[ ,;/\t"]+({_DECIMAL_DEGREES})'
)
"""Matches two angles under one label, such as "location: -33.93, 18.42"."""
_FORMER = re.compile(r"\b(former\w*|previous\w*|old|earlier|original\w*|until|before|bis)\b")
"""Matches a word that marks a station's earlier position, such as "formerly" or "until"."""
_MODELLED = re.compile(
    r"(?<!via )(?<!by )\bsatellit|reanalys|\b(era ?5|merra|sarah|cams|nsrdb|daymet|silo|gridded)\b"
    r"|\bmodell?ed\b|\bmodel (data|output|run)|\bsimulat|solcast|solargis|solaranywhere|meteoblue"
    r"|helioclim|renewables ninja|cloud ?opacity"
)
"""Matches a sign that the data are not measured, such as "satellite", "era5" or "solcast".

Measurements that were only sent via satellite do not match.
"""
_TYPICAL = re.compile(
    r"\b(tmy\w?|p50)\b|\b(typical|reference) (meteorological )?year|referenzjahr|meteonorm"
)
"""Matches a name for a typical year, such as "tmy3" or "test reference year"."""
_WEST_IS_POSITIVE = r"lon.*(\((deg\w* ?|°)?w(est)?\)|west (is )?positive|positive (to the )?west)"
"""Matches a label such as "longitude (deg w)" or "longitude, west positive"."""
_LONGEST_LABELLED_LINE = 200
_NO_NAMES = {"", "unknown", "na", "n a", "none"}
_ANGLE_LIMIT_CHARS = 40
"""A text this long is not taken for an angle, and is not matched against the pattern."""
_YEAR = re.compile(r"(?<![\d.,])(?:19|20)\d\d(?![\d]|[.,]\d)")
"""Matches a year that is not part of a longer number, as in "since 1998"."""
_STATED_BY_FIELD = {
    field: re.compile(rf"\b(?:{labels})\b(?: ?\([^)]*\))?[\s:=;,\"]*?({_COORDINATE})")
    for field, labels in _LABELS.items()
}
"""By field, these match its label and value, such as "latitude (deg): -33.9"."""
_LEADING_DECIMALS = re.compile(r"\W*?(-?\d+\.\d+)[\s,;]+(-?\d+\.\d+)")
"""Matches two decimals at the start of a line, such as "# 36.10, -79.95"."""
_UTC_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[-+−] ?\d\d?(?::?\d\d|\.\d+)?)?")
"""Matches a zone such as "utc", "gmt-05:00" or "utc+5.5"."""
_HEIGHT = re.compile(rf"(?P<number>{_NUMBER}) ?(?P<unit>m\w*|ft|feet)?\b[a-z. ]*")
"""Matches an elevation such as "273", "273 m a.s.l." or "896 ft"."""
_METRES_PER_FOOT = 0.3048


def parse_angle(text: str, *, o_is_east: bool = False) -> float | None:
    """Return the degrees in a text such as "-33.9", "33.9 S" or "33°54' S", or None.

    O is west (oeste, ouest), unless `o_is_east` says that it stands for the German Ost.
    """
    if len(text) >= _ANGLE_LIMIT_CHARS:
        return None
    match = _ANGLE.fullmatch(with_leading_zeros(fold(text).strip()))
    if not match:
        return None
    degrees, minutes, seconds = (
        abs(parse_number(match[part] or "0") or 0) for part in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) >= 60:
        return None
    side = (match["side_before"] or match["side_after"] or "n")[0]
    is_negative = match["degrees"][0] in "-−" or side in ("sw" if o_is_east else "swo")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def names_position_in_german(text: str) -> bool:
    """Say whether the text has the German words for both latitude and longitude."""
    words = set(name_key(text).split())
    return bool(words & {"breite", "breitengrad"} and words & {"lange", "laenge", "langengrad"})


def real_name(text: str | None) -> str | None:
    """Return the name as plain text, or None for a placeholder such as "unknown"."""
    return None if text is None or name_key(text) in _NO_NAMES else plain_text(text)


def facts(rows: Sequence[Sequence[str]]) -> dict[str, str]:
    """Return the values that the rows state, by their key.

    They may be written as "key: value", as "key, value", or as a row of keys over one of values.
    """
    value_by_key: dict[str, str] = {}
    filled = [cells for row in rows if (cells := trimmed(row))]
    for at, row in enumerate(filled):
        if sum(bool(field_of(cell)) for cell in row) >= 2 and not any(map(parse_number, row)):
            pairs = list(zip(row, _latest(row, filled[at + 1 :]), strict=False))
        else:
            parted = (re.split("[:=]", cell, maxsplit=1) for cell in row)
            pairs = [(parts[0], parts[1]) for parts in parted if len(parts) == 2]
            pairs += zip(row[::2], row[1::2], strict=False)
        for key, value in pairs:
            if value.strip():
                value_by_key.setdefault(field_of(key) or name_key(key), value.strip())
    return value_by_key


def _latest(keys: Sequence[str], rows: Sequence[list[str]]) -> list[str]:
    """Return the latest row under those keys. A station that was moved has one for each period."""
    columns = [at for at, key in enumerate(keys) if field_of(key) == "latitude"]
    periods = list(
        takewhile(lambda row: any(parse_angle("".join(row[at : at + 1])) for at in columns), rows)
    )
    if periods:
        return max(reversed(periods), key=lambda row: _first_year(" ".join(row)))
    return rows[0] if rows else []


def _first_year(text: str) -> int:
    return min(map(int, _YEAR.findall(text)), default=0)


def _present(mentions: Sequence[re.Match[str]], text: str) -> re.Match[str] | None:
    """Of several positions, return the one that is not called former, or has the latest date.

    It is None if they all agree, or if nothing tells them apart.
    """
    if len({mention[1] for mention in mentions}) < 2:
        return None
    lines = {mention: _line_around(mention, text) for mention in mentions}
    if len(set(lines.values())) == 1:
        return mentions[-1] if _FORMER.search(lines[mentions[0]]) else None
    ranks = {
        mention: (not _FORMER.search(line), _first_year(line)) for mention, line in lines.items()
    }
    if len(set(ranks.values())) == 1:
        return None
    return max(mentions, key=lambda mention: ranks[mention])


def _line_around(match: re.Match[str], text: str) -> str:
    start = text.rfind("\n", 0, match.start()) + 1
    end = (text + "\n").index("\n", match.end())
    return text[start:end]


def text_above(table: Table) -> str:
    """Return the lines above the table, rewritten so that every number starts with a digit."""
    text = "\n".join(table.source.head[: table.header_at])
    return with_leading_zeros(text, commas_separate=table.delimiter == ",")


def _with_labels_first(text: str) -> str:
    """Rewrite lines such as "33.07 station latitude (degrees)" as "latitude: 33.07"."""
    label = re.compile(rf"\b(?:{'|'.join(_LABELS.values())})\b")
    lines, has_angle = [], False
    for line in text.split("\n"):
        bare = re.sub(r"\([^)]*\)|\[[^\]]*\]", " ", line[:_LONGEST_LABELLED_LINE])
        labels, values = list(label.finditer(bare)), list(re.finditer(_COORDINATE, bare))
        starts_with_value = values and not re.search(r"\w", bare[: values[0].start()])
        if not (labels and starts_with_value and values[-1].end() <= labels[-1].start()):
            lines.append(line)
            continue
        pairs = list(zip(labels, values, strict=True)) if len(labels) == len(values) else []
        # Whole numbers before such words may only number the columns.
        has_angle |= any(re.search(r"\d[.,]\d|°", value[0]) for _, value in pairs)
        is_west = len(pairs) == 1 and re.search(_WEST_IS_POSITIVE, line)
        statements = []
        for name, value in pairs:
            side = " w" if is_west and value[0][0].isdigit() else ""
            statements.append(f"{name[0]}: {value[0]}{side}")
        lines.append("; ".join(statements))
    return "\n".join(lines) if has_angle else text


def place_above(table: Table) -> Place:
    """Return the name, position, elevation and station number that stand above the table."""
    stated = _facts_above(table)
    text = _with_labels_first(fold(text_above(table)))
    texts = {}
    for field, pattern in _STATED_BY_FIELD.items():
        mentions = list(pattern.finditer(text))
        value = with_leading_zeros(stated.get(field, ""))
        if present := _present(mentions, text):
            table.source.notes.assume("Of the station's positions, the latest is taken.")
            value = present[1]
        elif mentions and (parse_angle(value) is None or mentions[0][1].startswith(value)):
            value = mentions[0][1]
        texts[field] = value
    if not texts["latitude"] and (pair := _LABELLED_PAIR.search(text)):
        table.source.notes.assume(f"The position {pair[1]}, {pair[2]} is latitude and longitude.")
        texts["latitude"], texts["longitude"] = pair[1], pair[2]
    name = stated.get("name") or stated.get("site") or ""
    return Place(
        name=None if re.match(_DECIMAL_DEGREES, with_leading_zeros(name)) else real_name(name),
        latitude=parse_angle(texts["latitude"]),
        longitude=parse_angle(texts["longitude"], o_is_east=names_position_in_german(text)),
        elevation_m=_metres(texts["elevation"]),
        station_id=station_id(
            next(filter(None, map(stated.get, ("code", *NUMBER_HEADINGS))), None)
        ),
    )


def numbers_above(table: Table) -> list[tuple[float, float]]:
    """Return the first two numbers of each line above the table that starts with two decimals."""
    lines = text_above(table).split("\n")
    pairs = (_LEADING_DECIMALS.match(line) for line in lines)
    return [(float(pair[1]), float(pair[2])) for pair in pairs if pair]


def kind_in(text: str, *, is_one_year: bool) -> str | None:
    """Return the kind of data that a file's own words name, or None."""
    words = name_key(text)
    if is_one_year and _TYPICAL.search(words):
        return "typical-year"
    return "satellite" if _MODELLED.search(words) or "meteonorm" in words else None


def zone_above(table: Table) -> Zone | None:
    """Return the time zone that is stated above the table, or None."""
    facts_above = _facts_above(table)
    stated = next(
        (facts_above[key] for key in ("time zone", "timezone", "tz") if key in facts_above), ""
    )
    return find_zone(stated) or zone_in_heading(stated)


def zone_in_heading(text: str) -> Zone | None:
    """Return the zone in "time (UTC)", "Date Time, GMT-05:00" or "time_utc_minus_7", or None."""
    words = re.sub(r"[_ ]?minus[_ ]?", "-", re.sub(r"[_ ]?plus[_ ]?", "+", text.lower()))
    match = _UTC_OFFSET.search(words)
    return find_zone(match[0]) if match else None


def unit_above(table: Table) -> Unit | None:
    """Return the unit that the text above the table names, if it names only one."""
    lines = table.source.head[: table.header_at]
    units = {find_unit(line) for line in lines if re.search(r"m\W{0,2}[2²]", line)} - {None}
    if len(units) != 1:
        return None
    unit = units.pop()
    table.source.notes.assume(f"The unit is {unit}, as the text above the table says.")
    return unit


def _facts_above(table: Table) -> dict[str, str]:
    if table.delimiter == SPACES:
        by_line = facts([[line] for line in table.source.head[: table.header_at]])
        rows = [[cell for cell in row if cell != "@"] for row in table.preamble]
        key_rows = (
            at
            for at, row in enumerate(rows[:-1])
            if "latitude" in map(field_of, row[1:])
            and len(row) == len(rows[at + 1])
            and not re.search(r"[\d:]", "".join(row))
        )
        at = next(key_rows, len(rows))
        return facts(rows[at : at + 2]) | by_line
    # BADC-CSV marks what holds for the whole file with a G.
    return facts([row[:1] + row[2:] if row[1:2] == ["G"] else row for row in table.preamble])


def _metres(text: str) -> float | None:
    if not (match := _HEIGHT.fullmatch(text.lower())):
        return None
    height = parse_number(match["number"])
    return height * _METRES_PER_FOOT if height and match["unit"] in ("ft", "feet") else height
