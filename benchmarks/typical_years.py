"""Times 1,000 typical years at distinct sites, from stored records to stored optima."""

from collections.abc import Iterator
from contextlib import closing
from statistics import median

from sqlalchemy import text

import catalog
from benchmarks import peer
from benchmarks.measuring import (
    BACKENDS,
    Figure,
    databases,
    median_seconds,
    plain_numpy_gain,
    run_catalog,
)
from catalog.store.copying import update_statistics
from catalog.store.database import Database
from catalog.store.radiation.records import add_records, load_records
from catalog.store.schema import dataset, monthly_radiation
from catalog.timeseries.periods import STRATEGIES

SITES = 1000
PERIODS = list(dict.fromkeys(period for division in STRATEGIES.values() for period in division))


def run() -> Iterator[Figure]:
    year = peer.greensboro()
    for backend in BACKENDS:
        with databases(backend) as address:
            url = address("years")
            stored_mb = fill(url)
            usual_s, tuned_s = median_seconds(
                *(
                    lambda t=t: peer.best_tilts(year, *peer.GREENSBORO, PERIODS, tuned=t)
                    for t in (False, True)
                ),
                rounds=5,
            )
            rounds = [
                [run_catalog(url, "compute", "--force", "--jobs", jobs).seconds for jobs in (1, 2)]
                for _ in range(3)
            ]
            one_s, two_s = map(median, zip(*rounds, strict=True))
            numpy_gain = plain_numpy_gain()
            with catalog.open(url) as archive:
                assert len(archive.optima()) == SITES
        is_sqlite = backend == "SQLite"
        for name, their_s, target in (
            ("tuned pvlib", tuned_s, 25 if is_sqlite else 20),
            ("pvlib", usual_s, None),
        ):
            detail = f"{one_s / SITES * 1000:.1f} ms a site against {their_s * 1000:.0f} ms"
            yield Figure(
                f"{backend}, typical years, times as fast as {name}",
                their_s * SITES / one_s,
                detail,
                target,
            )
        yield Figure(
            f"{backend}, a second job's gain over a second NumPy process's",
            one_s / two_s / numpy_gain,
            f"{two_s:.1f} s against {one_s:.1f} s, where NumPy gains {numpy_gain:.2f} times",
            at_least=0.85,
        )
        yield Figure(
            f"{backend}, MB a typical year",
            stored_mb / SITES,
            "the whole database, before any results",
            at_most=None if is_sqlite else 0.3,
        )


def fill(url: str) -> float:
    """Copy Greensboro's year to sites 0.002° of latitude apart, and return the size in MB."""
    with catalog.open(url) as archive:
        archive.ingest(peer.GREENSBORO_TMY3, no_compute=True)
    with closing(Database(url)) as database:
        with database.writing() as connection:
            records = load_records(connection, 1)
            for number in range(2, SITES + 1):
                connection.execute(
                    text(
                        "INSERT INTO site (slug, name, preference_settled, longitude_deg, "
                        f"latitude_deg) SELECT 's{number}', name, TRUE, longitude_deg, "
                        f"latitude_deg + {number / 500} FROM site WHERE id = 1"
                    )
                )
                for table, first, key in (
                    (dataset, 1, "id"),
                    (monthly_radiation, 0, "dataset_id"),
                ):
                    parent_key, *rest = table.columns.keys()[first:]
                    names = ", ".join(rest)
                    copied = f"SELECT {number}, {names} FROM {table.name} WHERE {key} = 1"
                    connection.execute(
                        text(f"INSERT INTO {table.name} ({parent_key}, {names}) {copied}")
                    )
                add_records(connection, number, records, import_id=1)
            update_statistics(connection)
        size = "pg_database_size(current_database())"
        if database.is_sqlite:
            size = "page_count * page_size FROM pragma_page_count, pragma_page_size"
        with database.reading() as connection:
            return connection.scalar(text(f"SELECT {size}")) / 1e6
