"""Find a step in the gain of a long record, by comparing whole years with whole years.

The seasons of a hazy place or a leaning sensor may swing by more than the step, and so hide it
among shorter spans. Over whole years they drop out. An era is the time between two such steps.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.gain import rescaling
from catalog.quality.diagnosis.levels import SpanLevels, span_days
from catalog.quality.diagnosis.sensitivity import Span, lengths_of

_YEAR_DAYS = 365
_LEAST_STEP, _MOST_STEP = 0.12, 0.25
"""These bound the steps that are looked for, as logarithms. A greater step stands out from any
seasons, so the spans themselves show it."""
_LEAST_SUDDEN_SHARE = 0.75
"""The two years beside a step must show this share of it. With less it is a drift."""
_LEAST_STEADY_SHARE, _MOST_SWING = 0.85, 0.17
"""One factor corrects an era only if that share of its days lie within this logarithm of its
gain."""


def era_steps(levels: SpanLevels) -> Iterator[CandidateFault]:
    """Yield a candidate fault for each era whose gain differs from that nearest the clear sky."""
    if levels.hours.is_daily or len(eras := _eras(levels, levels.sensitivity.spans)) < 2:
        return
    gains = [_mean_gain(era) for era in eras]
    sound_gain = min(gains, key=lambda gain: abs(np.log(gain)))
    for era, gain in zip(eras, gains, strict=True):
        swings = np.abs(np.log([span.gain / gain for span in era]))
        steady_share = np.average(swings <= _MOST_SWING, weights=lengths_of(era))
        is_steady = steady_share >= _LEAST_STEADY_SHARE
        if is_steady and _LEAST_STEP <= abs(np.log(gain / sound_gain)) <= _MOST_STEP:
            evidence = (
                f"GHI reads {gain / sound_gain:.2f} times what the other years read. Clear days "
                f"reach {gain:.2f} times this place's clear sky."
            )
            days = span_days(levels.hours, levels.sensitivity, levels.joined(era))
            yield rescaling(levels.hours, "gain-step", days, evidence, sound_gain / gain)


def _eras(levels: SpanLevels, spans: Sequence[Span]) -> list[Sequence[Span]]:
    """Split the spans into eras, each time at the greatest step that has a year on either side."""
    if len(spans) < 2:
        return [spans]
    log_gain = np.repeat(np.log([span.gain for span in spans]), lengths_of(spans))
    day = levels.sensitivity.day[spans[0].rows.start : spans[-1].rows.stop]
    best_weight, best_cut = 0.0, 0
    for cut in range(1, len(spans)):
        edge = levels.sensitivity.day[spans[cut].rows.start]
        if min(edge - day[0], day[-1] - edge) < _YEAR_DAYS:
            continue
        is_later, is_near = day >= edge, np.abs(day - edge) <= _YEAR_DAYS
        if not (is_near & ~is_later).any():
            continue
        step = log_gain[is_later].mean() - log_gain[~is_later].mean()
        sudden_step = log_gain[is_near & is_later].mean() - log_gain[is_near & ~is_later].mean()
        weight = step**2 * is_later.sum() * (~is_later).sum()
        is_step = abs(step) >= _LEAST_STEP and sudden_step / step >= _LEAST_SUDDEN_SHARE
        if is_step and weight > best_weight:
            best_weight, best_cut = weight, cut
    if not best_cut:
        return [spans]
    return [*_eras(levels, spans[:best_cut]), *_eras(levels, spans[best_cut:])]


def _mean_gain(spans: Sequence[Span]) -> float:
    log_gains = np.log([span.gain for span in spans])
    return float(np.exp(np.average(log_gains, weights=lengths_of(spans))))
