"""Find which values of a monthly table are GHI, and in which unit, by ranking its readings.

A reading is one row or column in one unit. Its misfit is how unlikely the place's climate makes it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np

from catalog.errors import Cause, FileError, Flags
from catalog.ingest.convert.months import RARER_MONTHLY_UNITS, USUAL_MONTHLY_UNITS, to_kwh_m2_day
from catalog.quality.clearness import CLEAREST, DULLEST_SPELL
from catalog.readers.reading import Candidate, Clue, Months, Notes, Values
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.text.phrases import listing
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import days_in
from catalog.timeseries.periods import MONTH_NAMES
from catalog.timeseries.units import SUNSHINE_HOURS, Unit
from catalog.yardstick.climate import climates_kwh_m2_day
from catalog.yardstick.expectation import Range
from catalog.yardstick.monthly_fit import MonthlyFit, monthly_fit

_CLEAR_LEAD = 3.0
"""With this lead in misfit, the winner is twenty times as likely as the next."""
_TIE = 1.0
"""Readings whose misfits differ by less are equally good, and are offered in the table's order."""
_RARE_UNIT_MISFIT = 2.0
"""This is added to the misfit of a rare unit that no label gives."""
_MISFIT_BY_CLUE = {Clue.NAME: 0.0, Clue.UNIT: 0.0, Clue.NONE: 4.0}
"""Beside a column in a unit of radiation, one that says nothing is seldom the one."""
_WITH_A_CLUE = Range(0.72, 1.3), 0.3
"""The levels and the most misshape at which values are taken for GHI, if they are in a unit of
radiation or are all that the file holds. Values with no clue are at least offered."""
_WITH_NO_CLUE = Range(0.82, 1.2), 0.13
"""The same for one of several unnamed columns, where temperature or wind may fit by chance."""
_WORTH_OFFERING = Range(0.6, 1.5), 0.45
"""Beyond these, the position is likelier to be wrong than the reading to be right."""
_SAME_VALUES_SHARE, _SAME_VALUES_KWH_M2_DAY = 0.01, 0.01
"""Readings that differ by no more than this share plus this amount differ only by rounding."""
_MOST_SITES_JUDGED = 200
"""Of a table with more sites, an even sample is ranked."""
_MOST_ADDED_UP = 30
"""With more candidates, trying each pair as the parts of a third would take too long."""
_ROUNDED_SUM = 0.025
"""Two rounded parts may miss their total by this share."""
_LEAST_PART_SHARE = 0.15
"""Beam and diffuse each make up more than this share of GHI."""
_MOST_SHOWN = 3
_OUT_OF_SEASON = 0.2
"""A misshape that hardly any sound year has. Another first month must halve it to be named."""
_LEAST_ADDED_UP = 3
"""It takes three candidates for two of them to add up to another."""


@dataclass(frozen=True)
class MonthlyReading:
    """One candidate in one unit. `ghi` is kWh/m² a day, in a row of twelve for each site."""

    candidate: Candidate
    unit: Unit
    ghi: Array
    fit: MonthlyFit
    misfit: float

    def lies_within(self, levels: Range, most_misshape: float) -> bool:
        """Return whether its level and its shape are both that near to the climate's."""
        return not levels.side(self.fit.level) and self.fit.misshape <= most_misshape


