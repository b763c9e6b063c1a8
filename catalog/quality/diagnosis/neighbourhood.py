"""Revise a dataset's findings in the light of its neighbours, which never change its values.

A month gets a finding if the clear sky or the climate doubts it, and the neighbours agree. A span
that the clear sky alone doubted is taken for weather if the neighbours saw the same.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from catalog.quality.diagnosis.effects import priced_by_means
from catalog.quality.diagnosis.severity import graded
from catalog.quality.findings import DOUBT, LEVEL, NOTE, Finding, exclude_command
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, month_count
from catalog.timeseries.daily_summary import DailySummary
from catalog.yardstick import expectation
from catalog.yardstick.expectation import Expectation, Range
from catalog.yardstick.neighbours import LEAST_COMMON_DAYS, clearest, middle_ratios, ratios_to

_LEAST_EXPLAINING_PCT = 10
"""Shade or a lean explains a month that is far off only if it costs the year this much."""
_NEAR_THE_NEIGHBOURS, _NEAR_THE_SKY = Range(0.9, 1.06), Range(0.88, 1.08)
"""A month beside a faulty one shares its fault if it lies outside both of these."""
_SAME_LIGHT, _SAME_CLEAR_HOURS = Range(0.88, 1.12), Range(0.93, 1.07)
"""A span saw the same as its neighbours if its ratios to them lie within these."""
_LONGEST_SMOKE_DAYS, _LEAST_FOR_LASTING_HAZE = 120, 4
"""The sensors of one network age alike, so it takes that many neighbours to excuse a span that is
longer than a season of smoke."""
_LEAST_SEASONS_MONTHS, _LEAST_SEASONS_PCT, _LEAST_SHOWN_SHARE = 8, 6, 0.25
"""A lean whose price swings that much over so many months must show this share of the swing
against the neighbours. A real one shows about half, since the price is that of a tilted plane."""
_YEAR_DAYS = 365.25


class _Month(NamedTuple):
    """The days of one month that no finding explains, and how bright they are."""

    since_1970: int
    first_day: int
    last_day: int
    reach: float
    """Its clearest middays over the clear sky if `is_by_sky`, else its light over the climate's."""
    is_by_sky: bool

    @property
    def days(self) -> tuple[int, int]:
        return self.first_day, self.last_day

    @property
    def side(self) -> int:
        """1 if it is too bright for a sound month, -1 if too dim, and else 0."""
        sound = expectation.MONTHS_CLEAR_HOURS if self.is_by_sky else expectation.MONTHS_LIGHT
        return int(sound.side(self.reach))


