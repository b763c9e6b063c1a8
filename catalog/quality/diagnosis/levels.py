"""Find the spans that read too high or too low for the place, though each value is possible.

A span's *side* is 1 if it reads too high, -1 if it reads too low, and 0 if it may be sound.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault, changes_of
from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.gain import rescaling
from catalog.quality.diagnosis.sensitivity import Sensitivity, Span, lengths_of
from catalog.quality.findings import DOUBT, LEVEL, Correction, Finding, exclude_command
from catalog.timeseries.calendar import DAY_S, month_count
from catalog.yardstick.expectation import CLEAR_DAYS, CLEAR_HOURS, Range

LEAST_EVIDENCE = 12.0
"""A span's gain must be this much likelier than a sound one, as a log-likelihood."""
_USUAL_GAINS = Range(0.92, 1.05)
"""A faulty span's days must rule out all these gains."""
_PLAINLY_OFF = Range(0.6, 1.22)
"""Beyond these gains the clear sky needs no second opinion from the climate."""
_AS_THE_CLIMATE = Range(0.92, 1.03)
"""The climate bears a fault out if the span's light over the climate's lies outside these."""
_LEAST_STEP, _LEAST_STEP_TO_REFERENCE = 0.125, 0.08
"""A step must be this large, as a logarithm. Against a clear sky, the haze of the seasons makes
smaller ones."""
_LEAST_CONFIRMING_STEPS = np.array([0.1, 0.07])
"""A step must also show by these logarithms in the best hours, and in the light over the
climate's."""
_LEAST_SHARE_OF_STEP = 0.45
"""A span beside a faulty one shares its fault if it departs by this share of the least step."""
_LEAST_LASTING_DAYS = 45
"""Only a span of this many days can be a step, or stand for the sensor's sound gain."""
_DARKEST_SPELL = 0.18
"""The best days of an overcast spell reach at least this share of a clear sky."""
_SMOOTH_DAY, _MOST_SMOOTH_SHARE = 0.7, 0.3
"""A day is smooth if its dullest midday hour has the first share of its brightest. No more than
the second share of an overcast spell's days are."""
_DARKEST_VEIL = 0.75
"""Thin cloud that leaves this share of the light may be as smooth as a clear sky."""
_LONGEST_RAINS_DAYS, _LONGEST_OVERCAST_DAYS, _SEASON_DAYS = 11, 60, 120
"""Overcast may last this long: in a sunny climate, in a cloudy one, and there if it is mild."""
_LONGEST_UNREPORTED_DAYS = 21
"""A longer spell of deep gloom stays in, but is reported. Neighbours may yet show it as cloud."""
_MUCH_BETTER = 0.3
"""A fit that gains this much log-likelihood a day wins, even if it leaves faults unexplained."""
_MOST_UNSTEADINESS, _LEAST_STEADY_SHARE = 0.13, 0.9
"""One factor corrects a fault only if that share of its days lie within this logarithm of it."""


