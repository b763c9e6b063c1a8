"""Time zones, as users and files name them."""

import re
from dataclasses import dataclass
from functools import cache
from zoneinfo import available_timezones

from catalog.errors import UsageError

_MOST_OFFSET_S = 14 * 3600
_OFFSET = re.compile(r"(?:utc|gmt|ut|z)? ?(?:([+-]?) ?(\d{1,2})(?::?(\d\d)|[.,](\d+))?)?")
_MINUTES_AFTER_A_POINT = ("30", "45")
"""People write India's offset as 5.30, and no zone lies 0.30 or 0.45 of an hour off."""


@dataclass(frozen=True)
class Zone:
    """A fixed offset from UTC, or from the IANA zone that it names; or `SOLAR` or `MERIDIAN`."""

    offset_s: int = 0
    name: str | None = None

    def __str__(self) -> str:
        """Return the zone as --tz takes it."""
        if self.name or not self.offset_s:
            return self.name or "UTC"
        hours, minutes = divmod(abs(self.offset_s) // 60, 60)
        return f"{'-' if self.offset_s < 0 else '+'}{hours:02}:{minutes:02}"


UTC = Zone()
SOLAR = Zone(name="solar")
"""True solar time: noon is when the sun is highest."""
MERIDIAN = Zone(name="meridian")
"""The whole hours of the nearest 15° meridian."""


def zone_of_hours(hours: float | None) -> Zone | None:
    """Return the zone so many hours ahead of UTC, to the minute; None if there is no such zone."""
    if hours is None or not abs(hours) * 3600 <= _MOST_OFFSET_S:
        return None
    return Zone(round(hours * 60) * 60)


def find_zone(text: str) -> Zone | None:
    """Return the zone that an offset, an IANA name or "solar" stands for, or else None."""
    word = text.strip().lower().replace("−", "-")
    if word == "solar":
        return SOLAR
    if word and (match := _OFFSET.fullmatch(word)):
        sign, hours, minutes, decimals = match.groups()
        if decimals in _MINUTES_AFTER_A_POINT:
            minutes, decimals = decimals, None
        if int(minutes or 0) >= 60:
            return None
        size = float(f"{hours or 0}.{decimals or 0}") + int(minutes or 0) / 60
        return zone_of_hours(-size if sign == "-" else size)
    name = _zone_names().get(word)
    return Zone(name=name) if name else None


def parse_zone(text: str) -> Zone:
    """Return the zone that the user names, or refuse the text."""
    if zone := find_zone(text):
        return zone
    raise UsageError(
        f'"{text}" is not a time zone. --tz takes UTC, an offset such as +01:00, a name such as '
        "Africa/Lagos, or solar."
    )


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}
