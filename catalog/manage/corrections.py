"""Leave a range of a dataset's days out or correct it, and undo either."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Unpack

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import MONTHLY
from catalog.compute.health import treatment_of
from catalog.compute.monthly_means import revise_from_store
from catalog.errors import CatalogError, UsageError
from catalog.manage.changes import ChangeArguments, parse_changes
from catalog.quality.daily_sums import daily_sums
from catalog.quality.findings import NOTE, STILL_IN, Correction, Finding, date_of, day_of
from catalog.query.one_site import one_target
from catalog.store.database import Connection, Database
from catalog.store.datasets import Dataset, datasets_by_id, set_as_read
from catalog.store.exclusions import Exclusion, exclusions_of, set_exclusions
from catalog.store.findings import Reasoned, corrections_of, findings_of, set_corrections
from catalog.store.radiation.records import load_light, load_records
from catalog.store.results.targets import Target
from catalog.store.sites import sites_by_id
from catalog.text.names import plain_text
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S

Day = date | str | None
_ONE_DAY = timedelta(days=1)
STALE_NOTE = "Results from those data are now stale. Run `catalog compute`."


def exclude(
    database: Database,
    site: str,
    dataset: str | None,
    start: Day,
    end: Day,
    *,
    reason: str | None = None,
    undo: bool = False,
) -> Answer:
    """Leave a range of days out, and return the ranges that are then left out.

    To `undo`, a date that is not given is open-ended.
    """
    if not undo and (start is None or end is None):
        raise UsageError("Give the first and the last day to leave out, with --from and --to.")
    asked = Exclusion(_day(start, date.min), _day(end, date.max), plain_text(reason or "") or None)
    if asked.first_day > asked.last_day:
        raise UsageError("--from lies after --to.")
    warnings: list[str] = []
    with database.writing(create=False) as connection:
        target = one_target(connection, site, dataset)
        (chosen,) = datasets_by_id(connection, [target.dataset_id])
        if not chosen.real_years:
            raise CatalogError(
                f'"{chosen.name}" is a typical or long-term year and has no real dates. '
                "Name another dataset."
            )
        before = exclusions_of(connection, [chosen.id])[chosen.id]
        after = [rest for exclusion in before for rest in _outside(exclusion, asked)]
        if not undo:
            after.append(asked)
        after.sort(key=lambda exclusion: exclusion.first_day)
        if after != before:
            set_exclusions(connection, chosen.id, after)
            warnings = _revise(connection, target, chosen)
        if not undo:
            warnings += _on_days_without_records(connection, target, asked)
    fields = ("site", "dataset", "start", "end", "reason")
    rows: list[Row] = [
        {
            "site": target.site,
            "dataset": chosen.name,
            "start": str(exclusion.first_day),
            "end": str(exclusion.last_day),
            "reason": exclusion.reason,
        }
        for exclusion in after
    ]
    notes = [STALE_NOTE if after != before else "Nothing changed."]
    if not after:
        notes.append(f'No day is left out of "{chosen.name}".')
    return Answer(fields, rows, notes, warnings)


def correct(
    database: Database,
    site: str,
    dataset: str | None,
    start: Day,
    end: Day,
    *,
    reason: str | None = None,
    undo: bool = False,
    as_read: bool = False,
    mended: bool = False,
    **change: Unpack[ChangeArguments],
) -> Answer:
    """Correct a range of days, and return the corrections that are then in force.

    A date that is not given is the record's own end.

    With no change it only lists them. To `undo` drops those that touch the dates. `as_read`
    switches the automatic corrections off, and `mended` switches them on again.
    """
    first, last = day_of(_day(start, date.min)), day_of(_day(end, date.max))
    changes = parse_changes(**change)
    switches = as_read or mended
    if as_read and mended:
        raise UsageError("--as-read and --mended are opposites. Give one of them.")
    if switches and (changes or undo or start or end or reason):
        raise UsageError(
            f"{'--as-read' if as_read else '--mended'} switches the automatic corrections of the "
            "whole dataset, and takes no dates, reason, change or --undo. Run it by itself."
        )
    if first > last:
        raise UsageError("--from lies after --to.")
    if undo and changes:
        raise UsageError("--undo takes only dates, or nothing to undo all.")
    if not (undo or changes) and (start or end or reason):
        raise UsageError("Say what to change, with --scale, --offset, --shift or --plane.")
    writes = bool(undo or changes or switches)
    warnings: list[str] = []
    with database.writing(create=False) if writes else database.reading() as connection:
        target = one_target(connection, site, dataset)
        (chosen,) = datasets_by_id(connection, [target.dataset_id])
        before = after = corrections_of(connection, [chosen.id])[chosen.id]
        if undo:
            after = [
                reasoned
                for reasoned in before
                if reasoned.correction.last_day < first or reasoned.correction.first_day > last
            ]
        elif changes:
            days = _days_to_correct(connection, target, changes, first, last)
            after = _with_added(before, changes, days, plain_text(reason or "") or None)
        is_switched = switches and as_read != chosen.as_read
        if is_switched:
            chosen = _switched(connection, chosen, as_read)
        is_changed = is_switched or after != before
        if is_changed:
            set_corrections(connection, chosen.id, after)
            warnings = _revise(connection, target, chosen)
            _require_possible(connection, target)
        findings = findings_of(connection, [chosen.id])[chosen.id]
    answer = _in_force(target, after, findings, chosen.as_read)
    if writes:
        answer.notes.insert(0, STALE_NOTE if is_changed else "Nothing changed.")
    answer.warnings.extend(warnings)
    return answer


def _revise(connection: Connection, target: Target, changed: Dataset) -> list[str]:
    """Diagnose a changed dataset anew, and return a warning if its site now prefers another."""
    preferred_before = one_target(connection, target.site, None).dataset
    revise_from_store(connection, sites_by_id(connection, [changed.site_id]), [changed])
    preferred = one_target(connection, target.site, None).dataset
    if preferred == preferred_before:
        return []
    return [
        f'{target.site} now prefers the dataset "{preferred}" to "{preferred_before}". Commands '
        f'that name no dataset will use "{preferred}", so name the one that you mean.'
    ]


def _on_days_without_records(connection: Connection, target: Target, asked: Exclusion) -> list[str]:
    """Return a warning if no record lies on the days to leave out, as after a mistyped year.

    It is no refusal, since the days may come with a later file.
    """
    if target.resolution == MONTHLY:
        return []
    day = load_light(connection, target.dataset_id).solar_middle_s(target.longitude) // DAY_S
    if lack := _lack_of_records(target, day, day_of(asked.first_day), day_of(asked.last_day)):
        return [f"{lack} So no result changes. Check the dates; --undo takes them back."]
    return []


def _lack_of_records(target: Target, day: Array, first: int, last: int) -> str | None:
    """Return a sentence if no record's `day` lies from `first` to `last`, and otherwise None."""
    if ((day >= first) & (day <= last)).any():
        return None
    return (
        f'"{target.dataset}" has no record on those days. It runs from '
        f"{date_of(int(day[0]))} to {date_of(int(day[-1]))}."
    )