@dataclass(frozen=True)
class SpanLevels:
    """A record's spans of steady gain against the clear sky, and the verdict on each."""

    hours: ExaminedHours
    sensitivity: Sensitivity

    @classmethod
    def of(cls, hours: ExaminedHours) -> "SpanLevels":
        return cls(hours, Sensitivity.against_sky(hours))

    @cached_property
    def sound_gain(self) -> float | None:
        """The mean gain of the sound spans, or None if there are none."""
        if not (sound := self._sound_spans):
            return None
        return float(np.average([span.gain for span in sound], weights=lengths_of(sound)))

    @cached_property
    def _sound_spans(self) -> list[Span]:
        """The long spans that agree with the clear sky, and nearly as well as the best of them."""
        lasting = [span for span in self.sensitivity.spans if len(span) >= _LEAST_LASTING_DAYS]
        sound = [span for span in lasting if not self._sound_range.side(span.gain)]
        nearest = min((abs(np.log(span.gain)) for span in sound), default=0)
        return [span for span in sound if abs(np.log(span.gain)) <= nearest + _LEAST_STEP / 2]

    def side(self, span: Span) -> int:
        """Return 1 if the span reads too high, -1 if too low, and 0 if it may be sound."""
        side = int(_USUAL_GAINS.side(span.gain))
        if not side:
            return 0
        is_plainly_off = bool(_PLAINLY_OFF.side(span.gain))
        is_brief_or_mild = len(span) <= _LONGEST_UNREPORTED_DAYS or not is_plainly_off
        if is_brief_or_mild and self.may_be_overcast(span):
            return 0
        nearest_usual_gain = _USUAL_GAINS.high if side > 0 else _USUAL_GAINS.low
        if self.sensitivity.evidence(span, nearest_usual_gain) < LEAST_EVIDENCE:
            return 0
        # Daily sums may hold no clear day at all, so low ones always need the climate's word.
        is_low_daily = self.hours.is_daily and side < 0
        if (is_plainly_off and not is_low_daily) or self._is_step(span):
            return side
        if not self._sound_range.side(span.gain):
            return 0
        return side if _AS_THE_CLIMATE.side(self.share_of_climate(span)) == side else 0

    def may_be_overcast(self, span: Span) -> bool:
        """Return whether the span is as short, as ragged and as bright as thick cloud can be.

        A dirty sensor still draws a smooth arch on clear days, and a cover leaves less light.
        """
        hours, day = self.hours, self.sensitivity.day[span.rows]
        rows = np.searchsorted(hours.days, day)
        if span.gain > 1 or upper(hours.level[rows]) < _DARKEST_SPELL:
            return False
        is_smooth = hours.dullest[rows] > _SMOOTH_DAY * hours.brightest[rows]
        is_cloudy = hours.is_cloudy(day[0], day[-1])
        may_be_smooth = hours.is_daily or (is_cloudy and span.gain > _DARKEST_VEIL)
        if not may_be_smooth and is_smooth.mean() > _MOST_SMOOTH_SHARE:
            return False
        if not is_cloudy:
            return len(span) <= _LONGEST_RAINS_DAYS
        if _PLAINLY_OFF.side(span.gain):
            return len(span) <= _LONGEST_OVERCAST_DAYS
        return len(span) <= _SEASON_DAYS

    def _is_step(self, span: Span) -> bool:
        """Return whether the span lasts, and its best hours and its light are unlike sound days."""
        if self.hours.is_daily or not self.sound_gain or len(span) < _LEAST_LASTING_DAYS:
            return False
        if abs(np.log(span.gain / self.sound_gain)) < _LEAST_STEP:
            return False
        sound = self._sound_spans
        shares = [self.share_of_climate(other) for other in sound]
        light_ratio = self.share_of_climate(span) / np.average(shares, weights=lengths_of(sound))
        best = self.hours.brightest[~np.isnan(self.hours.level)]
        sound_best = np.concatenate([best[other.rows] for other in sound])
        steps = np.log([upper(best[span.rows]) / upper(sound_best), light_ratio])
        side = np.sign(span.gain - self.sound_gain)
        return bool((side * steps >= _LEAST_CONFIRMING_STEPS).all())

    def faults(self) -> Iterator[list[Span]]:
        """Yield each fault's spans: those that are surely off, and the like ones beside them."""
        sound_gain = self.sound_gain or 1

        def tendency(span: Span) -> int:
            departure = np.log(span.gain / sound_gain)
            is_marked = abs(departure) > _LEAST_SHARE_OF_STEP * _LEAST_STEP
            return int(np.sign(departure)) if is_marked else 0

        for side, group in groupby(self.sensitivity.spans, tendency):
            if not side:
                continue
            spans = list(group)
            parts = [spans] if self.is_steady(spans) else self._lasting_ones_apart(spans)
            for part in parts:
                if any(self.side(span) == side for span in (*part, self.joined(part))):
                    yield part

    def _lasting_ones_apart(self, spans: Sequence[Span]) -> Iterator[list[Span]]:
        """Yield the spans in groups: each steady run of a season or more, and those between.

        A gain that holds for a season has a cause of its own, and a factor that corrects it.
        """
        steady: list[list[Span]] = []
        for span in spans:
            if steady and abs(np.log(span.gain / steady[-1][-1].gain)) <= _MOST_UNSTEADINESS:
                steady[-1].append(span)
            else:
                steady.append([span])
        for is_lasting, runs in groupby(steady, lambda run: sum(map(len, run)) >= _SEASON_DAYS):
            if is_lasting:
                yield from runs
            else:
                yield [span for run in runs for span in run]

    def is_steady(self, spans: Sequence[Span]) -> bool:
        """Return whether one factor would correct nearly all the days of those spans."""
        departures = np.log([span.gain for span in spans]) - np.log(self.joined(spans).gain)
        is_near = np.abs(departures) <= _MOST_UNSTEADINESS
        return bool(np.average(is_near, weights=lengths_of(spans)) >= _LEAST_STEADY_SHARE)

    @property
    def is_even(self) -> bool:
        """Whether the whole record has one gain, which is sound."""
        return len(self.sensitivity.spans) < 2 and not any(self.faults())

    def fits_better_than(self, other: "SpanLevels") -> bool:
        """Return whether this fit to the same days is likelier, and explains the other's faults."""
        improvement = other.sensitivity.misfit - self.sensitivity.misfit
        day_count = len(self.sensitivity.day)
        faulty = [span for spans in other.faults() for span in spans]
        if improvement <= 0 or not faulty or day_count != len(other.sensitivity.day):
            return improvement > 0
        gains = [(span.gain, self.sensitivity.span(span.rows).gain) for span in faulty]
        departures = np.abs(np.log(gains))
        before, after = np.average(departures, axis=0, weights=lengths_of(faulty))
        return bool(after <= before / 2 or improvement > _MUCH_BETTER * day_count)

    def joined(self, spans: Sequence[Span]) -> Span:
        """Return one span over those neighbouring spans, with the gain that fits it best."""
        if len(spans) == 1:
            return spans[0]
        return self.sensitivity.span(slice(spans[0].rows.start, spans[-1].rows.stop))

    def share_of_climate(self, span: Span) -> float:
        """Return the span's light over what the climate gives in the same hours."""
        return self.hours.share_of_climate(*span_days(self.hours, self.sensitivity, span))

    @property
    def _sound_range(self) -> Range:
        return CLEAR_DAYS if self.hours.is_daily else CLEAR_HOURS