@dataclass(frozen=True)
class Station:
    """A dataset of real years, with the findings that it gets by itself."""

    expected: Expectation
    days: DailySummary
    findings: Sequence[Finding]

    @property
    def is_suspect(self) -> bool:
        """Whether any neighbours could change its findings."""
        is_doubted = any(month.side for month in self._unexplained_months)
        return is_doubted or any(map(_may_be_weather, self.findings))

    def findings_among(self, neighbours: Sequence[DailySummary]) -> list[Finding]:
        """Return its findings, given the summaries of other sites in order of their distance."""
        kept = [self._unless_weather(finding, neighbours) for finding in self.findings]
        return [*kept, *replace(self, findings=kept)._month_findings(neighbours)]

    def _unless_weather(self, finding: Finding, neighbours: Sequence[DailySummary]) -> Finding:
        """Return the finding, or a note without effects if the neighbours saw the same."""
        if not _may_be_weather(finding):
            return finding
        is_shared = self._shares_seasons if finding.kind == "tilted" else self._shares_level
        if not is_shared(finding, neighbours):
            return finding
        evidence = f"{finding.evidence} The neighbours saw the same, so we take it for the weather."
        note = Finding(finding.kind, NOTE, *finding.days, evidence)
        return replace(note, effect_tilt_deg=0.0, effect_irradiation_pct=0.0)

    def _shares_level(self, finding: Finding, neighbours: Sequence[DailySummary]) -> bool:
        """Return whether the neighbours had the same light and clear hours on those days."""
        days = finding.days
        ratios = ratios_to(self.days, neighbours, days)
        is_lasting = days[1] - days[0] > _LONGEST_SMOKE_DAYS
        if not len(ratios) or (is_lasting and len(ratios) < _LEAST_FOR_LASTING_HAZE):
            return False
        light = middle_ratios(ratios)
        clear_hours = middle_ratios(ratios_to(self.days, neighbours, days, "midday_share"))
        is_apart = _SAME_CLEAR_HOURS.side(clear_hours if len(clear_hours) else light).any()
        return not (is_apart or _SAME_LIGHT.side(light).any())

    def _shares_seasons(self, lean: Finding, neighbours: Sequence[DailySummary]) -> bool:
        """Return whether the neighbours show the same swing through the seasons as the lean.

        Where the winter air is clearer than our maps say, all of a region's sensors seem to lean.
        """
        effects_pct = np.array([pct for _, pct in lean.monthly_effects])
        ratios, expected_pct = [], []
        for month in replace(self, findings=())._unexplained_months:
            if lean.first_day <= month.first_day and month.last_day <= lean.last_day:
                month_ratios = ratios_to(self.days, neighbours, month.days, "midday_share")
                if len(month_ratios) and len(effects_pct):
                    ratios.append(np.median(month_ratios))
                    expected_pct.append(effects_pct[month.since_1970 % 12])
        if len(ratios) < _LEAST_SEASONS_MONTHS or np.ptp(expected_pct) < _LEAST_SEASONS_PCT:
            return False
        shown_share = np.polyfit(expected_pct, 100 * np.log(np.clip(ratios, 0.01, None)), 1)[0]
        return bool(shown_share < _LEAST_SHOWN_SHARE)

    def _month_findings(self, neighbours: Sequence[DailySummary]) -> Iterator[Finding]:
        """Yield a finding for each run of months that are off to one side, one of them surely."""

        def judged(month: _Month) -> tuple[int, bool]:
            """Return the side that the month tends to, and whether it is surely off."""
            side = int(_NEAR_THE_SKY.side(month.reach))
            if not side:
                return 0, False
            ratios = middle_ratios(ratios_to(self.days, neighbours, month.days))
            if not len(ratios) or (_NEAR_THE_NEIGHBOURS.side(ratios) != side).any():
                return 0, False
            is_sure = (expectation.MONTH_TO_NEIGHBOURS.side(ratios) == side).all()
            return side, bool(month.side and is_sure)

        months = self._unexplained_months
        run_keys, is_surely_off = {}, {}
        for place, month in enumerate(months):
            side, is_surely_off[month] = judged(month)
            # Months that follow each other keep the same difference from their place in the list.
            run_keys[month] = month.since_1970 - place, side
        for (_, side), group in groupby(months, run_keys.__getitem__):
            run = list(group)
            if side and any(is_surely_off[month] for month in run):
                yield self._finding(run, neighbours)

    def _finding(self, months: Sequence[_Month], neighbours: Sequence[DailySummary]) -> Finding:
        """Return the finding of those months, priced as if the neighbours were right."""
        by_month = [ratios_to(self.days, neighbours, month.days) for month in months]
        gains = [float(np.median(ratios)) for ratios in by_month]
        reach = float(np.mean([month.reach for month in months]))
        second_opinion = f"{reach:.2f} times the climate's"
        if months[0].is_by_sky:
            second_opinion = f"the clearest middays reach {reach:.2f} of this place's clear sky"
        mean_gain = np.mean(gains)
        evidence = (
            f"GHI reads {'high' if mean_gain > 1 else 'low'}. The light is {mean_gain:.2f} times "
            f"that of {max(map(len, by_month))} neighbours on the same days, and {second_opinion}."
        )
        for kind, cause in (("shaded", "shade"), ("tilted", "lean")):
            if any(f.kind == kind and f.severity != NOTE for f in self.findings):
                evidence += f" The {cause} that was found may be part of the cause."
        days = months[0].first_day, months[-1].last_day
        finding = Finding(LEVEL, DOUBT, *days, evidence, remedy=exclude_command(*days))
        sound = self.days.clearness.copy()
        for month, gain in zip(months, gains, strict=True):
            first, last = np.subtract(month.days, self.days.first_day)
            sound[first : last + 1] /= max(gain, 0.01)
        means = map(self._means_kwh_m2_day, (self.days.clearness, sound))
        priced = priced_by_means(finding, self.expected.latitude_deg, *means)
        # A valley or a windward coast can be that much duller than its neighbours.
        return graded(priced, len(self.days.known_days) / _YEAR_DAYS, is_plain=reach > 1)

    def _means_kwh_m2_day(self, clearness: Array) -> Array:
        """Return the GHI that those days' clearness gives by calendar month; NaN with few days."""
        day = self.days.known_days
        month = month_count(day * DAY_S) % 12
        count = np.bincount(month, minlength=12)
        total = np.bincount(month, clearness[day - self.days.first_day], 12)
        return ratio(total, count * (count >= LEAST_COMMON_DAYS), np.nan) * self._above_kwh_m2_day

    @cached_property
    def _above_kwh_m2_day(self) -> Array:
        return extraterrestrial_kwh_m2_day(np.array([self.expected.latitude_deg]))[0]

    @cached_property
    def _unexplained_months(self) -> list[_Month]:
        """The months that have enough days which no finding explains."""
        day = self.days.known_days
        for finding in filter(_explains_a_level, self.findings):
            day = day[(day < finding.first_day) | (day > finding.last_day)]
        month_numbers, starts = np.unique(month_count(day * DAY_S), return_index=True)
        months = []
        for number, days in zip(month_numbers.tolist(), np.split(day, starts)[1:], strict=True):
            if len(days) < LEAST_COMMON_DAYS:
                continue
            midday = self.days.midday_share[days - self.days.first_day]
            midday = midday[~np.isnan(midday)]
            is_by_sky = len(midday) >= LEAST_COMMON_DAYS
            if is_by_sky:
                reach = clearest(midday)
            else:
                usual = ratio(self.expected.climate_kwh_m2_day, self._above_kwh_m2_day, 1)
                reach = self.days.clearness[days - self.days.first_day].mean() / usual[number % 12]
            months.append(_Month(number, int(days[0]), int(days[-1]), float(reach), is_by_sky))
        return months


def _may_be_weather(finding: Finding) -> bool:
    """Return whether the neighbours could show that the finding is only the weather."""
    if not finding.affects_results:
        return False
    is_slight_lean = (finding.kind, finding.severity) == ("tilted", DOUBT)
    return is_slight_lean or finding.kind in (LEVEL, "gain-step")


def _explains_a_level(finding: Finding) -> bool:
    """Return whether the finding already says why its days read too high or too low."""
    if not finding.affects_results:
        return False
    if finding.kind in ("shaded", "tilted"):
        return abs(finding.effect_irradiation_pct or 0) >= _LEAST_EXPLAINING_PCT
    return finding.kind not in ("clipped", "clock-drift")
