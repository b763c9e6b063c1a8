"""Times sorting and grouping the world grid, against the SQL that an analyst would write."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from sqlalchemy import text

from benchmarks.measuring import BACKENDS, Figure, databases, median_seconds, run_catalog
from benchmarks.world_grid import write_grid
from catalog.assumptions.model import Model
from catalog.query.optima import compare, optima
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.copying import update_statistics
from catalog.store.database import Database

_TOP_TEN = """SELECT site, gain_vs_fixed_pct FROM current_comparisons WHERE strategy = 'monthly'
ORDER BY gain_vs_fixed_pct DESC NULLS LAST, site LIMIT 10"""
_SUMMARY = """SELECT country, max(n), min(tilt_deg), max(tilt_deg),
avg(CASE WHEN 2 * place BETWEEN n AND n + 2 THEN tilt_deg END) FROM (SELECT country, tilt_deg,
row_number() OVER (PARTITION BY country ORDER BY tilt_deg) AS place,
count(*) OVER (PARTITION BY country) AS n FROM current_optima WHERE strategy = 'fixed') AS ranked
GROUP BY country"""


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for backend in BACKENDS:
            with databases(backend) as address:
                run_catalog(url := address("world"), "ingest", write_grid(Path(folder)))
                yield from against_sql(url, backend)


def against_sql(url: str, backend: str) -> Iterator[Figure]:
    with closing(Database(url)) as database:
        with database.writing() as connection:
            update_statistics(connection)

        def direct(statement: str) -> list:
            with database.reading() as connection:
                return connection.execute(text(statement)).all()

        def top_ten() -> list:
            asked = Selection.parse(limit=10), Model(), Question.parse("monthly")
            return compare(database, *asked, "-gain_vs_fixed_pct").rows

        def summary() -> list:
            return optima(database, Selection(), Model(), Question.parse(), None, "country").rows

        assert [row["site"] for row in top_ten()] == [row[0] for row in direct(_TOP_TEN)]
        assert sorted(row["count"] for row in summary()) == sorted(r[1] for r in direct(_SUMMARY))
        for name, ours, sql in (("top ten", top_ten, _TOP_TEN), ("summary", summary, _SUMMARY)):
            our_s, sql_s = median_seconds(ours, lambda s=sql: direct(s), rounds=5)
            detail = f"{our_s * 1000:.0f} ms against {sql_s * 1000:.0f} ms"
            yield Figure(f"{backend}, {name}, times its SQL", our_s / sql_s, detail, at_most=2)
