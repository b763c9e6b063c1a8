"""Step 5, check: flag the values that cannot be believed, and say so."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from catalog.ingest.convert.options import ConvertOptions
from catalog.ingest.convert.series import Converted, Position, Precedent, series_as_records
from catalog.quality.checks import above_the_atmosphere, find_flags
from catalog.quality.climate_fit import ClimateFit
from catalog.quality.daily_sums import daily_sums
from catalog.quality.findings import NOTE, STILL_IN, Finding
from catalog.quality.flags import FLAG_GROUPS, Flag, flags_matter, has, records_that_count
from catalog.readers.reading import Clock, Notes, Reading, Series
from catalog.solar.year.coverage import is_one_unbroken_year
from catalog.text.phrases import counted
from catalog.timeseries.arrays import ratio
from catalog.timeseries.calendar import DAY_S, KWH_DAY_PER_W, iso_date
from catalog.timeseries.records import Records
from catalog.yardstick.expectation import MONTH_TO_CLIMATE

_WORRYING_FLAGGED_SHARE = 0.05
"""Flags on more than this share of the daylight records get a warning, and on fewer a note."""
_LEAST_SHARE_OF_A_DAY = 0.75
"""With less of a day's light unflagged, the hours that are left stand too poorly for the rest."""
_MOST_FINDINGS = 5
"""So many findings of a dataset get a warning each. `diagnose` shows the others."""
_HALF_YEAR_S = 183 * DAY_S
_LEAST_DAYS = 28
"""The weather of fewer days can lie any distance from the climate."""
_DAYS_PER_PART = 100
"""A long series is averaged so many days at a time, to spare memory."""
_DIM_KWH_M2_DAY = 1.5
"""The climate of darker seasons is known too roughly to judge by."""


def checked_series(
    series: Series,
    reading: Reading,
    position: Position,
    options: ConvertOptions,
    notes: Notes,
    earlier: Clock | None = None,
    precedent: Precedent | None = None,
) -> Converted:
    """Return the series converted to records, with their doubtful values flagged.

    `earlier` is the clock on which the dataset's last file was read.
    """
    converted = series_as_records(series, reading, position, options, notes, earlier, precedent)
    records, sums = converted.records, converted.sums
    if sums is None:
        return converted
    records.flags[:] |= find_flags(records, *position, converted.lag_s)
    records.flags[:] |= above_the_atmosphere(records, sums, position[1])
    return converted


def report_flags(records: Records, kind: str, notes: Notes) -> int:
    """Note the flags, and return the number of flagged records.

    Nothing is said of those at night, which cost no result.
    """
    flagged = int(np.count_nonzero(records.flags))
    by_day = records[(records.flags != 0) & ~has(records, Flag.NIGHT_OFFSET) & (records.ghi > 0)]
    if len(by_day) and flags_matter(kind):
        counts = {name: int(has(by_day, flags).sum()) for name, flags in FLAG_GROUPS.items()}
        are_many = len(by_day) > _WORRYING_FLAGGED_SHARE * (records.ghi > 0).sum()
        add_note = notes.warn if are_many else notes.assume
        listed = ", ".join(f"{name} {count:,}" for name, count in counts.items() if count)
        add_note(f"Flagged values stay out of results ({listed}); `catalog quality` shows them.")
    return flagged


def report_impossible_days(records: Records, longitude_deg: float, notes: Notes) -> None:
    """Warn of the days with more sun than reaches the top of the atmosphere."""
    above = records[has(records, Flag.ABOVE_EXTRATERRESTRIAL)]
    if len(days := np.unique(above.solar_middle_s(longitude_deg) // DAY_S)):
        notes.warn(
            f"Flagged {counted(len(days), 'day')} with more sun than the top of the atmosphere "
            f"gets, from {iso_date(days[0] * DAY_S)} to {iso_date(days[-1] * DAY_S)}."
        )


def report_far_from_climate(records: Records, kind: str, position: Position, notes: Notes) -> None:
    """Warn if the mean GHI is far from the climate's.

    This is for the series that diagnosis does not judge: modelled ones of under half a year.
    """
    if kind == "measured" or not len(records) or np.ptp(records.start_s) > _HALF_YEAR_S:
        return
    sums = daily_sums(records, *position)
    fit = ClimateFit.of(sums, position)
    is_judged = len(sums.day) >= _LEAST_DAYS and fit.climate_kwh_m2_day > _DIM_KWH_M2_DAY
    if is_judged and MONTH_TO_CLIMATE.side(fit.level):
        notes.warn(
            f"GHI averages {fit.kwh_m2_day:.2f} kWh/m² a day, where the climate gives "
            f"{fit.climate_kwh_m2_day:.2f}. Results use the values as they are. Check the unit, "
            "the column and the position."
        )


def report_findings(
    findings: Sequence[Finding], site: str, dataset: str, notes: Notes, *, real_years: bool = True
) -> None:
    """Warn of the gravest findings that are more than a note, and count the rest."""
    serious = sorted(
        (finding for finding in findings if finding.severity != NOTE), key=gravity, reverse=True
    )
    for finding in serious[:_MOST_FINDINGS]:
        notes.warn(finding.sentence(site, dataset, real_years=real_years))
    if more := serious[_MOST_FINDINGS:]:
        notes.warn(f"`catalog diagnose {site}` shows {counted(len(more), 'more finding')}.")


def gravity(finding: Finding) -> tuple[bool, float]:
    """Return a sort key: what is still in the data outranks what was dealt with, then by cost."""
    return finding.handled == STILL_IN, abs(finding.effect_irradiation_pct or 0)


def mean_ghi_kwh_m2_day(records: Records, kind: str, position: Position) -> float | None:
    """Return the mean GHI of the days whose daylight is covered, or None if there is no such day.

    A day with flags counts for its unflagged share. Flags favour dull days, so a mean of only the
    days without any would be too bright.
    """
    total_kwh_m2 = days = 0.0
    for part in _in_parts(records, position[1]):
        sound = records_that_count(part, kind)
        # The first and last days of one whole year, both in part, make one day.
        if part is records and is_one_unbroken_year(sound):
            mean_w_m2 = np.average(np.maximum(sound.ghi, 0), weights=sound.duration_s)
            return float(mean_w_m2) * KWH_DAY_PER_W
        sums = daily_sums(sound, *position)
        share = np.where(sums.covered, 1, ratio(sums.seen, sums.extraterrestrial))
        is_counted = sums.covered
        if len(sound) < len(part):
            as_read = daily_sums(part, *position)
            is_whole = np.isin(sums.day, as_read.day[as_read.covered])
            is_counted = is_whole & (share >= _LEAST_SHARE_OF_A_DAY)
        total_kwh_m2, days = (
            total_kwh_m2 + sums.ghi[is_counted].sum(),
            days + share[is_counted].sum(),
        )
    return float(total_kwh_m2 / days) if days else None


def _in_parts(records: Records, longitude_deg: float) -> list[Records]:
    """Split records of over a year into parts of whole days: a copy of all would fill memory."""
    if not len(records) or records.start_s[-1] - records.start_s[0] <= 366 * DAY_S:
        return [records]

    def middle_s(row: int) -> int:
        return int(records[row : row + 1].solar_middle_s(longitude_deg)[0])

    first_midnight_s = middle_s(0) // DAY_S * DAY_S
    midnights_s = range(first_midnight_s, middle_s(len(records) - 1) + 1, _DAYS_PER_PART * DAY_S)
    edges = [
        bisect_left(range(len(records)), midnight_s, key=middle_s) for midnight_s in midnights_s
    ]
    return [records[first:end] for first, end in pairwise([*edges, len(records)])]
