"""Interpret a file's series as checked records, each for a dataset of its own."""

import shlex
from collections import Counter
from collections.abc import Callable
from functools import partial

from catalog.errors import IMPLAUSIBLE, FileError
from catalog.ingest.check import checked_series
from catalog.ingest.convert.series import Converted, is_light, is_sunshine
from catalog.ingest.identify.series import identified
from catalog.ingest.interpret.hints import DatasetKey, Hints, SoundHistory
from catalog.ingest.interpret.interpretation import Part
from catalog.ingest.interpret.labels import dataset_name, labelled
from catalog.ingest.interpret.places import Placed
from catalog.ingest.merge import overlaps
from catalog.ingest.options import IngestOptions
from catalog.readers.reading import Notes
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.records import resolution_name

_MOST_SHARED_S = DAY_S
"""Yearly files often repeat the hours at their edges. More is another reading of the same days."""
_Convert = Callable[..., Converted]
"""`checked_series`, with the arguments before `notes` already given."""


def series_parts(placed: Placed, options: IngestOptions, hints: Hints, notes: Notes) -> list[Part]:
    """Return a part with checked records for each of the file's series."""
    reading, labels, converting = placed.reading, options.for_dataset, options.for_conversion
    first, *others = reading.series
    if first.candidates:  # Radiation may yet take the place of sunshine.
        first = identified(first, placed.sites[0].position, options.unit, placed.site_notes[0])
    if is_sunshine(first, converting) or is_light(first, converting):
        labels = labels.for_estimates("sunshine" if is_sunshine(first, converting) else "light")
    origin = labelled(reading.origin, reading.typical, labels, notes)
    parts = []
    datasets_by_slug: Counter[str] = Counter()
    for series, site, site_notes in zip(
        [first, *others], placed.sites, placed.site_notes, strict=True
    ):
        datasets_by_slug[site.asked_slug] += 1
        name = dataset_name(reading, labels, datasets_by_slug[site.asked_slug], site, site_notes)
        convert = partial(checked_series, series, reading, site.position, converting)
        try:
            converted = _converted(convert, hints, (site.slug, name), site_notes)
        except FileError as error:
            error.line = error.line or (series.place.line if others else None)
            raise
        parts.append(
            Part(
                site,
                name,
                origin,
                resolution_name(converted.records.duration_s),
                not reading.typical,
                site_notes,
                converted.records,
                converted.unit,
                converted.clock,
                is_implausible=converted.fault is not None,
            )
        )
    return parts


def _converted(convert: _Convert, hints: Hints, key: DatasetKey, notes: Notes) -> Converted:
    """Convert a series by itself or, if it is implausible so, as its dataset's sound days were."""
    trial_notes = Notes(line_noun=notes.line_noun)
    try:
        converted = convert(trial_notes, hints.clocks.get(key))
    except FileError as error:
        history = hints.histories.get(key) if error.group in IMPLAUSIBLE else None
        trial_notes = Notes(line_noun=notes.line_noun)
        if (
            history is None
            or (by_precedent := _by_precedent(convert, history, trial_notes)) is None
        ):
            raise
        converted = by_precedent
    notes.take(trial_notes)
    return converted


def _by_precedent(convert: _Convert, history: SoundHistory, notes: Notes) -> Converted | None:
    """Return the series in its dataset's unit and clock.

    It is None if the series is refused even so, or if it is of days that the dataset has already.
    """
    try:
        converted = convert(notes, precedent=history.precedent)
    except FileError:
        return None
    records = converted.records
    if records.duration_s[overlaps(records, history.records)].sum() > _MOST_SHARED_S:
        return None
    notes.assume(_assumption(converted))
    return converted


def _assumption(converted: Converted) -> str:
    """Return the note that says how the dataset's sound days had the file read."""
    flags = f"--unit {shlex.quote(str(converted.unit))}"
    if clock := converted.clock:
        if clock.zone:
            flags += f" --tz {clock.zone}"
        flags += f" --stamp {clock.stamp}"
    settled = f"The dataset's sound days settle how this file is read ({flags})."
    if converted.fault:
        return f"{settled} Alone it would be refused ({converted.fault}); diagnosis judges it."
    return settled
