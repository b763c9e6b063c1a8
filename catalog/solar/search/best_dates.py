"""Finds the days on which to move a collector, by dynamic programming over a circular year."""

from collections.abc import Sequence

import numpy as np

from catalog.timeseries.arrays import Array

SMOOTHING_DAYS = 15
"""So that the dates follow the climate, and not one year's weather."""
_LEAST_RIVAL_GAIN = 0.0005
"""Other cuts replace the smoothed year's if they collect this share more on the real days."""
Cuts = tuple[int, ...]
"""The first days, from 0 and in order, of periods that divide the year."""


def smoothed(curves: Array, days: float = SMOOTHING_DAYS) -> Array:
    """Smooth curves by day and tilt with a circular Gaussian of that standard deviation."""
    spectrum = np.fft.rfft(curves, axis=0)
    kernel = np.exp(-0.5 * (2 * np.pi * days * np.arange(len(spectrum)) / len(curves)) ** 2)
    return np.fft.irfft(spectrum * kernel[:, None], len(curves), axis=0)


def best_cuts(curves: Array, most: int) -> list[Cuts]:
    """Return the exact best cuts of curves by day and tilt, for 2 to `most` settings a year."""
    return _best_cuts(_period_values(curves), most)


def dependable_cuts(curves: Array, most: int, rivals: Sequence[Cuts]) -> list[Cuts]:
    """Return the smoothed year's best cuts, for 2 to `most` settings a year.

    Others take their place if they collect clearly more on the real days. Those are a rival with as
    many cuts, or the choice for one setting fewer with a cut added.
    """
    smooth, real = _period_values(smoothed(curves)), _period_values(curves)
    chosen: list[Cuts] = []
    for cuts in _best_cuts(smooth, most):
        others = [rival for rival in rivals if len(rival) == len(cuts)]
        if chosen:
            free_days = sorted(set(range(len(curves))) - set(chosen[-1]))
            grown = (tuple(sorted((*chosen[-1], day))) for day in free_days)
            others.append(max(grown, key=lambda trial: _total(smooth, trial)))
        really_best = max([cuts, *others], key=lambda trial: _total(real, trial))
        is_clearly_better = _total(real, really_best) > _total(real, cuts) * (1 + _LEAST_RIVAL_GAIN)
        chosen.append(really_best if is_clearly_better else cuts)
    return chosen


def _period_values(curves: Array) -> Array:
    """Return what the best tilt collects from day i up to day j, as a matrix by i and j.

    Where j is not the later day, the period runs through New Year.
    """
    running = np.vstack([np.zeros(curves.shape[1]), curves.cumsum(axis=0)])
    running, year = running[:-1], running[-1]
    values = np.empty((len(curves), len(curves)))
    for first, before in enumerate(running):
        values[first, first + 1 :] = (running[first + 1 :] - before).max(axis=1)
        values[first, : first + 1] = (running[: first + 1] + (year - before)).max(axis=1)
    return values


def _total(values: Array, cuts: Cuts) -> float:
    """Return what the periods between those cuts collect in a year."""
    return float(values[cuts, (*cuts[1:], cuts[0])].sum())


def _best_cuts(values: Array, most: int) -> list[Cuts]:
    """Return the best cuts for 2 to `most` settings, from the matrix of `_period_values`."""
    length = len(values)
    # reach[k][i, j] is the most that k + 1 periods collect from day i up to a later day j.
    reach = [np.where(np.triu(np.ones((length, length), bool), 1), values, -np.inf)]
    for _ in range(most - 2):
        further = np.full((length, length), -np.inf)
        for end in range(1, length):
            further[:end, end] = (reach[-1][:end, :end] + values[:end, end]).max(axis=1)
        reach.append(further)
    cuts_by_count = []
    for count, table in enumerate(reach):
        # One more period closes the year. The cuts between are traced back from the last.
        first, last = divmod(int((table + values.T).argmax()), length)
        cuts = [last]
        for earlier in reversed(reach[:count]):
            cuts.append(int((earlier[first, : cuts[-1]] + values[: cuts[-1], cuts[-1]]).argmax()))
        cuts_by_count.append((first, *reversed(cuts)))
    return cuts_by_count
