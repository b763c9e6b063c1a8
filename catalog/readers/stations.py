"""Tidies a station's number and its name, from the way that files write them."""

import re

from catalog.text.names import name_key, plain_text, slugify

NUMBER_HEADINGS = (
    "wmo", "wmo id", "wmo code", "wmo number", "wmo no", "wmo station", "wmo index", "usaf",
    "station number", "station no",
)  # fmt: skip
"""Beside those of the field "code", which also give a slug to a site that has no name."""
_LONGEST_NUMBER = 40
_PLACEHOLDER = re.compile(r"[0 ]*|9{3,}[09 ]*|x+|n a|na|nan|none|null|unknown|missing|tbd|123456?")
"""Matches the key of a number that stands for none, such as "999999", "000" or "unknown"."""
_LONGEST_ACRONYM = 5
_ACRONYMS = {
    "aaf", "afb", "afs", "amos", "angb", "ap", "asos", "awos", "faa", "ii", "iii", "mcaf", "mcas",
    "naas", "naf", "nas", "nrel", "raaf", "usa",
}  # fmt: skip
_ABBREVIATIONS = {"st", "mt", "ft", "pt", "fld", "rgnl", "mc"}
"""Words without a vowel that are not written in capitals."""
_PARTICLES = {
    "am", "an", "and", "da", "das", "de", "del", "della", "der", "des", "di", "do", "dos", "du",
    "e", "en", "im", "of", "sur", "upon", "y",
}  # fmt: skip
_WORD = re.compile(r"(?:[^\W_]|[?\ufffd])+")
"""Matches a word, also one with a lost letter such as "S?O"."""


def station_id(text: str | None, network: str | None = None) -> str | None:
    """Return the station's number in capitals, or None for a placeholder.

    A `network` goes before a number that others use too.
    """
    code = plain_text(text or "", _LONGEST_NUMBER).upper()
    if _PLACEHOLDER.fullmatch(name_key(code)) or re.fullmatch(r"-\d+|\d*\.\d+", code):
        return None
    return f"{network} {code.lstrip('0') or code}" if network else code


def station_name(text: str | None) -> str | None:
    """Return a name such as "ADDIS_ABABA/BOLE" or "Mcguire Afb" as people write it.

    Its slug stays the same.
    """
    if not text:
        return None
    name = text.replace("_ ", ", ").replace("_", " ")
    is_in_capitals = " ".join(word for word in text.split() if word not in _PARTICLES).isupper()
    if is_in_capitals:
        name = re.sub(r" ?/ ?", ", ", re.sub(r"(?<=\w)\(", " (", name))
    name = " ".join(name.split()).strip(",/ ")
    name = _WORD.sub(lambda word: _with_usual_case(word, is_in_capitals), name)
    return name if slugify(name) == slugify(text) else text


def table_name(text: str) -> str:
    """Tidy a name from anyone's table, if it is in capitals and too long for an acronym."""
    is_in_capitals = text.isupper() and len(text) > _LONGEST_ACRONYM
    if not is_in_capitals:
        return text
    return station_name(text) or text


def _with_usual_case(match: re.Match[str], is_in_capitals: bool) -> str:
    """Return one word of a name in the case that people write it in."""
    word, lower = match[0], match[0].lower()
    before, after = match.string[: match.start()], match.string[match.end() :]
    if lower in _ACRONYMS and (before or is_in_capitals):
        return word.upper()
    if lower == "intl":
        return "Intl"
    if lower.startswith("mc") and len(word) > 3:
        return "Mc" + word[2:].capitalize()
    if not is_in_capitals or any(map(str.isdigit, word)):
        return word
    if lower in _PARTICLES and re.search(r"[\w.][ -]$", before) and re.match(r"[ -]\w", after):
        return lower
    if lower in ("s", "l") and before.endswith("'"):
        return lower
    is_initials = word.isascii() and not re.search("[aeiouy?]", lower)
    if is_initials and lower not in _ABBREVIATIONS:
        return word
    return word[0] + word[1:].replace("İ", "i").lower()
