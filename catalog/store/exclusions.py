"""Store and load the ranges of days that are left out of a dataset's results."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, delete, insert, select

from catalog.store.bulk import batches
from catalog.store.schema import exclusion

_DAY_OF_1970 = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Exclusion:
    """A range of days, both ends included, that a user has left out."""

    first_day: date
    last_day: date
    reason: str | None

    @property
    def days(self) -> tuple[int, int]:
        """Its first and its last day, counted from 1970."""
        return self.first_day.toordinal() - _DAY_OF_1970, self.last_day.toordinal() - _DAY_OF_1970

    def __str__(self) -> str:
        return f"{self.first_day} to {self.last_day}" + (f" ({self.reason})" if self.reason else "")


def exclusions_of(connection: Connection, dataset_ids: Iterable[int]) -> dict[int, list[Exclusion]]:
    """Return each dataset's exclusions in order of time, or an empty list if it has none."""
    exclusions = defaultdict(list)
    query = select(exclusion).order_by(exclusion.c.first_day)
    for batch in batches(dataset_ids):
        for dataset_id, *cells in connection.execute(
            query.where(exclusion.c.dataset_id.in_(batch))
        ):
            exclusions[dataset_id].append(Exclusion(*cells))
    return exclusions


def excluded_days(connection: Connection, dataset_id: int) -> list[tuple[int, int]]:
    """Return the first and the last day, counted from 1970, of each excluded range."""
    return [excluded.days for excluded in exclusions_of(connection, [dataset_id])[dataset_id]]


def set_exclusions(connection: Connection, dataset_id: int, ranges: Sequence[Exclusion]) -> None:
    """Replace all of a dataset's exclusions."""
    connection.execute(delete(exclusion).where(exclusion.c.dataset_id == dataset_id))
    if ranges:
        connection.execute(
            insert(exclusion), [vars(excluded) | {"dataset_id": dataset_id} for excluded in ranges]
        )
