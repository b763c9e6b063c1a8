"""Follow a sensor's gain through time, as the spans of steady gain that its days make likeliest.

A day's level is the gain times the weather. The weather is either a clear sky, or clouds that
leave any smaller share of it; the climate says how often. So dull days hardly count against a
gain, while one clear day rules out all lower gains.

Every cost here is minus the logarithm of a likelihood.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.spans import cheapest_spans
from catalog.timeseries.arrays import Array, ratio

_EDGE_COST = 11.0
"""This is the cost of each change of gain. With less, a fortnight of rain becomes a span."""
_LEAST_LEVEL, _MOST_LEVEL = 1e-5, 1e5
"""A day's level is held within these, so that its logarithm lies among the gains that are tried."""
_LEAST_NOON_HEIGHT = 0.2
"""Clear days scatter more under a low sun, but no more than at this sine of its height."""
_DARKEST_OVERCAST = 0.07
"""Days under this share of a clear sky grow rare much faster than brighter ones."""
_MOST_DARK_COST, _MOST_BRIGHT_COST = 24.0, 7.0
"""These cap one day's cost, so that a day without light makes a span and a bright one does not."""
_DULL_SPELL_COST, _LEAST_DULL_DAY_COST = 2.0, 0.1
"""It costs this to assume a spell of dull weather, and at least that for each of its days."""
_MOST_THIN_CLOUD = 0.15
"""A span's clearest days may raise its fitted gain by this much, as a logarithm."""
_DARK_GAIN = 0.3
"""A span with a lower gain is compared with a sound sensor, even if the span beside it is dim."""
_FINE_STEP, _COARSE_STEP = 0.03, 0.12
"""The gains that are tried lie this far apart, as logarithms: finely near 1, coarsely beyond."""
_LOG_GAINS = np.concatenate(
    [
        np.arange(-96, -7) * _COARSE_STEP,
        np.arange(-28, 20) * _FINE_STEP,
        np.arange(5, 97) * _COARSE_STEP,
    ]
)
_REFERENCE_SPREAD, _REFERENCE_AGREES = 0.06, 0.9
"""The daily ratio to a reference series has this spread, on that share of the days."""
LEAST_REFERENCE_DAYS = 72
"""A reference series is used only if it shares this many bright days with the sensor."""
_BRIGHT_DAY_SHARE = 0.5
"""Under this share of a clear sky, two sensors, or a sensor and a satellite, differ too much."""


@dataclass(frozen=True)
class Span:
    """A run of days with one gain. `rows` index the days of a `Sensitivity`."""

    rows: slice
    gain: float

    def __len__(self) -> int:
        return self.rows.stop - self.rows.start


def lengths_of(spans: Iterable[Span]) -> list[int]:
    """Return each span's number of days."""
    return [len(span) for span in spans]


