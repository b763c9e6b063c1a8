"""Dates that come every year, as an iCalendar file."""

import uuid
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta

from icalendar import Calendar, Event


def yearly_calendar(events: Mapping[str, str], owner: str) -> bytes:
    """`events` are texts by MM-DD. The same `owner`'s events replace its earlier ones on import."""
    calendar, now = Calendar(), datetime.now(UTC)
    calendar.add("prodid", "-//tilt-catalog//EN")
    calendar.add("version", "2.0")
    for number, (month_and_day, text) in enumerate(events.items()):
        days = (date.fromisoformat(f"{now.year + later}-{month_and_day}") for later in (0, 1))
        first, event = next(day for day in days if day >= now.date()), Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, f"tilt-catalog:{owner}:{number}")))
        event.add("dtstamp", now)
        event.add("dtstart", first)
        event.add("dtend", first + timedelta(days=1))
        event.add("rrule", {"freq": "yearly"})
        event.add("summary", text)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
