"""The corrections, exclusions and as-read switch of an export go to the dataset that it joins."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from catalog.compute.monthly_means import revise_from_store
from catalog.ingest.convert.exported import corrections_of_export, exclusions_in
from catalog.ingest.datasets import PreparedDataset
from catalog.readers.reading import Exported
from catalog.store.database import Connection
from catalog.store.datasets import datasets_by_id, set_as_read
from catalog.store.exclusions import Exclusion, exclusions_of, set_exclusions
from catalog.store.findings import Reasoned, corrections_of, set_corrections
from catalog.store.radiation.records import load_light
from catalog.text.phrases import listing
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.records import Records

_Change = TypeVar("_Change", Reasoned, Exclusion)
_Days = tuple[int, int]


def take_treatment(
    connection: Connection, exported: Exported, part: PreparedDataset, *, overwrite: bool
) -> None:
    """Give the part's dataset the export's corrections, exclusions and as-read switch.

    A new dataset takes them all. A stored one takes only those for days that it lacks, unless
    `overwrite` is set: then the file's replace the dataset's on all of the file's days.
    """
    dataset, longitude_deg = part.dataset, part.site.longitude_deg
    corrections = corrections_of_export(exported)
    exclusions = exclusions_in(exported, longitude_deg)
    if not dataset.revision:
        _store(connection, part, corrections, exclusions, bool(exported.as_read))
        return
    old_corrections = corrections_of(connection, [dataset.id])[dataset.id]
    old_exclusions = exclusions_of(connection, [dataset.id])[dataset.id]
    # An older export is silent on corrections, and so it cannot take any back.
    overwrite &= exported.correction_count is not None
    prevailing_records = exported.records if overwrite else load_light(connection, dataset.id)
    days = _days_of(prevailing_records, longitude_deg)
    new_corrections = _merged(old_corrections, corrections, days, overwrite)
    new_exclusions = sorted(_merged(old_exclusions, exclusions, days, overwrite), key=_span)
    as_read = exported.as_read if overwrite and exported.as_read is not None else dataset.as_read

    passed_over = _lacking(corrections, new_corrections) + _lacking(exclusions, new_exclusions)
    if exported.as_read not in (None, as_read):
        passed_over.append(_switch_words(not as_read))
    if passed_over and exported.correction_count is not None:
        part.notes.warn(
            f"The dataset keeps its own corrections, and does not take the file's: "
            f"{listing(passed_over)}. Add --replace to take them."
        )
    dropped = _lacking(old_corrections, new_corrections) + _lacking(old_exclusions, new_exclusions)
    if as_read != dataset.as_read:
        dropped.append(_switch_words(dataset.as_read))
    if dropped:
        part.notes.warn(
            "The file's corrections replace these, which `catalog import undo` does not bring "
            f"back: {'; '.join(dropped)}."
        )
    before = old_corrections, old_exclusions, dataset.as_read
    if (new_corrections, new_exclusions, as_read) != before:
        _store(connection, part, new_corrections, new_exclusions, as_read)
        revise_from_store(connection, {part.site.id: part.site}, [part.dataset])
        (part.dataset,) = datasets_by_id(connection, [dataset.id])


def _store(
    connection: Connection,
    part: PreparedDataset,
    corrections: Sequence[Reasoned],
    exclusions: Sequence[Exclusion],
    as_read: bool,
) -> None:
    set_corrections(connection, part.dataset.id, corrections)
    set_exclusions(connection, part.dataset.id, exclusions)
    set_as_read(connection, part.dataset.id, as_read)
    part.dataset = replace(part.dataset, as_read=as_read)


def _merged(
    stored: list[_Change], in_file: list[_Change], days: list[_Days], overwrite: bool
) -> list[_Change]:
    """Return the changes of both sides, such that none applies twice.

    The file prevails if `overwrite` is set, and otherwise the dataset does. The other side loses
    each change that touches the `days` or a change of the side that prevails.
    """
    prevailing, yielding = (in_file, stored) if overwrite else (stored, in_file)
    taken = days + [_span(change) for change in prevailing]
    kept = [
        change
        for change in yielding
        if all(_span(change)[1] < first or _span(change)[0] > last for first, last in taken)
    ]
    return kept + in_file if overwrite else stored + kept


def _span(change: Reasoned | Exclusion) -> _Days:
    if isinstance(change, Exclusion):
        return change.days
    return change.correction.first_day, change.correction.last_day


def _days_of(records: Records, longitude_deg: float) -> list[_Days]:
    """Return a list with the span from the records' first day to their last, empty without any."""
    day = records.solar_middle_s(longitude_deg) // DAY_S
    return [(int(day[0]), int(day[-1]))] if len(day) else []


def _lacking(wanted: Sequence[_Change], present: Sequence[_Change]) -> list[str]:
    """Return in words the wanted changes that are not present. Their reasons are not compared."""

    def effect(change: Reasoned | Exclusion) -> object:
        return change.days if isinstance(change, Exclusion) else change.correction

    effects = set(map(effect, present))
    return [
        f"{change} left out" if isinstance(change, Exclusion) else str(change)
        for change in wanted
        if effect(change) not in effects
    ]


def _switch_words(as_read: bool) -> str:
    return f"automatic corrections {'off' if as_read else 'on'}"
