"""Use case: write optima, comparisons, sites, monthly means or records to a file."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from catalog.answers.answer import Answer, Row
from catalog.answers.field_types import type_of
from catalog.assumptions.model import MONTHLY, Model
from catalog.errors import UsageError
from catalog.query.caveats import Caveat, health_caveats, joined
from catalog.query.raw_data import MONTH_FIELDS, RECORD_FIELDS, month_rows, record_chunks
from catalog.query.streams import Listing
from catalog.query.supporting_datasets import support_warnings
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.bulk import batches
from catalog.store.database import Connection, Database
from catalog.store.findings import corrections_of
from catalog.store.results.targets import Target, select_targets
from catalog.text.phrases import listing
from catalog.writers.atomic import FilePath, checked_suffix, saved_as
from catalog.writers.table_files import WRITERS
from catalog.writers.text import Chunks

TABLES = ("optima", "compare", "sites", "monthly", "records")
_SITES_AT_ONCE = 2000  # whose monthly means are held in memory


def export(
    database: Database,
    table: str,
    output: FilePath,
    selection: Selection,
    model: Model,
    question: Question,
) -> Answer:
    """Write the table to a file, all from one state of the catalog, and count its rows."""
    if table not in TABLES:
        raise UsageError(f'There is no table "{table}". Choose from {", ".join(TABLES)}.')
    if table not in ("optima", "compare") and (model, question) != (Model(), Question()):
        raise UsageError(f"The model's and strategies' flags do not apply to {table}.")
    if question.where and selection.limit:
        raise UsageError("export takes --where or --limit. For both, use `optima --format csv`.")
    is_raw = table in ("monthly", "records")
    endings = [ending for ending in WRITERS if not (is_raw and ending == "geojson")]
    suffix = checked_suffix(output, endings)
    if database.is_sqlite and Path(output).resolve() == Path(database.name).resolve():
        raise UsageError("That file is the catalog itself. Give -o another name.")
    row: Row = {"table": table, "file": str(output), "rows": 0}
    answer = Answer(tuple(row), [row])

    def counted(chunks: Chunks) -> Iterator[Sequence[Row]]:
        yield []  # so that even an empty table gets its header
        for rows in chunks:
            row["rows"] += len(rows)
            yield rows

    with database.reading() as connection, saved_as(output) as draft:
        fields: Sequence[str] = MONTH_FIELDS if table == "monthly" else RECORD_FIELDS
        if is_raw:
            chunks = _raw(connection, table, select_targets(connection, selection, model), answer)
        else:
            asked = Listing(table, selection, model, question)
            fields, chunks = asked.fields, listed(connection, asked, answer)
        types = {field: type_of(field, table) for field in fields}
        if model.albedo == "data":
            types["albedo"] = str
        WRITERS[suffix](draft, types, counted(chunks))
    if not row["rows"]:
        answer.warnings.append("Nothing matches, so the file holds no rows.")
    return answer


def listed(connection: Connection, asked: Listing, answer: Answer) -> Iterator[list[Row]]:
    """Yield the listing's rows in chunks, and after the last add its warnings to `answer`."""
    caveats: list[Caveat] = []
    other_warnings = []
    for chunk in asked.chunks(connection):
        caveats += chunk.caveats
        other_warnings += chunk.warnings[len(chunk.caveats) :]
        yield [row for _, row in chunk.rows]
    warnings = [*answer.warnings, *map(str, joined(caveats)), *other_warnings]
    answer.warnings[:] = dict.fromkeys(warnings)


def _raw(
    connection: Connection, table: str, targets: Sequence[Target], answer: Answer
) -> Iterator[list[Row]]:
    """Yield the rows of "monthly" or "records", and add to `answer` what the file will lack."""
    series = [target for target in targets if target.resolution != MONTHLY]
    if shaded := [target.site for target in targets if target.has_horizon]:
        answer.warnings.append(
            f"{listing(shaded)}: the horizon is not exported, so optima from the file will lack "
            "its shade. Where you load it, run `catalog site edit SITE --horizon FILE`."
        )
    for warning in support_warnings(connection, series if table == "records" else targets):
        answer.warnings.append(f"{warning} Export it too, with --dataset NAME.")
    corrections = corrections_of(connection, [target.dataset_id for target in series])
    corrected = [target.site for target in series if corrections[target.dataset_id]]
    if table == "records" and corrected:
        answer.notes.append(
            f"{listing(corrected)}: the values are as read. Your corrections are in the column "
            "`corrections`, and `catalog ingest` applies them."
        )
    answer.warnings.extend(map(str, health_caveats(targets)))
    if table == "monthly":
        if series:
            answer.notes.append(
                f"{listing([t.site for t in series])}: these are the means of records. To get the "
                "same optima from the file, export the records."
            )
        if by_year := [t.site for t in targets if t.resolution == MONTHLY and t.real_years]:
            answer.notes.append(
                f"{listing(by_year)}: these are means over the years. They give the same optima, "
                "but not the same ±, since the file does not say how many years they rest on."
            )
        yield from (month_rows(connection, batch) for batch in batches(targets, _SITES_AT_ONCE))
        return
    if monthly := [target.site for target in targets if target.resolution == MONTHLY]:
        answer.notes.append(f"{listing(monthly)}: no records; `export monthly` gives the means.")
    for target in series:
        yield from record_chunks(connection, target)
