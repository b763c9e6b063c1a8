"""Let the database filter, sort and group stored results, however many there are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Integer, String, Text, and_, case, cast, false, func, or_, select

from catalog.assumptions.model import DAILY, MONTHLY, Model
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.questions.conditions import OPERATORS, Condition
from catalog.questions.selection import Selection
from catalog.store.filters import selected
from catalog.store.results.targets import Target, has_other_sky, target_query, targets_by_id
from catalog.store.schema import comparison, dataset, optimum, run, site
from catalog.timeseries.periods import ALL_STRATEGIES

Key = Sequence[Any]
"""A row's place in the order: what it is sorted by; then its site, strategy and position."""
_TABLES = {"optima": optimum, "compare": comparison}
_OF_DATASET = {
    "site": site.c.slug,
    "latitude": site.c.latitude_deg,
    "longitude": site.c.longitude_deg,
    "country": site.c.country,
    "dataset": dataset.c.name,
    "basis": case(
        (dataset.c.resolution.in_([MONTHLY, DAILY]), dataset.c.resolution), else_="hourly"
    ),
    **{name: dataset.c[name] for name in ("credit", "licence", "health")},
}


class Asked(NamedTuple):
    """The strategies and the months that a question means in one hemisphere."""

    strategies: tuple[str, ...]
    month_mask: int


class TiltGroup(NamedTuple):
    """Settings of one or more sites that are alike in all that a summary tells."""

    place: tuple[str | None, ...]
    strategy: str
    period: str
    azimuth_deg: float
    stale: bool
    health: str | None
    tilt_deg: float
    band_low_deg: float
    band_high_deg: float
    """The two ends are those of the part that all their bands share."""
    dataset_id: int
    """The id of any one of their datasets."""
    site_count: int = 1


def knows(kind: str, field: str) -> bool:
    """Say whether a `Ranking` can sort and filter by that field."""
    return field in _OF_DATASET or field in _TABLES[kind].c or field == "stale"


@lru_cache(maxsize=64)  # building it takes as long as scanning thousands of sites
def _trouble(targets: Any, dataset_name: str | None) -> tuple[Any, Any]:
    """Return the condition that a caveat may concern a target, and a query for all such ids.

    That query leaves out the sites, which makes its scan far quicker.
    """
    is_troubled = or_(
        run.c.id.is_(None),
        targets.selected_columns.stale,
        run.c.note.is_not(None),
        dataset.c.missing_month_mask != 0,
        func.coalesce(dataset.c.health, "").in_([DOUBTFUL, FAULTY]),
    )
    (with_runs,) = targets.get_final_froms()
    is_meant = dataset.c.name == dataset_name if dataset_name else dataset.c.preferred
    ids = select(dataset.c.id).outerjoin_from(dataset, run, with_runs.onclause)
    return is_troubled, ids.where(is_meant, is_troubled)


@cache
def _strategy_rank(table: Any) -> Any:
    return case({name: n for n, name in enumerate(ALL_STRATEGIES)}, value=table.c.strategy)


