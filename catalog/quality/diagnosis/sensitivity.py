"""The sensor's gain through time, as the spans of steady gain that its days make likeliest.

A day's level is the gain times the weather. The weather is either a clear sky, or clouds that
leave any smaller share of it; the climate says how often. So dull days hardly count against a
gain, while one clear day rules out all lower gains.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.spans import cheapest_spans
from catalog.timeseries.arrays import Array, ratio

_EDGE_COST = 11.0
"""In units of log-likelihood. With less, a fortnight of rain becomes a span."""
_LEAST_LEVEL, _MOST_LEVEL = 1e-5, 1e5
_DARKEST_OVERCAST = 0.07
"""Of a clear sky. Darker days grow rare much faster than brighter ones."""
_MOST_DARK_COST, _MOST_BRIGHT_COST = 24.0, 7.0
"""One day without light makes a span, and one that is too bright does not."""
_DULL_SPELL_COST, _LEAST_DULL_DAY_COST = 2.0, 0.1
"""What it costs to plead a spell of dull weather, and each day of it: more in a sunny climate."""
_MOST_THIN_CLOUD = 0.15
_DARK_GAIN = 0.3
_FINE_STEP, _COARSE_STEP = 0.03, 0.12
_LOG_GAINS = np.concatenate(
    [
        np.arange(-96, -7) * _COARSE_STEP,
        np.arange(-28, 20) * _FINE_STEP,
        np.arange(5, 97) * _COARSE_STEP,
    ]
)
_REFERENCE_SPREAD, _REFERENCE_AGREES = 0.06, 0.9
"""Of the daily ratio to another series of the same days, and the share of days within it."""
_LEAST_REFERENCE_DAYS = 72
_BRIGHT_DAY = 0.5
"""Of a clear sky. On duller days two sensors, or a sensor and a satellite, differ too much."""


@dataclass(frozen=True)
class Span:
    """`rows` are places in the days of a `Sensitivity`. A gain of 1 is as expected."""

    rows: slice
    gain: float

    def __len__(self) -> int:
        return self.rows.stop - self.rows.start


@dataclass(frozen=True)
class Sensitivity:
    """All by day. A share `clear_odds` of the days lie within about `spread` of the gain.

    The share of a clear sky that the other days keep has a density of its power `brightness` - 1.
    """

    day: Array
    log_level: Array
    spread: Array
    clear_odds: Array
    brightness: Array

    @classmethod
    def against_sky(cls, hours: ExaminedHours) -> "Sensitivity":
        """Return the days' levels against the place's clear sky.

        The weather's figures are rounded from 196 sound stations, toward more cloud.
        """
        known = ~np.isnan(hours.level)
        day, noon_height = hours.days[known], np.maximum(hours.noon_height[known], 0.2)
        sunniness = hours.expected.clear_sky_index_on(day)
        clear_odds = np.clip(1.2 * (sunniness - 0.35), 0.1, 0.6)
        brightness = np.clip(1 + 5 * (sunniness - 0.58), 0.7, 2.2)
        return cls(
            day,
            np.log(hours.level[known].clip(_LEAST_LEVEL, _MOST_LEVEL)),
            0.04 + 0.02 / noon_height,
            clear_odds / 2 if hours.is_daily else clear_odds,
            brightness,
        )

    @classmethod
    def against_series(
        cls, hours: ExaminedHours, reference: ExaminedHours | None
    ) -> "Sensitivity | None":
        """Return the levels against a reference, or None if it shares too few bright days."""
        if reference is None or not len(reference.records):
            return None
        day, our_rows, their_rows = np.intersect1d(hours.days, reference.days, True, True)
        measured, reference_shares = (
            whole_day_shares(hours)[our_rows],
            whole_day_shares(reference)[their_rows],
        )
        bright = (reference_shares > _BRIGHT_DAY) & (measured > 0)
        if bright.sum() < max(_LEAST_REFERENCE_DAYS, len(hours.days) / 5):
            return None
        level, ones = measured[bright] / reference_shares[bright], np.ones(bright.sum())
        return cls(
            day[bright], np.log(level), _REFERENCE_SPREAD * ones, _REFERENCE_AGREES * ones, 2 * ones
        )

    @property
    def spans(self) -> list[Span]:
        return self._cut[0]

    @property
    def misfit(self) -> float:
        """What the spans and their edges cost. Of two accounts of the same days, less is better."""
        return self._cut[1]

    def span(self, rows: slice) -> Span:
        """Return those days as a span, with the one gain that fits them best."""
        rough = self._log_gains[self._costs[rows].sum(axis=0).argmin()]
        trials = rough + np.linspace(-1, 1, 25) * _COARSE_STEP / 2
        log_gain = trials[self._cost(rows, trials).sum(axis=0).argmin()]
        # A season of thin cloud draws that fit down, though its clearest days show the gain.
        reached = upper(self.log_level[rows]) - np.median(self.spread[rows])
        return Span(rows, float(np.exp(np.clip(reached, log_gain, log_gain + _MOST_THIN_CLOUD))))

    def evidence(self, span: Span, other_gain: float) -> float:
        """How much likelier the span's days are under its gain than the other, as a logarithm.

        The other gain may plead a spell of dull weather.
        """
        other, fitted = self._cost(span.rows, np.log([other_gain, span.gain])).sum(axis=0)
        fitted = min(fitted, self._costs[span.rows].sum(axis=0).min())
        if other_gain > span.gain:
            dull = self._in_dull_spell._cost(span.rows, np.log([other_gain])).sum()
            day_costs = np.maximum(self.clear_odds[span.rows] / 2, _LEAST_DULL_DAY_COST)
            other = min(other, dull + _DULL_SPELL_COST + day_costs.sum())
        return float(other - fitted)

    @cached_property
    def _in_dull_spell(self) -> "Sensitivity":
        odds, brightness = self.clear_odds / 4, np.minimum(self.brightness, 1)
        return replace(self, clear_odds=odds, brightness=brightness)

    @cached_property
    def _cut(self) -> tuple[list[Span], float]:
        if not len(self.day):
            return [], 0.0
        found, misfit = cheapest_spans(self._costs, _EDGE_COST)
        spans: list[Span] = []
        for rows, _ in found:
            spans.append(self.span(rows))
            while len(spans) > 1 and self._are_one(*spans[-2:]):
                spans[-2:] = [self.span(slice(spans[-2].rows.start, rows.stop))]
        return spans, misfit

    def _are_one(self, *pair: Span) -> bool:
        """Whether weather can explain why the one reads lower than the other."""
        lower, higher = sorted(pair, key=lambda span: span.gain)
        # A sensor that is already faulty gets no benefit of the doubt for its darkest days.
        other_gain = max(higher.gain, 1) if lower.gain < _DARK_GAIN else higher.gain
        return self.evidence(lower, other_gain) < _EDGE_COST

    @cached_property
    def _log_gains(self) -> Array:
        least, most = self.log_level.min() - _COARSE_STEP, max(self.log_level.max(), 0)
        return _LOG_GAINS[(least <= _LOG_GAINS) & (most + _COARSE_STEP >= _LOG_GAINS)]

    @cached_property
    def _costs(self) -> Array:
        return self._cost(slice(None), self._log_gains)

    def _cost(self, rows: slice, log_gains: Array) -> Array:
        """By day and gain: minus the logarithm of the density of the day's level."""
        weather = self.log_level[rows, None] - log_gains
        spread, odds, brightness = (
            values[rows, None] for values in (self.spread, self.clear_odds, self.brightness)
        )
        bell = np.exp(-0.5 * (weather / spread) ** 2)
        too_dark = np.minimum(weather - np.log(_DARKEST_OVERCAST), 0)
        clouded = brightness * np.exp(brightness * np.minimum(weather, 0) + 2 * too_dark)
        is_dull = weather < 0
        density = odds * bell / (spread * np.sqrt(2 * np.pi))
        density += (1 - odds) * clouded * np.where(is_dull, 1, bell)
        return -np.log(density + np.exp(-np.where(is_dull, _MOST_DARK_COST, _MOST_BRIGHT_COST)))


def whole_day_shares(hours: ExaminedHours) -> Array:
    """Return each day's GHI over a clear sky's, or NaN unless its midday was seen."""
    share = ratio(hours.by_day(hours.records.ghi), hours.by_day(hours.clear), np.nan)
    return np.where(np.isnan(hours.brightest), np.nan, share)