def level_faults(
    hours: ExaminedHours, reference: ExaminedHours | None = None
) -> Iterator[CandidateFault]:
    """Yield a candidate for each fault of level. `reference` is a series of the same days."""
    return named_faults(SpanLevels.of(hours), reference)


def named_faults(levels: SpanLevels, reference: ExaminedHours | None) -> Iterator[CandidateFault]:
    """Yield the faults of level. Steps against the reference come first, being more exact."""
    hours = levels.hours
    against_reference = Sensitivity.against_series(hours, reference)
    steps = list(_steps_to_reference(levels, against_reference)) if against_reference else []
    if steps:
        yield from steps
        hours = hours.after(changes_of(steps))
        levels = SpanLevels.of(hours)
        against_reference = Sensitivity.against_series(hours, reference)
    for spans in levels.faults():
        candidate = _level_fault(levels, spans)
        if not (against_reference and _is_weather(against_reference, candidate.finding)):
            yield candidate


def span_days(hours: ExaminedHours, sensitivity: Sensitivity, span: Span) -> tuple[int, int]:
    """Return the span's first and last day. At the record's ends, days of a low sun join it."""
    is_first, is_last = span.rows.start == 0, span.rows.stop == len(sensitivity.day)
    first = hours.days[0] if is_first else sensitivity.day[span.rows.start]
    last = hours.days[-1] if is_last else sensitivity.day[span.rows.stop - 1]
    return int(first), int(last)


