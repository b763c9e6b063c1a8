"""Step 5, check: flag the values that cannot be believed, and say so."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from catalog.errors import FileError
from catalog.ingest.convert.options import ConvertOptions
from catalog.ingest.convert.series import Converted, Position, series_as_records
from catalog.quality import clock
from catalog.quality.checks import above_the_atmosphere, find_flags
from catalog.quality.daily_sums import daily_sums
from catalog.quality.flags import FLAG_GROUPS, Flag, flags_matter, has, records_that_count
from catalog.readers.reading import Clock, Exported, Notes, Reading, Series
from catalog.solar.year.coverage import is_one_unbroken_year
from catalog.terms.answer import counted
from catalog.terms.calendar import DAY_S, KWH_DAY_PER_W, iso_date
from catalog.terms.findings import NOTE, STILL_IN, Finding
from catalog.terms.records import Records

_MANY_FLAGS = 0.05
_MOST_FINDINGS = 5


def checked_series(
    series: Series,
    reading: Reading,
    position: Position,
    options: ConvertOptions,
    notes: Notes,
    earlier: Clock | None = None,
) -> Converted:
    """Converted and flagged. `earlier` is the clock on which the dataset's last file was read."""
    converted = series_as_records(series, reading, position, options, notes, earlier)
    records, sums = converted.records, converted.sums
    if sums is None:
        return converted
    records.flags[:] |= find_flags(records, *position, converted.lag_s)
    records.flags[:] |= above_the_atmosphere(records, sums, position[1])
    return converted


def checked_export(
    exported: Exported, position: tuple[float, float], options: ConvertOptions
) -> Records:
    """Their own flags stay. Values that were edited into the impossible get one more."""
    if options.unit or options.zone or options.stamp or options.plane:
        raise FileError("an export is complete. Leave out --unit, --tz, --stamp and --plane.")
    records = exported.records
    sound = records_that_count(records, "measured")
    lag_s = clock.stored_lag_s(sound, *position) if len(sound) else None
    if daily_sums(sound, *position).is_impossible() or abs(lag_s or 0) >= clock.WRONG_S:
        raise FileError(
            "these records do not fit the sun at that position. Check the latitude and the "
            "longitude, or export the file again.",
            line=exported.place.line,
        )
    fresh = find_flags(records, *position, int(lag_s or 0) * (abs(lag_s or 0) >= clock.DOUBTFUL_S))
    return replace(records, flags=records.flags | (fresh & np.int16(Flag.GHI_LIMIT)))


def report_flags(records: Records, kind: str, notes: Notes) -> int:
    """The number of flagged records. Nothing is said of those at night, which cost no result."""
    flagged = int(np.count_nonzero(records.flags))
    by_day = records[(records.flags != 0) & ~has(records, Flag.NIGHT_OFFSET) & (records.ghi > 0)]
    if len(by_day) and flags_matter(kind):
        counts = {name: int(has(by_day, flags).sum()) for name, flags in FLAG_GROUPS.items()}
        say = notes.warn if len(by_day) > _MANY_FLAGS * (records.ghi > 0).sum() else notes.assume
        listed = ", ".join(f"{name} {n:,}" for name, n in counts.items() if n)
        say(f"Flagged values stay out of results ({listed}); `catalog quality` shows them.")
    return flagged


def report_impossible_days(records: Records, longitude_deg: float, notes: Notes) -> None:
    above = records[has(records, Flag.ABOVE_EXTRATERRESTRIAL)]
    if len(days := np.unique(above.solar_middle_s(longitude_deg) // DAY_S)):
        notes.warn(
            f"Flagged {counted(len(days), 'day')} with more sun than the top of the atmosphere "
            f"gets, from {iso_date(days[0] * DAY_S)} to {iso_date(days[-1] * DAY_S)}."
        )


def report_findings(findings: Sequence[Finding], site: str, dataset: str, notes: Notes) -> None:
    """A warning for each that matters; but of many, only the gravest."""
    told = sorted((own for own in findings if own.severity != NOTE), key=_gravity, reverse=True)
    for finding in told[:_MOST_FINDINGS]:
        notes.warn(finding.sentence(site, dataset))
    if more := told[_MOST_FINDINGS:]:
        notes.warn(f"`catalog diagnose {site}` shows {counted(len(more), 'more finding')}.")


def _gravity(finding: Finding) -> tuple[bool, float]:
    return finding.handled == STILL_IN, abs(finding.effect_irradiation_pct or 0)


def mean_ghi_kwh_m2_day(records: Records, kind: str, position: Position) -> float | None:
    """Over the sound days whose daylight is covered."""
    by_day = [np.zeros(0)]
    for part in _in_parts(records, position[1]):
        sound = records_that_count(part, kind)
        # The first and last days of one whole year, both in part, make one day.
        if part is records and is_one_unbroken_year(sound):
            mean_w_m2 = np.average(np.maximum(sound.ghi, 0), weights=sound.duration_s)
            return float(mean_w_m2) * KWH_DAY_PER_W
        sums = daily_sums(sound, *position)
        by_day.append(sums.ghi[sums.covered])
    return float(days.mean()) if len(days := np.concatenate(by_day)) else None


def _in_parts(records: Records, longitude_deg: float) -> list[Records]:
    """Those of over a year in parts of whole days: a copy of them all would fill memory."""
    if not len(records) or records.start_s[-1] - records.start_s[0] <= 366 * DAY_S:
        return [records]

    def middle_s(row: int) -> int:
        return int(records[row : row + 1].solar_middle_s(longitude_deg)[0])

    midnights_s = range(middle_s(0) // DAY_S * DAY_S, middle_s(len(records) - 1) + 1, 100 * DAY_S)
    edges = [bisect_left(range(len(records)), own, key=middle_s) for own in midnights_s]
    return [records[first:end] for first, end in pairwise([*edges, len(records)])]
