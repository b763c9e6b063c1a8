"""Write dates that come every year as an iCalendar file (RFC 5545) that revises earlier ones.

A calendar program matches events by UID, and keeps the one with the higher SEQUENCE. A "move" is an
event that says to set the collector to another tilt.
"""

import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

from icalendar import Calendar, Event

from catalog.errors import CatalogError

MOST_EVENTS = 12
"""No strategy moves the collector more often than monthly."""
MOVE_WORDS = ": set the collector to "
"""Between the place and the plane, in the summary of every move that any release has written."""
_PRODUCT = "-//tilt-catalog//EN"
_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)
"""SEQUENCE counts seconds from here, so it rises with no earlier file to read. It fits 32 bits."""
_MOST_BYTES = 5_000_000
"""An earlier file is parsed in memory, so a larger one is refused."""


@dataclass(frozen=True)
class Earlier:
    """What a file held: the moves that we wrote, by UID, and a calendar of everything else."""

    moves: Mapping[str, Event] = field(default_factory=dict)
    rest: Calendar | None = None

    @property
    def foreign_count(self) -> int:
        """The number of its entries that are not our moves."""
        parts = self.rest.subcomponents if self.rest else []
        return sum(part.name != "VTIMEZONE" for part in parts)

    def standing(self, but: Iterable[str]) -> list[Event]:
        """Return the moves that are not yet cancelled, but for those UIDs."""
        kept_uids = set(but)
        return [
            event
            for uid, event in self.moves.items()
            if uid not in kept_uids and event.get("status") != "CANCELLED"
        ]


def event_uids(series_name: str) -> list[str]:
    """Return the UIDs of the year's first move, its second, and so on."""
    names = (f"tilt-catalog:{series_name}:{number}" for number in range(MOST_EVENTS))
    return [str(uuid.uuid5(uuid.NAMESPACE_URL, name)) for name in names]


def read_earlier(path: Path, series_name: str) -> Earlier:
    """Return what an earlier calendar file holds, if there is one.

    A file that is not a calendar is refused, since writing would destroy it.
    """
    try:
        if not path.is_file():
            return Earlier()
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise CatalogError(f"Cannot read {path}: {cause}. Give --ics another name.") from None
    if not content.strip():
        return Earlier()
    try:
        calendar: Any = Calendar.from_ical(content) if len(content) <= _MOST_BYTES else None
    except ValueError:
        calendar = None
    if not isinstance(calendar, Calendar) or any(part.errors for part in calendar.walk()):
        raise CatalogError(
            f"{path} is not a calendar that can be revised, and writing would destroy what it "
            "holds. Give --ics another name, or delete that file."
        )
    uids = event_uids(series_name)

    def is_move(part: Any) -> bool:
        has_our_wording = MOVE_WORDS in str(part.get("summary")) and "uid" in part
        return part.name == "VEVENT" and (part.get("uid") in uids or has_our_wording)

    moves: dict[str, Any] = {
        str(event["uid"]): event for event in calendar.subcomponents if is_move(event)
    }
    calendar.subcomponents = [part for part in calendar.subcomponents if not is_move(part)]
    return Earlier(moves, calendar)


def yearly_calendar(events: Mapping[str, str], owner: str, earlier: Earlier | None = None) -> bytes:
    """Return an iCalendar file of yearly `events`, which are texts by MM-DD.

    `owner` is the series' name: on import, its events replace earlier ones of the same series. The
    moves of `earlier` that are gone are cancelled, and its other events are kept.
    """
    earlier, calendar, now = earlier or Earlier(), Calendar(), datetime.now(UTC)
    if earlier.rest:
        calendar.update(earlier.rest)
        calendar.subcomponents = list(earlier.rest.subcomponents)
    calendar["prodid"], calendar["version"] = _PRODUCT, "2.0"
    next_sequences = (int(event.get("sequence", 0)) + 1 for event in earlier.moves.values())
    sequence = max([int((now - _EPOCH).total_seconds()), 1, *next_sequences])

    def add(uid: str, first: date, text: str, status: str) -> Event:
        event = Event()
        event.add("uid", uid)
        event.add("dtstamp", now)
        event.add("sequence", sequence)
        event.add("status", status)
        event.add("dtstart", first)
        event.add("dtend", first + timedelta(days=1))
        event.add("summary", text)
        calendar.add_component(event)
        return event

    uids = event_uids(owner)[: len(events)]
    for uid, (month_and_day, text) in zip(uids, events.items(), strict=True):
        days = (
            date.fromisoformat(f"{now.year + years_ahead}-{month_and_day}")
            for years_ahead in (0, 1)
        )
        first = next(day for day in days if day >= now.date())
        add(uid, first, text, "CONFIRMED").add("rrule", {"freq": "yearly"})
    # A cancelled move becomes one day in the past, for programs that ignore STATUS.
    for uid, former in earlier.moves.items():
        if uid not in uids:
            text = str(former.get("summary", "a move of the collector")).removeprefix("Cancelled: ")
            add(uid, _EPOCH.date(), f"Cancelled: {text}", "CANCELLED")
    return bytes(calendar.to_ical())


def any_earlier(series_name: str) -> Earlier:
    """Return every move that the series may have, for a download, which has no file to read."""
    return Earlier({uid: Event() for uid in event_uids(series_name)})
