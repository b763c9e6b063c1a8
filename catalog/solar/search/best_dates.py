"""The days on which to move a collector: dynamic programming over a circular year."""

from collections.abc import Sequence

import numpy as np

from catalog.timeseries.arrays import Array

SMOOTHING_DAYS = 15
_TOLERANCE = 0.0005
Cuts = tuple[int, ...]
"""The first days, from 0 and in order, of periods that divide the year."""


def smoothed(curves: Array, days: float = SMOOTHING_DAYS) -> Array:
    """Smooth curves by day and tilt with a circular Gaussian of that standard deviation."""
    spectrum = np.fft.rfft(curves, axis=0)
    kernel = np.exp(-0.5 * (2 * np.pi * days * np.arange(len(spectrum)) / len(curves)) ** 2)
    return np.fft.irfft(spectrum * kernel[:, None], len(curves), axis=0)


def best_cuts(curves: Array, most: int) -> list[Cuts]:
    """Return exactly the cuts that collect most of the daily curves, for 2 to `most` settings."""
    return _best_cuts(_period_values(curves), most)


def dependable_cuts(curves: Array, most: int, rivals: Sequence[Cuts]) -> list[Cuts]:
    """Return the smoothed year's best cuts, unless the real one clearly favours plainer ones.

    Those are a rival with as many cuts, or the choice before it with one more cut.
    """
    values, real = _period_values(smoothed(curves)), _period_values(curves)
    chosen: list[Cuts] = []
    for cuts in _best_cuts(values, most):
        others = [rival for rival in rivals if len(rival) == len(cuts)]
        if chosen:
            days = sorted(set(range(len(curves))) - set(chosen[-1]))
            grown = (tuple(sorted((*chosen[-1], day))) for day in days)
            others.append(max(grown, key=lambda trial: _total(values, trial)))
        other = max([cuts, *others], key=lambda trial: _total(real, trial))
        chosen.append(
            other if _total(real, other) > _total(real, cuts) * (1 + _TOLERANCE) else cuts
        )
    return chosen


def _period_values(curves: Array) -> Array:
    """The best tilt's sum from day i up to day j, through New Year where j is the earlier."""
    running = np.vstack([np.zeros(curves.shape[1]), curves.cumsum(axis=0)])
    running, year = running[:-1], running[-1]
    values = np.empty((len(curves), len(curves)))
    for first, before in enumerate(running):
        values[first, first + 1 :] = (running[first + 1 :] - before).max(axis=1)
        values[first, : first + 1] = (running[: first + 1] + (year - before)).max(axis=1)
    return values


def _total(values: Array, cuts: Cuts) -> float:
    return float(values[cuts, (*cuts[1:], cuts[0])].sum())


def _best_cuts(values: Array, most: int) -> list[Cuts]:
    """`reach[k][i, j]` is the most that k + 1 periods collect from day i up to a later day j."""
    length = len(values)
    reach = [np.where(np.triu(np.ones((length, length), bool), 1), values, -np.inf)]
    for _ in range(most - 2):
        further = np.full((length, length), -np.inf)
        for end in range(1, length):
            further[:end, end] = (reach[-1][:end, :end] + values[:end, end]).max(axis=1)
        reach.append(further)
    found = []
    for count, table in enumerate(reach):
        first, last = divmod(int((table + values.T).argmax()), length)
        cuts = [last]
        for earlier in reversed(reach[:count]):
            cuts.append(int((earlier[first, : cuts[-1]] + values[: cuts[-1], cuts[-1]]).argmax()))
        found.append((first, *reversed(cuts)))
    return found
