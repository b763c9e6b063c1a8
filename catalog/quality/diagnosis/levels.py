"""Spans that read too high or too low for the place, though a sensor could give such values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault, changes_of
from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.gain import rescaling
from catalog.quality.diagnosis.sensitivity import Sensitivity, Span
from catalog.quality.findings import DOUBT, LEVEL, Correction, Finding, correct_command
from catalog.timeseries.calendar import DAY_S, month_count
from catalog.yardstick.expectation import CLEAR_DAYS, CLEAR_HOURS, Range

_LEAST_EVIDENCE = 12.0
"""As a log-likelihood."""
_USUAL = Range(0.92, 1.05)
"""The gains that a span's days must rule out."""
_PLAINLY_OFF = Range(0.6, 1.22)
"""Beyond these gains the clear sky needs no second opinion from the climate."""
_AS_THE_CLIMATE = Range(0.92, 1.03)
_LEAST_STEP, _LEAST_STEP_TO_REFERENCE = 0.125, 0.08
"""As logarithms. The haze of the seasons makes smaller steps against a clear sky."""
_LEAST_CONFIRMING_STEPS = np.array([0.1, 0.07])
"""What a step must show in the best hours, and in the light over the climate's."""
_LEAST_SHARE_OF_STEP = 0.45
"""A span beside a faulty one shares its fault if it departs by this share of the least step."""
_LEAST_LASTING_DAYS = 45
_DARKEST_SPELL, _SMOOTH_DAY, _MOST_SMOOTH_SHARE = 0.18, 0.7, 0.3
"""A spell's best days reach that share of a clear sky. A day is smooth if its dullest midday hour
has this share of its brightest."""
_DARKEST_VEIL = 0.75
"""Thin cloud that leaves this share of the light may be as smooth as a clear sky."""
_LONGEST_RAINS_DAYS, _LONGEST_OVERCAST_DAYS, _SEASON_DAYS = 11, 60, 120
"""How long a spell may last: in a sunny climate, in a cloudy one, and there if it is mild."""
_LONGEST_UNTOLD_DAYS = 21
"""A longer spell of deep gloom stays in, but is named. Neighbours can still show it to be cloud."""
_MUCH_BETTER = 0.3
"""In log-likelihood a day."""
_MOST_UNSTEADINESS, _LEAST_STEADY_SHARE = 0.13, 0.9
"""As a logarithm. Where the spans of a fault differ by more, no one factor corrects them."""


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
        """That of the long spans that agree with the clear sky, if there are any."""
        if not (sound := self._sound_spans):
            return None
        return float(np.average([span.gain for span in sound], weights=list(map(len, sound))))

    @cached_property
    def _sound_spans(self) -> list[Span]:
        lasting = [span for span in self.sensitivity.spans if len(span) >= _LEAST_LASTING_DAYS]
        sound = [span for span in lasting if not self._sound.side(span.gain)]
        nearest = min((abs(np.log(span.gain)) for span in sound), default=0)
        return [span for span in sound if abs(np.log(span.gain)) <= nearest + _LEAST_STEP / 2]

    def side(self, span: Span) -> int:
        """Return 1 if the span reads too high, -1 if too low, and 0 if it may be sound."""
        side = int(_USUAL.side(span.gain))
        is_untold = len(span) <= _LONGEST_UNTOLD_DAYS or not _PLAINLY_OFF.side(span.gain)
        if not side or (is_untold and self.may_be_overcast(span)):
            return 0
        if self.sensitivity.evidence(span, _USUAL[side > 0]) < _LEAST_EVIDENCE:
            return 0
        if _PLAINLY_OFF.side(span.gain) and not (self.hours.is_daily and side < 0):
            return side
        if self._is_step(span):
            return side
        is_off = self._sound.side(span.gain)
        return side if is_off and _AS_THE_CLIMATE.side(self.share_of_climate(span)) == side else 0

    def may_be_overcast(self, span: Span) -> bool:
        """Whether it is as short, as ragged and as bright as a spell of thick cloud can be.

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
        return len(span) <= (
            _LONGEST_OVERCAST_DAYS if _PLAINLY_OFF.side(span.gain) else _SEASON_DAYS
        )

    def _is_step(self, span: Span) -> bool:
        """Whether it lasts, and both its best hours and its light differ from the sound days'."""
        if self.hours.is_daily or not self.sound_gain or len(span) < _LEAST_LASTING_DAYS:
            return False
        if abs(np.log(span.gain / self.sound_gain)) < _LEAST_STEP:
            return False
        sound = self._sound_spans
        shares = list(map(self.share_of_climate, sound))
        light = self.share_of_climate(span) / np.average(shares, weights=list(map(len, sound)))
        best = self.hours.brightest[~np.isnan(self.hours.level)]
        sound_best = np.concatenate([best[other.rows] for other in sound])
        steps = np.log([upper(best[span.rows]) / upper(sound_best), light])
        side = np.sign(span.gain - self.sound_gain)
        return bool((side * steps >= _LEAST_CONFIRMING_STEPS).all())

    def faults(self) -> Iterator[list[Span]]:
        """Yield each fault's spans: those that are surely off, and those like them beside."""
        usual = self.sound_gain or 1

        def leaning(span: Span) -> int:
            departure = np.log(span.gain / usual)
            return int(np.sign(departure)) * (abs(departure) > _LEAST_SHARE_OF_STEP * _LEAST_STEP)

        for side, group in groupby(self.sensitivity.spans, leaning):
            spans = list(group)
            for part in [spans] if self.is_steady(spans) else self._lasting_ones_apart(spans):
                if side and any(self.side(span) == side for span in (*part, self.joined(part))):
                    yield part

    def _lasting_ones_apart(self, spans: Sequence[Span]) -> Iterator[list[Span]]:
        """A gain that holds for a season has a cause of its own, and a factor that corrects it."""
        steady: list[list[Span]] = []
        for span in spans:
            if steady and abs(np.log(span.gain / steady[-1][-1].gain)) <= _MOST_UNSTEADINESS:
                steady[-1].append(span)
            else:
                steady.append([span])
        for is_lasting, runs in groupby(steady, lambda run: sum(map(len, run)) >= _SEASON_DAYS):
            parts = list(runs)
            yield from parts if is_lasting else [[span for part in parts for span in part]]

    def is_steady(self, spans: Sequence[Span]) -> bool:
        """Whether one factor would correct nearly all their days."""
        departures = np.log([span.gain for span in spans]) - np.log(self.joined(spans).gain)
        is_near = np.abs(departures) <= _MOST_UNSTEADINESS
        return bool(np.average(is_near, weights=list(map(len, spans))) >= _LEAST_STEADY_SHARE)

    @property
    def is_even(self) -> bool:
        """Whether the whole record has one gain, which is sound."""
        return len(self.sensitivity.spans) < 2 and not any(self.faults())

    def fits_better_than(self, other: "SpanLevels") -> bool:
        """Whether this account of the same days is likelier, and explains the other's faults."""
        gained = other.sensitivity.misfit - self.sensitivity.misfit
        faulty = [span for spans in other.faults() for span in spans]
        if gained <= 0 or not faulty or len(self.sensitivity.day) != len(other.sensitivity.day):
            return gained > 0
        gains = [(span.gain, self.sensitivity.span(span.rows).gain) for span in faulty]
        before, after = np.average(np.abs(np.log(gains)), 0, list(map(len, faulty)))
        return bool(after <= before / 2 or gained > _MUCH_BETTER * len(self.sensitivity.day))

    def joined(self, spans: Sequence[Span]) -> Span:
        """Return one span over those neighbouring spans, with the gain that fits it best."""
        if len(spans) == 1:
            return spans[0]
        return self.sensitivity.span(slice(spans[0].rows.start, spans[-1].rows.stop))

    def share_of_climate(self, span: Span) -> float:
        """The span's light over what the climate gives in the same hours."""
        return self.hours.share_of_climate(*span_days(self.hours, self.sensitivity, span))

    @property
    def _sound(self) -> Range:
        return CLEAR_DAYS if self.hours.is_daily else CLEAR_HOURS