def _with_added(
    before: Sequence[Reasoned],
    changes: Sequence[Correction],
    days: tuple[int, int],
    reason: str | None,
) -> list[Reasoned]:
    """Return the corrections with the changes added, for the first to the last of `days`.

    One that is in force already is not added, so that a command run twice does not apply twice.
    """
    first_day, last_day = days
    in_force = {reasoned.correction for reasoned in before}
    dated = (replace(change, first_day=first_day, last_day=last_day) for change in changes)
    return [*before, *(Reasoned(new, reason) for new in dated if new not in in_force)]


def _switched(connection: Connection, dataset: Dataset, as_read: bool) -> Dataset:
    """Switch the dataset's automatic corrections off (`as_read`) or on, and return it."""
    if dataset.resolution == MONTHLY:
        raise CatalogError(
            f'"{dataset.name}" holds monthly means, which get no automatic corrections. Name '
            "another dataset."
        )
    set_as_read(connection, dataset.id, as_read)
    return replace(dataset, as_read=as_read)


def _in_force(
    target: Target, corrections: Sequence[Reasoned], findings: Sequence[Finding], as_read: bool
) -> Answer:
    """Return a row for each correction, and a warning for each fault that is still in the data.

    If the automatic corrections are off, a first row without dates says so.
    """
    names = target.site, target.dataset
    cells: list[tuple[str | None, ...]] = [(None, None, "as-read", None)] if as_read else []
    cells += [
        (
            str(date_of(correction.first_day)),
            str(date_of(correction.last_day)),
            correction.change,
            reason,
        )
        for correction, reason in corrections
    ]
    fields = ("site", "dataset", "start", "end", "change", "reason")
    answer = Answer(fields, [dict(zip(fields, (*names, *row), strict=True)) for row in cells])
    if not corrections:
        answer.notes.append(f'No correction of yours is in force on "{target.dataset}".')
    command = f"catalog dataset correct {target.site} {target.dataset}"
    if as_read:
        answer.notes.append(f"Automatic corrections are off. `{command} --mended` restores them.")
    elif corrected_count := sum(bool(finding.mends) for finding in findings):
        answer.notes.append(
            f"Automatic corrections handle {counted(corrected_count, 'finding')}, which `catalog "
            f"diagnose {target.site}` shows. `{command} --as-read` switches them off."
        )
    answer.warnings.extend(
        finding.sentence(*names, real_years=target.real_years)
        for finding in findings
        if finding.handled == STILL_IN and finding.severity != NOTE
    )
    return answer


