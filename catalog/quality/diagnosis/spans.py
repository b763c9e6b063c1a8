"""Cut a record into spans of days, each in the one state that explains it best."""

from itertools import pairwise

import numpy as np

from catalog.timeseries.arrays import Array

_MISSED_FAULT_COST, _SOUND_DAY_COST, _EDGE_COST = 4.0, 1.5, 4.5
"""With these costs it takes three faulty days to make a span, and a week of sound days to end
one."""


def cheapest_spans(cost: Array, edge_cost: float) -> tuple[list[tuple[slice, int]], float]:
    """Return the spans, each with its state, that cost least in all; and what they cost.

    `cost` has a row for each day and a column for each state, and each change of state costs
    `edge_cost`. This is Viterbi's algorithm, so the answer is exact.
    """
    # Forward: the least cost of all the days up to each one, for each state that it may end in.
    totals = cost.astype(float)
    for previous_total, total in pairwise(totals):
        total += np.minimum(previous_total, previous_total.min() + edge_cost)
    after_change = totals.min(axis=1) + edge_cost
    # Backward: a span begins on the last day on which changing to its state was the cheaper way.
    spans, end = [], len(totals)
    while end:
        state = int(totals[end - 1].argmin())
        changes = np.flatnonzero(totals[: end - 1, state] > after_change[: end - 1])
        first = int(changes[-1]) + 1 if len(changes) else 0
        spans.append((slice(first, end), state))
        end = first
    return spans[::-1], float(totals[-1].min())


def faulty_spans(is_faulty: Array, is_sound: Array) -> list[slice]:
    """Return spans that begin and end on a faulty day. Days that are neither have no say."""
    if not is_faulty.any():
        return []
    # State 0 is a working sensor, and state 1 a faulty one.
    cost = np.column_stack([is_faulty * _MISSED_FAULT_COST, is_sound * _SOUND_DAY_COST])
    # A span at either end of the record pays for both its edges too.
    cost[[0, -1], 1] += _EDGE_COST
    spans = (span for span, state in cheapest_spans(cost, _EDGE_COST)[0] if state)
    faulty_days = (span.start + np.flatnonzero(is_faulty[span]) for span in spans)
    return [slice(int(days[0]), int(days[-1]) + 1) for days in faulty_days if len(days)]