def level_faults(
    hours: ExaminedHours, reference: ExaminedHours | None = None
) -> Iterator[CandidateFault]:
    """Yield a candidate for each fault of level. `reference` is a series of the same days."""
    return named_faults(SpanLevels.of(hours), reference)


def named_faults(levels: SpanLevels, reference: ExaminedHours | None) -> Iterator[CandidateFault]:
    """Yield the faults of level. Steps against the reference come first, being more exact."""
    hours, against_reference = levels.hours, Sensitivity.against_series(levels.hours, reference)
    if against_reference and (steps := list(_steps_to_reference(levels, against_reference))):
        yield from steps
        hours = hours.after(changes_of(steps))
        levels, against_reference = (
            SpanLevels.of(hours),
            Sensitivity.against_series(hours, reference),
        )
    for spans in levels.faults():
        candidate = _named(levels, spans)
        if not (against_reference and _is_weather(against_reference, candidate.finding)):
            yield candidate


def span_days(hours: ExaminedHours, sensitivity: Sensitivity, span: Span) -> tuple[int, int]:
    """Return the span's first and last day. At the record's ends, days of a low sun join it."""
    is_first, is_last = span.rows.start == 0, span.rows.stop == len(sensitivity.day)
    first = hours.days[0] if is_first else sensitivity.day[span.rows.start]
    return int(first), int(hours.days[-1] if is_last else sensitivity.day[span.rows.stop - 1])


