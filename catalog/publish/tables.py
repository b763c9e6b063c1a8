"""Define the tables of an archive: the results, and the data that give them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import MONTHLY, Model
from catalog.compute.health import treatment_of
from catalog.compute.monthly_means import excluded_months
from catalog.publish.holdings import ALIAS_FIELDS, DATASET_FIELDS, Holdings
from catalog.query import raw_data
from catalog.query.export import listed
from catalog.query.listings import site_fields
from catalog.query.streams import Listing
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.radiation.monthly import load_given_months, load_months_by_year
from catalog.store.radiation.records import load_records
from catalog.store.results.targets import Target
from catalog.writers.text import Chunks

EVERY_STRATEGY = Question.parse("all")
_RECORD_FIELDS = tuple(name for name in raw_data.RECORD_FIELDS if name != "import_id")


@dataclass(frozen=True)
class Table:
    """One table of an archive. `is_input` tells whether `ingest` also reads it by itself."""

    name: str
    title: str
    fields: Sequence[str]
    chunks: Callable[[], Chunks]
    is_input: bool = False


def tables_of(
    connection: Connection,
    selection: Selection,
    targets: Sequence[Target],
    model: Model,
    answer: Answer,
    holdings: Holdings | None = None,
) -> list[Table]:
    """Return the archive's tables. Their caveats go to `answer` as they are read."""
    held = holdings or Holdings.of(connection, selection, targets, model)
    dataset_by_site = {target.site: target.dataset for target in targets}

    def is_published(row: Row) -> bool:
        """Tell whether a row is of a dataset whose results are in the archive."""
        name = dataset_by_site.get(row["site"])
        return name is not None and row.get("dataset", name) == name

    def of_listing(name: str, title: str, kind: str, question: Question = EVERY_STRATEGY) -> Table:
        listing = Listing(kind, selection, model, question)

        def chunks() -> Iterator[list[Row]]:
            for rows in listed(connection, listing, answer):
                yield [row for row in rows if is_published(row)]

        return Table(name, title, listing.fields, chunks)

    tables = [
        of_listing("optima", "The best tilt for each site, strategy and period", "optima"),
        of_listing("compare", "What each strategy collects in a year", "compare"),
        Table("sites", "The sites", site_fields(selection), held.site_chunks),
        Table(
            "datasets",
            "The datasets, with their credits and licences",
            DATASET_FIELDS,
            held.dataset_chunks,
        ),
        of_listing("findings", "What is wrong with the data", "diagnose"),
    ]
    series = [target for target in targets if target.resolution != MONTHLY]
    means = [target for target in targets if target.resolution == MONTHLY and not target.real_years]
    by_year = [target for target in targets if target.resolution == MONTHLY and target.real_years]
    if series:
        title = "The records, as their keepers corrected them"
        tables.append(
            Table(
                "records",
                title,
                _RECORD_FIELDS,
                lambda: _records(connection, series),
                is_input=True,
            )
        )
    if means:
        tables.append(
            Table(
                "monthly",
                "The long-term monthly means of the sites that have no records",
                raw_data.MONTH_FIELDS,
                lambda: (raw_data.month_rows(connection, batch) for batch in batches(means, 2000)),
                is_input=True,
            )
        )
    if by_year:
        tables.append(
            Table(
                "monthly_by_year",
                "Each year's monthly means, of the sites that have those and no records",
                (*raw_data.MONTH_FIELDS, "year"),
                lambda: (_years(connection, target) for target in by_year),
                is_input=True,
            )
        )
    return tables + list(_further_tables(connection, held))


def _further_tables(connection: Connection, held: Holdings) -> Iterator[Table]:
    """Yield the other tables that a catalog needs to come back whole."""
    if regions := held.region_rows():
        title = "The regions that users put the sites in"
        yield Table("regions", title, ("site", "region"), lambda: [regions])
    if aliases := held.alias_rows():
        title = "The sites' other slugs, and the datasets that each means"
        yield Table("aliases", title, ALIAS_FIELDS, lambda: [aliases])
    as_read = held.not_as_read_elsewhere()
    if series := [target for target in as_read if target.resolution != MONTHLY]:
        yield Table(
            "records_as_read",
            "The records as read: of the corrected datasets, and of the sites' other datasets",
            _RECORD_FIELDS,
            lambda: (
                rows for target in series for rows in raw_data.record_chunks(connection, target)
            ),
            is_input=True,
        )
    if means := [target for target in as_read if target.resolution == MONTHLY]:
        yield Table(
            "monthly_as_read",
            "The monthly means as read: of datasets with exclusions, and of the sites' others",
            (*raw_data.MONTH_FIELDS, "year"),
            lambda: (_given_months(connection, batch) for batch in batches(means, 2000)),
        )


def _given_months(connection: Connection, targets: Sequence[Target]) -> list[Row]:
    """Return the rows of the monthly means as they were read. A long-term mean has no year."""
    months = load_given_months(connection, [target.dataset_id for target in targets])
    rows = raw_data.rows_of_months(connection, months, targets)
    rows.sort(key=itemgetter("site", "dataset"))
    return [row | {"year": row["year"] or None} for row in rows]


def _records(connection: Connection, targets: Sequence[Target]) -> Iterator[list[Row]]:
    """Yield the rows of the records with the users' corrections applied, in order of time."""
    for target in targets:
        position = target.latitude, target.longitude
        stored = load_records(connection, target.dataset_id)
        treatment = treatment_of(connection, target.dataset_id, target.kind, position)
        records = treatment.corrected(stored)
        # Where a shift grows from day to day, it can put two records at one time.
        _, in_order = np.unique(records.start_s, return_index=True)
        yield from raw_data.chunks_of(connection, target, records[in_order])


def _years(connection: Connection, target: Target) -> list[Row]:
    """Return the rows of each year's monthly means, without the months that are left out."""
    months = load_months_by_year(connection, target.dataset_id)
    return raw_data.rows_of_months(
        connection, months[~excluded_months(connection, months)], [target]
    )