@dataclass(frozen=True)
class Ranking:
    """The stored rows of "optima" or "compare", filtered and in order.

    `order` has each field to sort by, and whether it runs downward. The selection's limit keeps the
    sites that come first in that order.
    """

    connection: Connection
    kind: str
    selection: Selection
    model: Model
    north: Asked
    south: Asked
    where: tuple[Condition, ...] = ()
    order: tuple[tuple[str, bool], ...] = ()

    def batches(
        self, start: Key | None = None, size: int = 5000
    ) -> Iterator[list[tuple[int, Key]]]:
        """Yield each row's dataset id and key, from the key `start` on, `size` at a time."""
        query = self._ordered() if start is None else self._ordered().where(self._from(start))
        with self.connection.execute(query.execution_options(yield_per=size)) as result:
            for rows in result.partitions():
                yield [(row[0], row[1:]) for row in rows]

    def page(self, start: Key | None, size: int) -> list[tuple[int, Key]]:
        """Return the first of `batches`, for which the database need keep no more rows."""
        query = self._ordered() if start is None else self._ordered().where(self._from(start))
        return [(row[0], row[1:]) for row in self.connection.execute(query.limit(size))]

    def fits(self, key: Key) -> bool:
        """Say whether a key could belong to this ranking."""
        return len(key) == len(self._terms) and all(
            value is None or isinstance(value, str) == isinstance(column.type, String)
            for value, (column, _) in zip(key, self._terms, strict=True)
        )

    def tilt_groups(
        self, place_columns: Sequence[str], *, by_site: bool = False
    ) -> list[TiltGroup]:
        """Return groups of like settings, in the order in which a list by site shows them."""
        alike = (
            *(site.c[name] for name in place_columns),
            *optimum.c["strategy", "period", "azimuth_deg"],
            self._column("stale").label("stale"),
            dataset.c.health,
            optimum.c.tilt_deg,
        )
        query = self._rows.with_only_columns(
            *alike,
            func.max(optimum.c.band_low_deg),
            func.min(optimum.c.band_high_deg),
            func.min(dataset.c.id),
            func.count(),
        ).where(optimum.c.tilt_deg.is_not(None))
        # With the tilt first, most comparisons of the database's sort end there.
        keys = (dataset.c.id, *alike) if by_site else alike[::-1]
        query = query.group_by(*keys).order_by(
            func.min(site.c.slug), _strategy_rank(optimum), func.min(optimum.c.position)
        )
        place_length = len(place_columns)
        rows = map(tuple, self.connection.execute(query).all())
        return [TiltGroup(row[:place_length], *row[place_length:]) for row in rows]

    def telling_targets(self) -> list[Target]:
        """Return the selected targets that a caveat may concern, and one other, if any.

        The other shows the caller that not every site lacks a result.
        """
        is_troubled, of_all_sites = _trouble(self._every_target, self.selection.dataset)
        is_narrowed = self._targets.whereclause is not None
        ids = self.connection.scalars(
            self._targets.with_only_columns(dataset.c.id).where(is_troubled)
            if is_narrowed
            else of_all_sites
        )
        other = self.connection.execute(self._targets.where(~is_troubled).limit(1))
        targets = [
            *targets_by_id(self.connection, ids.all(), self.model),
            *map(Target._make, other),
        ]
        return sorted(targets, key=lambda target: target.site)

    @cached_property
    def _every_target(self) -> Any:
        own_sky = not has_other_sky(self.connection, self.model)
        return target_query(self.model, self.selection.dataset, own_sky=own_sky)

    @cached_property
    def _targets(self) -> Any:
        unlimited = replace(self.selection, limit=None)
        return selected(self.connection, self._every_target, unlimited).order_by(None)

    @cached_property
    def _rows(self) -> Any:
        """The query for the rows that are asked for and pass the conditions, in no order."""
        table = _TABLES[self.kind]

        def is_asked_in(asked: Asked) -> Any:
            named = table.c.strategy.in_(asked.strategies)
            if table is comparison:
                return named
            return named & (table.c.month_mask.bitwise_and(asked.month_mask) != 0)

        is_meant = is_asked_in(self.north)
        if self.south != self.north:
            southern = site.c.latitude_deg < 0
            in_either = table.c.strategy.in_({*self.north.strategies, *self.south.strategies})
            is_meant = in_either & or_(~southern & is_meant, southern & is_asked_in(self.south))
        query = self._targets.join(table, table.c.run_id == run.c.id)
        return query.where(is_meant, *map(self._test, self.where))

    @cached_property
    def _terms(self) -> list[tuple[Any, bool]]:
        """Each column of a `Key`, and whether it runs downward."""
        table = _TABLES[self.kind]
        ties = [site.c.slug, _strategy_rank(table)]
        if table is optimum:
            ties.append(table.c.position)
        sorted_by = [(self._column(field), is_downward) for field, is_downward in self.order]
        return [*sorted_by, *((column, False) for column in ties)]

    @cached_property
    def _first_datasets(self) -> list[int]:
        """The ids of the datasets that come first in the order, up to the selection's limit."""
        size = limit = self.selection.limit or 0
        # The terms after the slug only order one site's rows.
        terms = self._terms[: len(self.order) + 1]
        query = self._sorted(terms).with_only_columns(dataset.c.id)
        # A site has several rows, so ever more are read until they cover enough sites.
        while True:
            size *= 4
            dataset_ids = self.connection.scalars(query.limit(size)).all()
            if len(set(dataset_ids)) >= limit or len(dataset_ids) < size:
                return list(dict.fromkeys(dataset_ids))[:limit]

    def _sorted(self, terms: Sequence[tuple[Any, bool]]) -> Any:
        directed = (column.desc() if down else column.asc() for column, down in terms)
        query = self._rows.with_only_columns(dataset.c.id, *(column for column, _ in terms))
        return query.order_by(*(term.nulls_last() for term in directed))

    def _ordered(self) -> Any:
        query = self._sorted(self._terms)
        if self.selection.limit:
            return query.where(dataset.c.id.in_(self._first_datasets))
        return query

    def _from(self, key: Key) -> Any:
        """Return the condition that a row has that key or a later one. Nulls come last."""
        onward: Any = None
        for (column, is_downward), value in zip(self._terms[::-1], key[::-1], strict=True):
            same = column.is_(None) if value is None else column == value
            later: Any = false()
            if value is not None:
                later = or_(column < value if is_downward else column > value, column.is_(None))
            onward = or_(later, same if onward is None else and_(same, onward))
        return onward

    def _test(self, condition: Condition) -> Any:
        """Return a condition of `--where` as SQL."""
        column, value = self._column(condition.field), condition.value
        value = int(value) if isinstance(value, bool) else value
        if condition.operator == "!=":
            return column.is_distinct_from(value)
        return OPERATORS[condition.operator](column, value)

    def _column(self, field: str) -> Any:
        """Return the SQL for a field, which sorts and compares as it does in Python."""
        if field == "stale":
            return cast(self._targets.selected_columns.stale, Integer)
        column = _OF_DATASET[field] if field in _OF_DATASET else _TABLES[self.kind].c[field]
        needs_collation = (
            isinstance(column.type, Text) and self.connection.dialect.name == "postgresql"
        )
        # The collation C sorts by code point, as SQLite and Python do.
        return column.collate("C") if needs_collation else column