def _level_fault(levels: SpanLevels, spans: Sequence[Span]) -> CandidateFault:
    """Return one fault's spans as a candidate. Its remedy is a factor, if one fits them all."""
    hours, sensitivity, whole = levels.hours, levels.sensitivity, levels.joined(spans)
    days, sound_gain = span_days(hours, sensitivity, whole), levels.sound_gain or 1
    share = levels.share_of_climate(whole)
    months = month_count(hours.days[hours.during(*days)] * DAY_S) % 12
    climate_kwh = hours.expected.climate_kwh_m2_day[months].mean()
    relative_gain = whole.gain / sound_gain
    direction = "high" if relative_gain > 1 else "low"
    against_climate = f"the light is {share:.2f} times the climate's"
    in_kwh = f"{share * climate_kwh:.2f} kWh/m² a day, where the climate gives {climate_kwh:.2f}"
    if not levels.is_steady(spans):
        gains = [span.gain for span in spans]
        evidence = (
            f"GHI reads {direction}, by an amount that varies. Clear days reach from "
            f"{min(gains):.2f} to {max(gains):.2f} times this place's clear sky, and "
            f"{against_climate}: {in_kwh}."
        )
        undoing = tuple(
            Correction(*span_days(hours, sensitivity, span), "scale", (sound_gain / span.gain,))
            for span in spans
        )
        remedy = exclude_command(*days)
        return CandidateFault(Finding(LEVEL, DOUBT, *days, evidence, remedy=remedy), undoing)
    ratios = (
        f"Clear days reach {whole.gain:.2f} times this place's clear sky, and {against_climate}"
    )
    if levels.sound_gain and _is_lasting_step(levels, whole):
        kind = "gain-step"
        evidence = f"GHI reads {relative_gain:.2f} times what the sound days read. {ratios}."
    else:
        kind = LEVEL
        evidence = f"GHI reads about {abs(relative_gain - 1):.0%} {direction}. {ratios}: {in_kwh}."
    candidate = rescaling(hours, kind, days, evidence, sound_gain / whole.gain)
    # A record without one whole month cannot be priced by its optimum, and keeps this price.
    rough_pct = round(100 * (relative_gain - 1), 1)
    priced = replace(candidate.finding, effect_tilt_deg=0.0, effect_irradiation_pct=rough_pct)
    return replace(candidate, finding=priced)


def _is_lasting_step(levels: SpanLevels, fault: Span) -> bool:
    """Return whether the fault borders on many sound days, and lasts.

    It must last for a year, unless it reaches an end of the record.
    """
    start, stop = fault.rows.start, fault.rows.stop
    reaches_an_end = start == 0 or stop == len(levels.sensitivity.day)
    if len(fault) < (_LEAST_LASTING_DAYS if reaches_an_end else 365):
        return False
    return any(
        len(span) >= _LEAST_LASTING_DAYS and not levels.side(span)
        for span in levels.sensitivity.spans
        if span.rows.stop == start or span.rows.start == stop
    )


def _steps_to_reference(levels: SpanLevels, ratios: Sensitivity) -> Iterator[CandidateFault]:
    """Yield a candidate fault for each step in the ratios to a reference series.

    The reference has a bias of its own, so we assume that the span nearest to it is the right one.
    """
    lasting = [span for span in ratios.spans if len(span) >= _LEAST_LASTING_DAYS / 2]
    if len(lasting) < 2:
        return
    sound_gain = min(lasting, key=lambda span: abs(np.log(span.gain))).gain
    for span in lasting:
        gain = span.gain / sound_gain
        if abs(np.log(gain)) >= _LEAST_STEP_TO_REFERENCE:
            evidence = (
                f"Against the other dataset, GHI reads {gain:.2f} times what it does on other days."
            )
            days = span_days(levels.hours, ratios, span)
            yield rescaling(levels.hours, "gain-step", days, evidence, 1 / gain)


def _is_weather(ratios: Sensitivity, finding: Finding) -> bool:
    """Return whether the reference series saw the same light on most of the finding's days."""
    within = (ratios.day >= finding.first_day) & (ratios.day <= finding.last_day)
    if within.sum() < (finding.last_day - finding.first_day) / 4:
        return False
    return bool(
        within.any() and abs(np.median(ratios.log_level[within])) < _LEAST_STEP_TO_REFERENCE
    )
