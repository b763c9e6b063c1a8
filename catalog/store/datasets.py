"""Store and load datasets, and settle which of a site's is preferred."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from operator import attrgetter
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from catalog.assumptions.model import MONTHLY
from catalog.geo.stations import Source
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.store.aliases import forget_dataset
from catalog.store.bulk import among, batches, insert_numbered
from catalog.store.lookups import results_for
from catalog.store.schema import dataset, site


@dataclass(frozen=True, slots=True)
class Dataset:
    """One source's data for a site.

    Its id is 0 until it is stored. Without `real_years` it is a typical or long-term year.
    """

    site_id: int
    name: str
    kind: str
    resolution: str
    real_years: bool
    credit: str | None = None
    licence: str | None = None
    revision: int = 0
    preferred: bool = False
    has_albedo: bool = False
    missing_month_mask: int = 0
    clock_zone: str | None = None
    clock_stamp: str | None = None
    has_temperature: bool = False
    id: int = 0
    health: str | None = None
    diagnosed: bool = False
    as_read: bool = False
    unit: str | None = None
    source: str | None = None

    @property
    def source_of_files(self) -> Source:
        """Where its files come from."""
        return Source.of_dataset(self.name, self.source, self.credit)


DATASET_COLUMNS = [dataset.c[name] for name in Dataset.__slots__]
_LENDER, _BORROWER = dataset.alias("lender"), dataset.alias("borrower")
_INSERTED_COLUMNS = tuple(name for name in Dataset.__slots__ if name != "id")
_DATASETS = select(*DATASET_COLUMNS).order_by(dataset.c.id)
_UNDIAGNOSED = _DATASETS.where(~dataset.c.diagnosed)
_INSERT = insert(dataset)
_MOST_MONTHS_FILLED_WELL = 3
"""A dataset that lacks more is a worse guide than a whole one with a fault."""
_DERIVED_COLUMNS = (
    "resolution",
    "has_albedo",
    "has_temperature",
    "missing_month_mask",
    "clock_zone",
    "clock_stamp",
    "unit",
    "health",
    "diagnosed",
)


class _Shortfall(IntEnum):
    """How far a dataset falls short of a whole, sound year. The least is preferred."""

    NONE = 0
    DOUBTFUL_YEAR = 1
    FEW_MONTHS_MISSING = 2
    FAULTY_YEAR = 3
    MANY_MONTHS_MISSING = 4
    FAULTY_WITH_GAPS = 5


def datasets_of(connection: Connection, site_ids: Iterable[int]) -> list[Dataset]:
    """Return the datasets of those sites, oldest first within each site."""
    return _datasets_where(connection, "site_id", site_ids)


def datasets_by_id(connection: Connection, dataset_ids: Iterable[int]) -> list[Dataset]:
    """Return the datasets that have those ids."""
    return _datasets_where(connection, "id", dataset_ids)


def _datasets_where(connection: Connection, column: str, ids: Iterable[int]) -> list[Dataset]:
    results = results_for(connection, _DATASETS, dataset.c[column], ids)
    return [Dataset(*row) for rows in results for row in rows]


def add_datasets(connection: Connection, datasets: Sequence[Dataset]) -> list[Dataset]:
    """Store new datasets, and return them with their ids."""
    rows = [[getattr(new, name) for name in _INSERTED_COLUMNS] for new in datasets]
    ids = insert_numbered(connection, dataset, _INSERTED_COLUMNS, rows)
    return [replace(new, id=dataset_id) for new, dataset_id in zip(datasets, ids, strict=True)]


def add_dataset(connection: Connection, new: Dataset) -> Dataset:
    """Store a dataset and return it with its id.

    It takes one statement, where `add_datasets` takes three.
    """
    row = {name: getattr(new, name) for name in _INSERTED_COLUMNS}
    key: Any = connection.execute(_INSERT, row).inserted_primary_key
    return replace(new, id=key.id)


def revise_datasets(connection: Connection, changed: Sequence[Dataset]) -> None:
    """Store the fields that follow from the datasets' changed data.

    Each gets a new revision, which makes its results stale.
    """
    ids_by_state = defaultdict(list)
    for revised in changed:
        ids_by_state[attrgetter(*_DERIVED_COLUMNS)(revised)].append(revised.id)
    for state, ids in ids_by_state.items():
        values = dict(zip(_DERIVED_COLUMNS, state, strict=True), revision=dataset.c.revision + 1)
        for batch in batches(ids):
            connection.execute(
                update(dataset).where(among(connection, dataset.c.id, batch)).values(values)
            )
    outdate_borrowers(connection, [revised.id for revised in changed])
    settle_preferences(connection, {revised.site_id for revised in changed})


def set_health(connection: Connection, dataset_ids: Sequence[int], health: str | None) -> None:
    """Store the health of datasets whose diagnosis changes none of their results.

    Their health decides whether they may fill another dataset's months, so a change of it makes
    those results stale.
    """
    for batch in batches(dataset_ids):
        is_named = among(connection, dataset.c.id, batch)
        changing = select(dataset.c.id).where(is_named, dataset.c.health.is_distinct_from(health))
        outdate_borrowers(connection, connection.scalars(changing).all())
        connection.execute(update(dataset).where(is_named).values(health=health, diagnosed=True))
        site_ids = select(dataset.c.site_id).where(is_named).distinct()
        settle_preferences(connection, connection.scalars(site_ids).all())


def outdate_borrowers(connection: Connection, lender_ids: Iterable[int]) -> None:
    """Make stale the results that may take filled months from those datasets.

    A "lender" fills the missing months of a "borrower", another dataset of the same site.
    """
    for batch in batches(lender_ids):
        borrowers = update(dataset).where(dataset.c.id.in_(borrower_ids(connection, batch)))
        connection.execute(borrowers.values(revision=dataset.c.revision + 1))


def borrower_ids(connection: Connection, lender_ids: Sequence[int]) -> Any:
    """Return a query for the datasets whose filled months may come from those lenders."""
    lender, borrower = _LENDER, _BORROWER
    return select(borrower.c.id).where(
        among(connection, lender.c.id, lender_ids),
        borrower.c.site_id == lender.c.site_id,
        borrower.c.id != lender.c.id,
        borrower.c.missing_month_mask != 0,
    )


def set_as_read(connection: Connection, dataset_id: int, as_read: bool) -> None:
    """Switch its automatic corrections off or on. The caller then revises the dataset."""
    connection.execute(update(dataset).where(dataset.c.id == dataset_id).values(as_read=as_read))


def outdate_diagnoses(connection: Connection, witness: Dataset) -> None:
    """Mark the site's other measured series for a new diagnosis.

    `witness` is the dataset that has changed. As their reference series, it may bear them out or
    contradict them.
    """
    others = dataset.c.site_id == witness.site_id, dataset.c.id != witness.id
    is_series = dataset.c.kind == "measured", dataset.c.resolution != MONTHLY
    connection.execute(update(dataset).where(*others, *is_series).values(diagnosed=False))


def outdate_site_diagnoses(connection: Connection, site_id: int) -> None:
    """Mark all of a site's datasets for a new diagnosis."""
    connection.execute(update(dataset).where(dataset.c.site_id == site_id).values(diagnosed=False))


