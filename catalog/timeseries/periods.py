"""Runs of months, and the strategies that divide a year into them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from catalog.errors import UsageError

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
MONTHS = tuple(name[:3] for name in MONTH_NAMES)
DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_DATES = [(month, day + 1) for month, days in enumerate(DAYS_IN_MONTH, 1) for day in range(days)]
_LEAST_MONTH_LETTERS = 3
"""Two letters cannot tell March from May, or June from July."""


@dataclass(frozen=True)
class Period:
    """Months `first` to `last` (1 to 12), inclusive. It may run through New Year."""

    first: int
    last: int

    @cached_property
    def months(self) -> tuple[int, ...]:
        length = (self.last - self.first) % 12 + 1
        return tuple((self.first - 1 + step) % 12 + 1 for step in range(length))

    @cached_property
    def days(self) -> tuple[int, ...]:
        """Its days in a 365-day year, from 0."""
        return tuple(
            day
            for month in self.months
            for day, (its_month, _) in enumerate(_DATES)
            if its_month == month
        )

    @cached_property
    def mask(self) -> int:
        return month_mask(self.months)

    @cached_property
    def name(self) -> str:
        if (self.first, self.last) == (1, 12):
            return "year"
        if self.first == self.last:
            return MONTHS[self.first - 1]
        return f"{MONTHS[self.first - 1]}-{MONTHS[self.last - 1]}"

    @property
    def start(self) -> str:
        return f"{self.first:02}-01"

    @property
    def end(self) -> str:
        return f"{self.last:02}-{DAYS_IN_MONTH[self.last - 1]}"


@dataclass(frozen=True)
class Dates:
    """Days `first` to `last` (from 0) of a 365-day year, inclusive. It may run through New Year."""

    first: int
    last: int

    @cached_property
    def days(self) -> tuple[int, ...]:
        return tuple(
            (self.first + step) % 365 for step in range((self.last - self.first) % 365 + 1)
        )

    @property
    def months(self) -> tuple[int, ...]:
        """The months that it touches."""
        return tuple(dict.fromkeys(_DATES[day][0] for day in self.days))

    @property
    def mask(self) -> int:
        return month_mask(self.months)

    @property
    def name(self) -> str:
        return f"{spoken_date(self.start)}-{spoken_date(self.end)}"

    @property
    def start(self) -> str:
        return "{:02}-{:02}".format(*_DATES[self.first])

    @property
    def end(self) -> str:
        return "{:02}-{:02}".format(*_DATES[self.last])


Span = Period | Dates
YEAR = Period(1, 12)
STRATEGIES: dict[str, tuple[Period, ...]] = {
    "horizontal": (YEAR,),
    "latitude": (YEAR,),
    "fixed": (YEAR,),
    "semiannual": (Period(4, 9), Period(10, 3)),
    "seasonal": (Period(12, 2), Period(3, 5), Period(6, 8), Period(9, 11)),
    "quarterly": (Period(1, 3), Period(4, 6), Period(7, 9), Period(10, 12)),
    "monthly": tuple(Period(month, month) for month in range(1, 13)),
}
BASELINES = ("horizontal", "latitude", "fixed")
BEST = {f"best-{count}": count for count in range(2, 13)}
TRACKERS = ("single-axis", "two-axis")
CUSTOM = "custom"
RULES = {
    "latitude-plus-17": 1,
    "latitude-15-by-season": 2,
    "mean-of-months": 1,
    "mean-of-months-unsigned": 1,
    "dhaka-closed-form": 12,
}
"""These are the rules of thumb, each with its number of settings a year."""
ALL_STRATEGIES = (*STRATEGIES, CUSTOM, *BEST, *TRACKERS)
SEASONS = ("winter", "spring", "summer", "autumn")


def best_name(settings_per_year: int) -> str:
    """Return the name of the strategy that moves the collector so often, on the best dates."""
    return f"best-{settings_per_year}"


def spoken_date(month_day: str) -> str:
    """Return MM-DD in words: 03-21 is 21 Mar."""
    return f"{int(month_day[3:])} {MONTHS[int(month_day[:2]) - 1]}"


def month_mask(months: Iterable[int]) -> int:
    """Return a set of months as one integer, whose bit 0 is January."""
    return sum(1 << (month - 1) for month in months)


def months_named(mask: int) -> str:
    """Return the months of a mask in words, such as "Jan, Feb"."""
    return ", ".join(name for bit, name in enumerate(MONTHS) if mask >> bit & 1)


@lru_cache(maxsize=64)
def season_period(season: str, *, southern: bool) -> Period:
    """Return the months of a season named in that hemisphere, or of any run of months."""
    word = season.strip().lower().replace("fall", "autumn")
    if word in SEASONS:
        seasons_later = 2 if southern else 0
        return STRATEGIES["seasonal"][(SEASONS.index(word) + seasons_later) % 4]
    try:
        return parse_period(season)
    except UsageError:
        raise UsageError(
            f'"{season}" is not a season. Give {", ".join(SEASONS)}, a month such as Jul, '
            "or a run such as Nov-Feb."
        ) from None


def parse_period(text: str) -> Period:
    """Parse "year", a month such as "Jul", or a run such as "Nov-Feb"."""
    if text.strip().lower() == "year":
        return YEAR
    months = [_month_number(end.strip().lower()) for end in re.split("[-–]", text)]
    if len(months) > 2 or not all(months):
        raise UsageError(f'"{text}" is not a run of months. Write it like Jul or Nov-Feb.')
    return Period(months[0], months[-1])


def parse_division(periods: str | Sequence[str]) -> tuple[Period, ...]:
    """Parse periods that must hold each month exactly once."""
    parts = periods.split(",") if isinstance(periods, str) else periods
    division = tuple(parse_period(part) for part in parts)
    used = [month for period in division for month in period.months]
    twice = month_mask({month for month in used if used.count(month) > 1})
    left_out = YEAR.mask & ~month_mask(set(used))
    if twice or left_out:
        fault = f"repeat {months_named(twice)}" if twice else f"leave out {months_named(left_out)}"
        raise UsageError(
            f"The periods {fault}. --periods needs each month once, as in Oct-Feb,Mar-Sep; "
            "for one run of months use --season."
        )
    return division


def _month_number(word: str) -> int:
    """Return the month, from 1, that a number or the start of a name means; or 0 for none."""
    may_be_name = len(word) >= _LEAST_MONTH_LETTERS
    for number, name in enumerate(MONTH_NAMES, start=1):
        if word == str(number) or (may_be_name and name.lower().startswith(word)):
            return number
    return 0