def _days_to_correct(
    connection: Connection, target: Target, changes: Sequence[Correction], first: int, last: int
) -> tuple[int, int]:
    """Return the first and last day, with an open end closed at the record's own; or refuse."""
    if target.resolution == MONTHLY:
        raise CatalogError(
            f'"{target.dataset}" holds monthly means, which have no days. Correct its file, and '
            "ingest that with --replace."
        )
    records = load_light(connection, target.dataset_id)
    needs_hours = any(change.action in ("shift", "plane") for change in changes)
    if needs_hours and records.duration_s.max() > HOUR_S:
        raise CatalogError("--shift and --plane need records at steps of an hour or less.")
    day = records.solar_middle_s(target.longitude) // DAY_S
    if lack := _lack_of_records(target, day, first, last):
        raise CatalogError(lack)
    if first == day_of(date.min):
        first = int(day[0])
    if last == day_of(date.max):
        last = int(day[-1])
    return first, last


def _require_possible(connection: Connection, target: Target) -> None:
    """Refuse corrections that make possible data brighter than the top of the atmosphere."""
    position = target.latitude, target.longitude
    stored = load_records(connection, target.dataset_id)
    was_impossible = daily_sums(stored, *position).is_impossible()
    records = treatment_of(connection, target.dataset_id, target.kind, position).corrected(stored)
    if daily_sums(records, *position).is_impossible() and not was_impossible:
        raise CatalogError(
            "So corrected, the data would hold more sun than reaches the top of the atmosphere. "
            "Check the figures. Nothing was changed."
        )


def _outside(exclusion: Exclusion, cut: Exclusion) -> list[Exclusion]:
    """Return the parts of the exclusion that lie before and after the cut."""
    parts = []
    if exclusion.first_day < cut.first_day:
        parts.append(replace(exclusion, last_day=min(exclusion.last_day, cut.first_day - _ONE_DAY)))
    if exclusion.last_day > cut.last_day:
        parts.append(
            replace(exclusion, first_day=max(exclusion.first_day, cut.last_day + _ONE_DAY))
        )
    return parts


def _day(given: Day, otherwise: date) -> date:
    """Return the date, without any time of day, or `otherwise` if none is given."""
    try:
        return otherwise if given is None else date.fromisoformat(str(given)[:10])
    except ValueError:
        raise UsageError(f'"{given}" is not a date. Write it like 2024-03-31.') from None