def undiagnosed(connection: Connection) -> list[Dataset]:
    """Return the datasets that are waiting for a diagnosis."""
    return [Dataset(*row) for row in connection.execute(_UNDIAGNOSED)]


def outdate_results(connection: Connection, site_id: int) -> None:
    """Make the results of all of a site's datasets stale."""
    of_site = update(dataset).where(dataset.c.site_id == site_id)
    connection.execute(of_site.values(revision=dataset.c.revision + 1))


def remove_dataset(connection: Connection, removed: Dataset) -> None:
    """Delete a dataset, and outdate the results and diagnoses that rested on it."""
    outdate_borrowers(connection, [removed.id])
    forget_dataset(connection, removed.id)
    connection.execute(delete(dataset).where(dataset.c.id == removed.id))
    outdate_diagnoses(connection, removed)
    if removed.preferred:
        its_site = update(site).where(site.c.id == removed.site_id)
        connection.execute(its_site.values(preference_settled=False))
        settle_preferences(connection, [removed.site_id])


def prefer_dataset(connection: Connection, chosen: Dataset) -> None:
    """Make a dataset its site's preferred one, as the user's choice."""
    _mark_preferred(connection, [chosen.site_id], [chosen.id])
    its_site = update(site).where(site.c.id == chosen.site_id)
    connection.execute(its_site.values(preference_settled=True))


def settle_preferences(connection: Connection, site_ids: Iterable[int]) -> None:
    """Make the soundest dataset of each site its preferred one, unless a user has chosen.

    Of equally sound ones, the present preference stays, and otherwise the oldest wins.
    """
    columns = dataset.c["site_id", "id", "preferred", "missing_month_mask", "health", "kind"]
    # One that has no revision yet is still being filled.
    query = select(*columns).join(site).where(~site.c.preference_settled, dataset.c.revision > 0)
    for batch in batches(site_ids):
        best: dict[int, tuple[_Shortfall, bool, int]] = {}
        rows = connection.execute(query.where(among(connection, site.c.id, batch)))
        for site_id, dataset_id, preferred, missing_month_mask, health, kind in rows.all():
            is_rough = kind == "estimated" and not preferred
            rank = _shortfall(missing_month_mask, health, is_rough), not preferred, dataset_id
            best[site_id] = min(rank, best.get(site_id, rank))
        changes = {site_id: best_id for site_id, (_, is_new, best_id) in best.items() if is_new}
        if changes:
            _mark_preferred(connection, list(changes), list(changes.values()))


def _shortfall(missing_month_mask: int, health: str | None, is_rough: bool) -> _Shortfall:
    """Return a dataset's rank. A rough estimate ranks with doubtful data."""
    if health == FAULTY:
        return _Shortfall.FAULTY_WITH_GAPS if missing_month_mask else _Shortfall.FAULTY_YEAR
    if missing_month_mask.bit_count() > _MOST_MONTHS_FILLED_WELL:
        return _Shortfall.MANY_MONTHS_MISSING
    if missing_month_mask:
        return _Shortfall.FEW_MONTHS_MISSING
    return _Shortfall.DOUBTFUL_YEAR if health == DOUBTFUL or is_rough else _Shortfall.NONE


def _mark_preferred(connection: Connection, site_ids: list[int], dataset_ids: list[int]) -> None:
    former = update(dataset).where(
        among(connection, dataset.c.site_id, site_ids), dataset.c.preferred
    )
    connection.execute(former.values(preferred=False))
    connection.execute(
        update(dataset).where(among(connection, dataset.c.id, dataset_ids)).values(preferred=True)
    )
