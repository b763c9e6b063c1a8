"""Recognises the names of months in every language, from Unicode's CLDR as Babel ships it."""

from collections.abc import Collection, Mapping
from functools import cache, lru_cache

from catalog.geo.lost_letters import has_lost_letters, restored
from catalog.text.names import name_key
from catalog.timeseries.periods import MONTH_NAMES

_COMMON_LOCALES = ("es", "es_PE", "pt", "fr", "de", "de_AT", "tr", "it", "nl", "id")
"""No name means different months in two of these, so one word is enough to tell its month."""
_GERMAN_MARCH = {"mrz": 3, "maerz": 3}
_SHORTEST_ABBREVIATION = 3
_LEAST_MONTHS_OF_A_LANGUAGE = 10
"""Among hundreds of languages, fewer words could be months by chance."""


def english_month(text: str) -> int | None:
    """Return the month of an English name or abbreviation, without loading other languages."""
    return _english().get(name_key(text))


@lru_cache(maxsize=4096)
def month_number(text: str) -> int | None:
    """Return the month of a name or abbreviation in English or another common language."""
    if month := english_month(text):
        return month
    if has_lost_letters(text):
        text = restored(text, frozenset(_common()))
    key = name_key(text)
    return _common().get(key) if key.isalpha() else None


def months_in_any_language(words: Collection[str]) -> dict[str, int]:
    """Return the month of each word that is one, in the language that knows the most of them."""
    keys = {word: name_key(word) for word in words}
    if len(set(keys.values())) < _LEAST_MONTHS_OF_A_LANGUAGE:
        return {}
    best = max(_languages(), key=lambda names: len({names.get(k) for k in keys.values()} - {None}))
    months = {word: best[key] for word, key in keys.items() if key in best}
    return months if len(set(months.values())) >= _LEAST_MONTHS_OF_A_LANGUAGE else {}


@cache
def _english() -> dict[str, int]:
    return _abbreviated({name.lower(): month for month, name in enumerate(MONTH_NAMES, start=1)})


@cache
def _common() -> dict[str, int]:
    names = {
        name: month
        for locale in _COMMON_LOCALES
        for name, month in _names_in_locale(locale).items()
    }
    return _abbreviated(names | _GERMAN_MARCH)


@cache
def _languages() -> list[dict[str, int]]:
    from babel import localedata

    # Regions seldom have names of their own, but scripts and the Arabic of the Levant do.
    locales = [
        locale
        for locale in sorted(localedata.locale_identifiers())
        if not locale[-2:].isupper() or locale in ("ar_SY", "ar_DZ", "ar_MA")
    ]
    return [_abbreviated(names) for locale in locales if (names := _names_in_locale(locale))]


def _names_in_locale(locale: str) -> dict[str, int]:
    from babel import localedata

    contexts = localedata.load(locale, merge_inherited=False).get("months", {})
    return {
        key: month
        for widths in contexts.values()
        for width in ("wide", "abbreviated")
        if isinstance(widths, Mapping) and isinstance(names := widths.get(width), Mapping)
        for month, name in names.items()
        if not (key := name_key(name)).isdecimal()
    }


def _abbreviated(names: Mapping[str, int]) -> dict[str, int]:
    """Add every start of a name that only one month has, such as "sept"."""
    months_of_start: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in range(_SHORTEST_ABBREVIATION, len(name)):
            months_of_start.setdefault(name[:length], set()).add(month)
    starts = {start: min(months) for start, months in months_of_start.items() if len(months) == 1}
    return starts | dict(names)