@dataclass(frozen=True)
class Sensitivity:
    """The level of each day that can be judged, and the weather that is to be expected on it."""

    day: Array
    log_level: Array
    spread: Array
    """The standard deviation of a clear day's `log_level` about the gain."""
    clear_odds: Array
    """The probability that the day is clear."""
    brightness: Array
    """A cloudy day keeps a share x of a clear sky, with a density of x ** (brightness - 1)."""

    @classmethod
    def against_sky(cls, hours: ExaminedHours) -> "Sensitivity":
        """Return the days' levels against the place's clear sky.

        The weather's figures are rounded from 196 sound stations, toward more cloud.
        """
        known = ~np.isnan(hours.level)
        day = hours.days[known]
        noon_height = np.maximum(hours.noon_height[known], _LEAST_NOON_HEIGHT)
        sunniness = hours.expected.clear_sky_index_on(day)
        clear_odds = np.clip(1.2 * (sunniness - 0.35), 0.1, 0.6)
        brightness = np.clip(1 + 5 * (sunniness - 0.58), 0.7, 2.2)
        return cls(
            day=day,
            log_level=np.log(hours.level[known].clip(_LEAST_LEVEL, _MOST_LEVEL)),
            spread=0.04 + 0.02 / noon_height,
            clear_odds=clear_odds / 2 if hours.is_daily else clear_odds,
            brightness=brightness,
        )

    @classmethod
    def against_series(
        cls, hours: ExaminedHours, reference: ExaminedHours | None
    ) -> "Sensitivity | None":
        """Return the levels against a reference, or None if it shares too few bright days."""
        if reference is None or not len(reference.records):
            return None
        day, level = ratios_on_bright_days(hours, reference)
        if len(day) < max(LEAST_REFERENCE_DAYS, len(hours.days) / 5):
            return None
        ones = np.ones(len(day))
        return cls(
            day=day,
            log_level=np.log(level),
            spread=_REFERENCE_SPREAD * ones,
            clear_odds=_REFERENCE_AGREES * ones,
            brightness=2 * ones,
        )

    @property
    def spans(self) -> list[Span]:
        return self._cut[0]

    @property
    def misfit(self) -> float:
        """The cost of the spans and their edges. Of two fits to the same days, less is better."""
        return self._cut[1]

    def span(self, rows: slice) -> Span:
        """Return those days as a span, with the one gain that fits them best."""
        rough = self._log_gains[self._costs[rows].sum(axis=0).argmin()]
        trials = rough + np.linspace(-1, 1, 25) * _COARSE_STEP / 2
        log_gain = trials[self._cost(rows, trials).sum(axis=0).argmin()]
        # A season of thin cloud draws that fit down, though its clearest days show the gain.
        clearest = upper(self.log_level[rows]) - np.median(self.spread[rows])
        return Span(rows, float(np.exp(np.clip(clearest, log_gain, log_gain + _MOST_THIN_CLOUD))))

    def evidence(self, span: Span, other_gain: float) -> float:
        """Return how much likelier the span's days are under its gain than under the other.

        The result is a logarithm. If the other gain is the higher, a spell of dull weather may
        explain the days under it.
        """
        other_cost, fitted_cost = self._cost(span.rows, np.log([other_gain, span.gain])).sum(axis=0)
        fitted_cost = min(fitted_cost, self._costs[span.rows].sum(axis=0).min())
        if other_gain > span.gain:
            dull_cost = self._in_dull_spell._cost(span.rows, np.log([other_gain])).sum()
            day_costs = np.maximum(self.clear_odds[span.rows] / 2, _LEAST_DULL_DAY_COST)
            other_cost = min(other_cost, dull_cost + _DULL_SPELL_COST + day_costs.sum())
        return float(other_cost - fitted_cost)

    @cached_property
    def _in_dull_spell(self) -> "Sensitivity":
        """The same days, with the weather that a dull spell would give them."""
        odds, brightness = self.clear_odds / 4, np.minimum(self.brightness, 1)
        return replace(self, clear_odds=odds, brightness=brightness)

    @cached_property
    def _cut(self) -> tuple[list[Span], float]:
        """The likeliest spans and their cost. Those that weather alone sets apart are joined."""
        if not len(self.day):
            return [], 0.0
        cheapest, misfit = cheapest_spans(self._costs, _EDGE_COST)
        spans: list[Span] = []
        for rows, _ in cheapest:
            spans.append(self.span(rows))
            while len(spans) > 1 and self._are_one(*spans[-2:]):
                spans[-2:] = [self.span(slice(spans[-2].rows.start, rows.stop))]
        return spans, misfit

    def _are_one(self, *pair: Span) -> bool:
        """Return whether weather can explain why one of two spans reads lower than the other."""
        lower, higher = sorted(pair, key=lambda span: span.gain)
        # A sensor that is already faulty gets no benefit of the doubt for its darkest days.
        other_gain = max(higher.gain, 1) if lower.gain < _DARK_GAIN else higher.gain
        return self.evidence(lower, other_gain) < _EDGE_COST

    @cached_property
    def _log_gains(self) -> Array:
        """The gains to try: those within reach of the days' levels, as logarithms."""
        least, most = self.log_level.min() - _COARSE_STEP, max(self.log_level.max(), 0)
        return _LOG_GAINS[(least <= _LOG_GAINS) & (most + _COARSE_STEP >= _LOG_GAINS)]

    @cached_property
    def _costs(self) -> Array:
        return self._cost(slice(None), self._log_gains)

    def _cost(self, rows: slice, log_gains: Array) -> Array:
        """Return, by day and gain, minus the logarithm of the density of the day's level."""
        log_weather = self.log_level[rows, None] - log_gains
        spread, odds, brightness = (
            values[rows, None] for values in (self.spread, self.clear_odds, self.brightness)
        )
        bell = np.exp(-0.5 * (log_weather / spread) ** 2)
        too_dark = np.minimum(log_weather - np.log(_DARKEST_OVERCAST), 0)
        clouded = brightness * np.exp(brightness * np.minimum(log_weather, 0) + 2 * too_dark)
        is_dull = log_weather < 0
        density = odds * bell / (spread * np.sqrt(2 * np.pi))
        density += (1 - odds) * clouded * np.where(is_dull, 1, bell)
        return -np.log(density + np.exp(-np.where(is_dull, _MOST_DARK_COST, _MOST_BRIGHT_COST)))


def ratios_on_bright_days(hours: ExaminedHours, reference: ExaminedHours) -> tuple[Array, Array]:
    """Return the common days that are bright in the reference, and the ratio to it on each."""
    day, rows, reference_rows = np.intersect1d(
        hours.days, reference.days, assume_unique=True, return_indices=True
    )
    shares = _whole_day_shares(hours)[rows]
    reference_shares = _whole_day_shares(reference)[reference_rows]
    is_bright = (reference_shares > _BRIGHT_DAY_SHARE) & (shares > 0)
    return day[is_bright], shares[is_bright] / reference_shares[is_bright]


def _whole_day_shares(hours: ExaminedHours) -> Array:
    """Return each day's GHI over a clear sky's, or NaN unless its midday was seen."""
    share = ratio(hours.by_day(hours.records.ghi), hours.by_day(hours.clear), np.nan)
    return np.where(np.isnan(hours.brightest), np.nan, share)
