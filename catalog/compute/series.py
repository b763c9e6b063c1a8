"""A stored series as diagnosis and the core need it: whole, or if long, a month at a time.

A month's summaries are kept until its records or their treatment change.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalog.assumptions.model import DEFAULT_ALBEDO, DEFAULT_SKY, METHOD_VERSION
from catalog.quality.diagnosis.observation import (
    Observation,
    joined_months,
    observed,
    observed_month,
)
from catalog.quality.treatment import Treatment
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.series import SeriesClimate
from catalog.solar.year.tallies import TalliedClimate, Tally, tally_of
from catalog.store.database import Connection
from catalog.store.radiation.chunks import Chunk, Span, chunks_of
from catalog.store.radiation.records import load_records
from catalog.store.radiation.summaries import Summary, load_summaries, replace_summaries
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, month_count, month_start_s
from catalog.timeseries.records import Records, is_finer_than_hours

LONG_RECORDS = 100_000
"""A series with more records than this is worked out by the month."""
_EXPOSURE = Transposition(DEFAULT_SKY, DEFAULT_ALBEDO)
_Summarise = Callable[[Treatment, Records, int], Sequence[Array]]


def is_long(resolution: str, real_years: bool, records: int) -> bool:
    """Say whether to work a series out a month at a time. Others are quicker whole."""
    return real_years and is_finer_than_hours(resolution) and records > LONG_RECORDS


@dataclass(frozen=True)
class WholeSeries:
    """All of a dataset's stored records, in memory."""

    stored: Records

    def observation(self, treatment: Treatment, kind: str) -> Observation:
        return observed(
            treatment.to_examine(self.stored), treatment.position, kind, treatment.elevation_m
        )

    def climate(self, treatment: Treatment) -> SeriesClimate:
        return SeriesClimate(treatment.usable(self.stored), *treatment.position)


@dataclass(frozen=True)
class LongSeries:
    """A long stored series, worked out a month at a time.

    With `may_store`, within a writing transaction, what it works out is kept.
    Records that are `at_hand` are all the dataset's, and spare reading them back.
    """

    connection: Connection
    dataset_id: int
    may_store: bool = False
    at_hand: Records | None = None

    def observation(self, treatment: Treatment, kind: str) -> Observation:
        def observe(month_treatment: Treatment, stored: Records, month: int) -> Sequence[Array]:
            return observed_month(
                month_treatment.to_examine(stored), month, month_treatment.position, kind
            )

        months = self._by_month("observation", treatment.mending([]), observe)
        return joined_months(list(months.values()), treatment.position, treatment.elevation_m)

    def climate(self, treatment: Treatment) -> SeriesClimate:
        """Return the treated series' climate, which serves only while the connection is open."""

        def tally(month_treatment: Treatment, stored: Records, month: int) -> Sequence[Array]:
            usable = month_treatment.usable(stored)
            return tally_of(usable, month, _EXPOSURE, *month_treatment.position) or ()

        def load() -> Records:
            return treatment.usable(load_records(self.connection, self.dataset_id))

        months = self._by_month("tally", treatment, tally)
        if tallies := {month: Tally(*arrays) for month, arrays in months.items() if arrays}:
            return TalliedClimate(tallies, _EXPOSURE, load, *treatment.position)
        return SeriesClimate(load(), *treatment.position)

    @cached_property
    def _chunks(self) -> list[Chunk]:
        return chunks_of(self.connection, self.dataset_id)

    def _records(self, span: Span) -> Records:
        if self.at_hand is None:
            return load_records(self.connection, self.dataset_id, span)
        first, end = self.at_hand.start_s.searchsorted([span[0], span[1] + 1])
        return self.at_hand[first:end]

    def _by_month(
        self, kind: str, treatment: Treatment, summarise: _Summarise
    ) -> dict[int, Sequence[Array]]:
        """Return the months' summaries in order, each from its own days and a few around it."""
        stored = load_summaries(self.connection, self.dataset_id, kind)
        reach_days = treatment.reach_days
        reach_s = reach_days * DAY_S
        # A row for each chunk: the first and the last month on which its records can bear.
        chunk_months = month_count(
            np.array([(chunk.first_s - reach_s, chunk.last_s + reach_s) for chunk in self._chunks])
        )
        touched = {month for first, last in chunk_months for month in range(first, last + 1)}
        summaries: dict[int, Summary] = {}
        for month in sorted(touched):
            first_s, end_s = month_start_s(np.array([month, month + 1])).tolist()
            month_treatment = treatment.within(
                first_s // DAY_S - reach_days - 1, end_s // DAY_S + reach_days + 1
            )
            near = np.flatnonzero((chunk_months[:, 0] <= month) & (chunk_months[:, 1] >= month))
            source = _digest(month_treatment, [self._chunks[row] for row in near])
            if month in stored and stored[month].source == source:
                summaries[month] = stored[month]
            else:
                span = first_s - reach_s, end_s + reach_s
                summaries[month] = Summary(
                    source, summarise(month_treatment, self._records(span), month)
                )
        if self.may_store:
            months = sorted(stored.keys() | summaries.keys())
            changed = {m: summaries.get(m) for m in months if summaries.get(m) is not stored.get(m)}
            replace_summaries(self.connection, self.dataset_id, kind, changed)
        return {month: summary.arrays for month, summary in summaries.items()}


Series = WholeSeries | LongSeries


def _digest(treatment: Treatment, chunks: Sequence[Chunk]) -> str:
    """Return a digest of all that a month's summary rests on.

    It is stored with the summary, so any change to its form has every month worked out again.
    """
    changes = (
        treatment.kind,
        treatment.position,
        treatment.corrections,
        treatment.excluded,
        treatment.mends,
    )
    source = repr((METHOD_VERSION, changes, [chunk.checksum for chunk in chunks]))
    return hashlib.sha256(source.encode()).hexdigest()[:24]