def identified_months(months: Months, positions: Array, unit: Unit | None, notes: Notes) -> Months:
    """Return the months with GHI and its unit settled.

    `positions` has a row for each of the table's places, and `unit` is the user's.
    """
    has_ghi = not np.isnan(months.rows.ghi).all()
    likeliest = [
        candidate for candidate in months.candidates if candidate.clue == Clue.NAME
    ] or months.candidates
    if len(likeliest) == 1 and not has_ghi:
        only = likeliest[0]
        if unit or only.values.unit:  # whoever names a unit means these numbers
            months = _with_ghi(months, only, only.values.unit)
    if unit == SUNSHINE_HOURS or not (has_ghi or months.candidates or unit or months.units[0]):
        return replace(months, candidates=())
    is_settled = not months.candidates and (unit or all(months.units))
    if is_settled and (len(positions) > 1 or months.units[0] == SUNSHINE_HOURS):
        return months
    ranking = Ranking(months, positions, unit)
    if is_settled:
        ranking.warn_if_out_of_season(notes)
        return months
    if not ranking.is_clear:
        if months.candidates and has_ghi and not ranking.fits_well:
            return replace(months, candidates=())
        raise ranking.question()
    best = ranking.readings[0]
    ranking.tell(notes)
    ranking.warn_if_out_of_season(notes)
    if not months.candidates:
        return replace(months, units=[unit_in_file or best.unit for unit_in_file in months.units])
    return _with_ghi(months, best.candidate, best.unit)


def _with_ghi(months: Months, chosen: Candidate, unit: Unit | None) -> Months:
    if chosen.fault:
        raise chosen.fault
    rows = replace(months.rows, ghi=chosen.values.numbers)
    return replace(months, rows=rows, units=[unit] * len(months.units), candidates=())


