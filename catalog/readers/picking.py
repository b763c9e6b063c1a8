"""Keeps the one place that --pick names, of the several in a file."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers.reading import Months, Place, Reading
from catalog.text.names import name_key
from catalog.text.phrases import listing


def meant_place(names: Sequence[str], label: str) -> str | None:
    """Return the name that is the label, or else the only one with its words; otherwise None."""
    key = name_key(label)
    meant = [name for name in names if name == label]
    meant = meant or [name for name in names if name_key(name) == key]
    meant = meant or [name for name in names if f" {key} " in f" {name_key(name)} "]
    return meant[0] if len(set(meant)) == 1 else None


def not_picked(names: Sequence[str], label: str) -> FileError:
    """Build the error for a label that is not one place, with the names that come closest."""
    by_key = {name_key(name): name for name in names}
    alike = [by_key[key] for key in difflib.get_close_matches(name_key(label), by_key)]
    quoted = listing([f'"{name}"' for name in alike or by_key.values()], 40)
    choices = f"Did you mean {quoted}?" if alike else f"The file has {quoted or 'no named place'}."
    return FileError(f'--pick "{label}" is not one place of the file. {choices}')


def with_one_place(reading: Reading, label: str) -> Reading:
    """Return the reading with only the place that the label means."""
    places = (
        reading.months.places if reading.months else [series.place for series in reading.series]
    )
    names = [name for place in places for name in _names(place)]
    if (name := meant_place(names, label)) is None:
        raise not_picked(names, label)
    kept = [at for at, place in enumerate(places) if name in _names(place)]
    if reading.months:
        return replace(reading, months=of_places(reading.months, kept))
    return replace(reading, series=[reading.series[at] for at in kept])


def of_places(months: Months, kept: Sequence[int]) -> Months:
    """Return only the months of the places with those indexes, which must be in order."""
    is_kept = np.isin(months.rows.owner, kept)
    rows = months.rows[is_kept]
    return replace(
        months,
        rows=replace(rows, owner=np.searchsorted(kept, rows.owner)),
        line=months.line[is_kept],
        places=[months.places[at] for at in kept],
        units=[months.units[at] for at in kept],
        origins=[months.origins[at] for at in kept],
        candidates=[
            replace(
                candidate,
                values=replace(candidate.values, numbers=candidate.values.numbers[is_kept]),
            )
            for candidate in months.candidates
        ],
    )


def _names(place: Place) -> list[str]:
    return [name for name in (place.name, place.key) if name]