def _named(levels: SpanLevels, spans: Sequence[Span]) -> CandidateFault:
    hours, sensitivity, whole = levels.hours, levels.sensitivity, levels.joined(spans)
    days, usual = span_days(hours, sensitivity, whole), levels.sound_gain or 1
    share = levels.share_of_climate(whole)
    climate = f"the light is {share:.2f} times the climate's"
    months = month_count(hours.days[hours.during(*days)] * DAY_S) % 12
    usual_kwh = hours.expected.climate_kwh_m2_day[months].mean()
    figures = (
        f" That is {share * usual_kwh:.2f} kWh/m² a day, where the climate gives {usual_kwh:.2f}."
    )
    if not levels.is_steady(spans):
        gains = [span.gain for span in spans]
        evidence = (
            f"Clear days reach from {min(gains):.2f} to {max(gains):.2f} times this place's clear "
            f"sky, and {climate}.{figures}"
        )
        undoing = tuple(
            Correction(*span_days(hours, sensitivity, span), "scale", (usual / span.gain,))
            for span in spans
        )
        remedy = correct_command(*days, "", "exclude")
        return CandidateFault(Finding(LEVEL, DOUBT, *days, evidence, remedy=remedy), undoing)
    kind = LEVEL
    evidence = f"Clear days reach {whole.gain:.2f} times this place's clear sky, and {climate}."
    if levels.sound_gain and _is_lasting_step(levels, whole):
        kind = "gain-step"
        evidence += f" That is {whole.gain / usual:.2f} times what the sound days read."
    else:
        evidence += figures
    candidate = rescaling(hours, kind, days, evidence, usual / whole.gain)
    # A record without one whole month cannot be priced by its optimum, and keeps this price.
    rough_pct = round(100 * (whole.gain / usual - 1), 1)
    priced = replace(candidate.finding, effect_tilt_deg=0.0, effect_irradiation_pct=rough_pct)
    return replace(candidate, finding=priced)


def _is_lasting_step(levels: SpanLevels, fault: Span) -> bool:
    """Whether it borders on many sound days, and holds to an end of the record or for a year."""
    edges = fault.rows.start, fault.rows.stop
    is_open = edges[0] == 0 or edges[1] == len(levels.sensitivity.day)
    if len(fault) < (_LEAST_LASTING_DAYS if is_open else 365):
        return False
    return any(
        len(span) >= _LEAST_LASTING_DAYS and not levels.side(span)
        for span in levels.sensitivity.spans
        if span.rows.stop == edges[0] or span.rows.start == edges[1]
    )


def _steps_to_reference(levels: SpanLevels, ratios: Sensitivity) -> Iterator[CandidateFault]:
    """A reference has a bias of its own, so the span nearest to it is taken to be right."""
    lasting = [span for span in ratios.spans if len(span) >= _LEAST_LASTING_DAYS / 2]
    if len(lasting) < 2:
        return
    usual = min(lasting, key=lambda span: abs(np.log(span.gain))).gain
    for span in lasting:
        if abs(np.log(gain := span.gain / usual)) >= _LEAST_STEP_TO_REFERENCE:
            evidence = (
                f"Against the other dataset, GHI reads {gain:.2f} times what it does on other days."
            )
            days = span_days(levels.hours, ratios, span)
            yield rescaling(levels.hours, "gain-step", days, evidence, 1 / gain)


def _is_weather(ratios: Sensitivity, finding: Finding) -> bool:
    """Whether the reference saw the same light on most of those days."""
    within = (ratios.day >= finding.first_day) & (ratios.day <= finding.last_day)
    if within.sum() < (finding.last_day - finding.first_day) / 4:
        return False
    return bool(
        within.any() and abs(np.median(ratios.log_level[within])) < _LEAST_STEP_TO_REFERENCE
    )