class Ranking:
    """The readings of a table that a sky could give. `readings` has the likeliest first."""

    def __init__(self, months: Months, positions: Array, unit: Unit | None) -> None:
        self._months, self._stated = months, unit
        place_indices = np.arange(len(positions))
        if not months.candidates and not unit and not all(months.units):
            place_indices = place_indices[[in_file is None for in_file in months.units]]
        self._judged_places = place_indices[:: len(place_indices) // _MOST_SITES_JUDGED + 1]
        self._climate = climates_kwh_m2_day(*positions[self._judged_places].T)
        self._extraterrestrial = extraterrestrial_kwh_m2_day(positions[self._judged_places, 0])
        named_ghi = Values("", months.rows.ghi, months.units[self._judged_places[0]])
        self._candidates = months.candidates or [Candidate("", named_ghi, Clue.NAME)]
        self._has_choice = len(self._candidates) > 1 or not self._candidates[0].clue
        readings = [
            reading
            for candidate in _without_parts(self._candidates)
            for reading in self._readings(candidate)
        ]
        self.readings = _distinct(_by_name_if_it_fits(readings))

    def _readings(self, candidate: Candidate) -> Iterator[MonthlyReading]:
        """Yield the candidate in each unit that gives it the clearness of a real sky."""
        is_judged = np.isin(self._months.rows.owner, self._judged_places)
        rows, numbers = self._months.rows[is_judged], candidate.values.numbers[is_judged]
        if np.isnan(numbers).all() or (candidate.clue == Clue.NONE and (numbers < 0).any()):
            return
        days, known_unit = days_in(rows.year, rows.month), self._stated or candidate.values.unit
        for unit in _units(known_unit):
            converted = replace(rows, ghi=numbers * to_kwh_m2_day(unit, days))
            ghi = converted.by_calendar_month(self._judged_places).ghi
            clearness = np.nansum(ghi) / max(self._extraterrestrial[ghi >= 0].sum(), 1e-9)
            if DULLEST_SPELL < clearness <= CLEAREST:
                fit = monthly_fit(ghi, self._climate)
                misfit = fit.misfit + _MISFIT_BY_CLUE[candidate.clue]
                if not known_unit and unit in RARER_MONTHLY_UNITS:
                    misfit += _RARE_UNIT_MISFIT
                reading = MonthlyReading(candidate, unit, ghi, fit, misfit)
                if candidate.clue or reading.lies_within(*_WITH_A_CLUE):
                    yield reading

    @property
    def fits_well(self) -> bool:
        """Whether the best reading is near enough to the climate, given what its label says."""
        if not self.readings:
            return False
        best = self.readings[0]
        named = [candidate for candidate in self._candidates if candidate.clue == Clue.NAME]
        if len(named) == 1 and named[0] is best.candidate:
            return True
        return best.lies_within(*(_WITH_A_CLUE if best.candidate.clue else _WITH_NO_CLUE))

    @property
    def is_clear(self) -> bool:
        """Whether the best reading fits well and has no rival."""
        return self.fits_well and len(self._close()) == 1

    def _close(self) -> list[MonthlyReading]:
        """Return the best reading and its rivals.

        Equally good ones come first and in the table's order, since a table tends to lead with its
        main figures.
        """
        best = self.readings[0]
        # The climate cannot choose between two sound sources that are both called GHI.
        sources = [
            reading
            for reading in self.readings
            if reading.candidate.clue == Clue.NAME
            and reading.unit == best.unit
            and reading.lies_within(*_WITH_A_CLUE)
        ]
        tied = {id(reading) for reading in self.readings if reading.misfit < best.misfit + _TIE}
        tied |= set(map(id, sources))
        close = [
            reading
            for reading in self.readings
            if id(reading) in tied or reading.misfit < best.misfit + _CLEAR_LEAD
        ]
        order = {id(candidate): index for index, candidate in enumerate(self._candidates)}
        equals = [reading for reading in close if id(reading) in tied]
        equals.sort(key=lambda reading: order[id(reading.candidate)])
        return equals + [reading for reading in close if id(reading) not in tied]

    def tell(self, notes: Notes) -> None:
        """Note which values were taken for GHI, or in which unit, if there was a choice."""
        best = self.readings[0]
        fit = (
            f"{self._mean(best):.2f} kWh/m² a day, where the climate gives {self._usual(best):.2f}"
        )
        if self._has_choice:
            notes.assume(
                f'GHI is "{best.candidate.values.heading}": in {best.unit} it fits best, with '
                f"{fit} (--pick names another)."
            )
        elif not (self._stated or best.candidate.values.unit):
            notes.assume(
                f"No unit is stated. {best.unit} fits best, with {fit} (--unit names another)."
            )

    def warn_if_out_of_season(self, notes: Notes) -> None:
        """Warn if the values would fit the climate far better starting from another month."""
        if not self.readings or np.isnan(ghi := self.readings[0].ghi).any():
            return
        misshapes = [
            monthly_fit(np.roll(ghi, shift, axis=1), self._climate).misshape for shift in range(12)
        ]
        if misshapes[0] > max(_OUT_OF_SEASON, 2 * min(misshapes)):
            sunniest = MONTH_NAMES[ghi[0].argmax()]
            usually_sunniest = MONTH_NAMES[self._climate[0].argmax()]
            notes.warn(
                f"The sunniest month is {sunniest}, and the climate's is {usually_sunniest}. "
                "Results use the months in the order given. "
                f"The values would fit if the first were {MONTH_NAMES[np.argmin(misshapes)]}'s: "
                "check the order of the months, and the sign of the latitude."
            )

    def question(self) -> FileError:
        """Return the refusal that asks the user to choose, with the flags for each reading."""
        line = int(self._months.line[0])
        if not self.readings:
            return self._none_fits(line)
        shown = self._close()[:_MOST_SHOWN]
        is_of_unit = all(reading.candidate is shown[0].candidate for reading in shown)
        gives = "; ".join(
            f"{self._named(reading)} gives {self._mean(reading):.2f}" for reading in shown
        )
        if not shown[0].lies_within(*_WORTH_OFFERING):
            cause = "in no unit do the values fit this place"
        elif len(shown) > 1 and self.fits_well:
            which = "units fit" if is_of_unit else "rows or columns could be the global radiation"
            cause = f"several {which}"
        else:
            cause = "no label says which values are the global radiation, and none fits well"
        flags = '--column "ghi=NAME"' if self._has_choice else "--unit"
        return FileError(
            f"{cause}. The climate here gives {self._usual(shown[0]):.2f} kWh/m² a day; {gives}. "
            f"Check the position, and choose with {flags}.",
            line=line,
            ways=[
                self._flags(reading) for reading in shown if reading.lies_within(*_WORTH_OFFERING)
            ],
            group=Cause.WHICH_COLUMN if self._has_choice else Cause.NO_UNIT,
        )

    def _none_fits(self, line: int) -> FileError:
        if self._has_choice:
            names = listing([f'"{candidate.values.heading}"' for candidate in self._candidates], 40)
            return FileError(
                f"found no global horizontal radiation (GHI) among {names}. If one holds it, add "
                '--column "ghi=NAME" and --unit.',
                line=line,
                group=Cause.WHICH_COLUMN,
            )
        return self._candidates[0].fault or FileError(
            "no unit is stated, and no usual unit gives the clearness of a real climate. Add "
            "--unit, and check the latitude.",
            line=line,
            group=Cause.NO_UNIT,
        )

    def _named(self, reading: MonthlyReading) -> str:
        heading = f'"{reading.candidate.values.heading}" in ' if self._has_choice else ""
        return f"{heading}{reading.unit}"

    def _flags(self, reading: MonthlyReading) -> Flags:
        flags: Flags = ()
        if self._has_choice:
            flags += ("--column", f"ghi={reading.candidate.name}")
        if not (self._stated or reading.candidate.values.unit):
            flags += ("--unit", str(reading.unit))
        return flags

    def _mean(self, reading: MonthlyReading) -> float:
        return float(np.nanmean(reading.ghi))

    def _usual(self, reading: MonthlyReading) -> float:
        """Return the climate's mean over the months that the reading has."""
        return float(self._climate[~np.isnan(reading.ghi)].mean())


def _units(known: Unit | None) -> Sequence[Unit]:
    """Return the units to try. An energy that names no period may be a day's or a month's."""
    if known is None:
        return [*USUAL_MONTHLY_UNITS, *RARER_MONTHLY_UNITS]
    if known.is_power or known.per:
        return [known]
    return [replace(known, per="day"), replace(known, per="month")]


def _without_parts(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Return the candidates without any two that add up to a third, as beam and diffuse do."""
    if not _LEAST_ADDED_UP <= len(candidates) <= _MOST_ADDED_UP:
        return list(candidates)
    numbers, parts = np.array([candidate.values.numbers[:12] for candidate in candidates]), set()
    for first, second in combinations(range(len(numbers)), 2):
        total = numbers[first] + numbers[second]
        smaller_sum = min(numbers[first].sum(), numbers[second].sum())
        are_both_large = smaller_sum > _LEAST_PART_SHARE * total.sum()
        if are_both_large and np.isclose(numbers, total, _ROUNDED_SUM).all(axis=1).any():
            parts |= {first, second}
    return [
        candidate
        for index, candidate in enumerate(candidates)
        if index not in parts or candidate.clue == Clue.NAME
    ]


def _by_name_if_it_fits(readings: Sequence[MonthlyReading]) -> Sequence[MonthlyReading]:
    """Return the readings that are labelled GHI, unless only others fit the climate.

    In that case all are returned, and the label counts for no more than having none.
    """
    named = [reading for reading in readings if reading.candidate.clue == Clue.NAME]
    is_any_fitting = any(reading.lies_within(*_WITH_A_CLUE) for reading in readings)
    is_name_fitting = any(
        reading.lies_within(*_WITH_A_CLUE)
        and (reading.unit not in RARER_MONTHLY_UNITS or reading.candidate.values.unit)
        for reading in named
    )
    if is_name_fitting or (named and not is_any_fitting):
        return named
    return [
        replace(reading, misfit=reading.misfit + _MISFIT_BY_CLUE[Clue.NONE])
        if reading.candidate.clue == Clue.NAME
        else reading
        for reading in readings
    ]


def _distinct(readings: Sequence[MonthlyReading]) -> list[MonthlyReading]:
    """Return the readings, the best first. The same values in two units count once."""
    are_same = partial(
        np.allclose, rtol=_SAME_VALUES_SHARE, atol=_SAME_VALUES_KWH_M2_DAY, equal_nan=True
    )
    kept: list[MonthlyReading] = []
    for reading in sorted(readings, key=lambda unsorted: unsorted.misfit):
        if not any(are_same(reading.ghi, other.ghi) for other in kept):
            kept.append(reading)
    return kept
