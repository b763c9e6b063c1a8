"""Write a selection as a folder of pages, tables and their description."""

import hashlib
import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

from catalog.answers.answer import Answer, Progress, no_progress
from catalog.answers.field_types import type_of
from catalog.assumptions.model import Model
from catalog.errors import CatalogError
from catalog.publish import metadata
from catalog.publish.holdings import Holdings
from catalog.publish.pages import write_pages
from catalog.publish.tables import EVERY_STRATEGY, Table, tables_of
from catalog.query.optima import explained
from catalog.query.results import targets_of
from catalog.query.supporting_datasets import support_warnings
from catalog.questions.selection import Selection
from catalog.store.database import Connection, Database
from catalog.store.sites import highest_horizons_deg, horizon_of
from catalog.text.names import Names, names, plain_text
from catalog.text.phrases import counted, listing
from catalog.writers.atomic import FilePath
from catalog.writers.table_files import WRITERS

_ARCHIVE_PARTS = (
    "data",
    "horizons",
    "sites",
    "style.css",
    metadata.CITATION_NAME,
    metadata.PACKAGE_NAME,
)
"""These, and the index pages, are all that a new archive replaces in its folder."""
_VERSION_DIGITS = 12


def publish(
    database: Database,
    folder: FilePath,
    selection: Selection,
    model: Model,
    title: str | None = None,
    author: Names = None,
    progress: Progress = no_progress,
) -> Answer:
    """Write the archive into `folder`, and return a row with its count of sites and its version.

    It comes from one state of the catalog. Nothing in it depends on the time or the machine.
    """
    folder = Path(folder)
    author_names = [plain_text(name) for name in names(author)]
    authors = list(dict.fromkeys(name for name in author_names if name))
    with database.reading() as connection:
        if not (targets := targets_of(connection, selection, model)):
            raise CatalogError("No selected site has such data, so there is nothing to publish.")
        caveats = explained(Answer((), []), targets, selection, model, EVERY_STRATEGY).warnings
        holdings = Holdings.of(connection, selection, targets, model)
        if holdings.left_out:
            caveats += support_warnings(connection, targets)
        with _replacing(folder) as draft:
            tables = tables_of(connection, selection, targets, model, Answer((), []), holdings)
            resources = list(_write_tables(draft, tables, model, progress))
            horizons = list(_write_horizons(connection, draft, holdings))
            hashes = "".join(
                file["hash"] for file in resources + horizons if file["format"] == "csv"
            )
            edition = metadata.Edition(
                plain_text(title or "") or f"Optimum tilts of {counted(len(targets), 'site')}",
                authors,
                model,
                targets,
                hashlib.sha256(hashes.encode()).hexdigest()[:_VERSION_DIGITS],
                holdings.others,
            )
            (draft / metadata.PACKAGE_NAME).write_bytes(
                metadata.package(edition, resources + horizons).encode()
            )
            (draft / metadata.CITATION_NAME).write_bytes(metadata.citation(edition).encode())
            about = {"resources": resources, "caveats": caveats}
            write_pages(connection, draft, edition, about, progress)
    row = {"folder": str(folder), "sites": len(targets), "version": edition.fingerprint}
    answer = Answer(tuple(row), [row], list(selection.notes), caveats)
    if holdings.left_out:
        answer.notes.append(f"These datasets are not published: {listing(holdings.left_out)}.")
    unlicensed = [target.site for target in targets if not target.licence]
    unlicensed += [
        f"{other.site} ({other.dataset})" for other in holdings.others if not other.licence
    ]
    if unlicensed:
        answer.warnings.append(
            f"{listing(unlicensed)}: the data have no licence. Make sure that you may publish "
            "them; `catalog ingest --licence` records one for a new dataset."
        )
    if not authors:
        answer.notes.append("The citation names no author. --author adds one.")
    return answer


def _write_tables(
    folder: Path, tables: Sequence[Table], model: Model, progress: Progress
) -> Iterator[dict[str, Any]]:
    """Write each table as CSV, and as Parquet where possible. Yield each file's description."""
    (folder / "data").mkdir()
    for done, table in enumerate(tables):
        progress("Writing tables", done, len(tables))
        types = {field: type_of(field, table.name) for field in table.fields}
        if model.albedo == "data" and "objective" in types:
            types["albedo"] = str
        for suffix in ("csv", "parquet") if find_spec("pyarrow") else ("csv",):
            path = f"data/{table.name}.{suffix}"
            WRITERS[suffix](folder / path, types, chain([[]], table.chunks()))
            yield metadata.resource(folder, path, table.title, types)


def _write_horizons(
    connection: Connection, folder: Path, holdings: Holdings
) -> Iterator[dict[str, Any]]:
    """Write a file for each site that has a horizon, and yield its description."""
    shaded_ids = highest_horizons_deg(connection, [site.id for site in holdings.sites])
    shaded = (site for site in holdings.sites if site.id in shaded_ids)
    for number, site in enumerate(shaded, start=1):
        horizon = horizon_of(connection, site.slug) or ()
        lines = (f"{azimuth},{elevation}\n" for azimuth, elevation in horizon)
        (folder / "horizons").mkdir(exist_ok=True)
        path = f"horizons/{site.slug}.csv"
        (folder / path).write_bytes(f"azimuth,elevation\n{''.join(lines)}".encode())
        title = f"The horizon of {site.slug}, in degrees"
        types = {"azimuth": float, "elevation": float}
        # It is named by number, since version 1 of Data Package allows only ASCII in a name.
        yield metadata.resource(folder, path, title, types, f"horizon-{number}")


@contextmanager
def _replacing(folder: Path) -> Iterator[Path]:
    """Yield a draft folder, which replaces an earlier archive if all goes well.

    Other files in the folder stay.
    """
    try:
        earlier = [
            path
            for path in folder.glob("*")
            if path.name in _ARCHIVE_PARTS or path.match("index*.html")
        ]
        holds_files = any(not path.name.startswith(".") for path in folder.glob("*"))
        if holds_files and not _is_archive(folder):
            raise CatalogError(f"{folder} holds other files. Name a new folder, or an empty one.")
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with tempfile.TemporaryDirectory(prefix=".catalog-", dir=folder) as scratch:
                draft, old = Path(scratch, "new"), Path(scratch, "old")
                draft.mkdir()
                old.mkdir()
                yield draft
                for path in earlier:
                    path.rename(old / path.name)
                for path in list(draft.iterdir()):
                    path.rename(folder / path.name)
        finally:
            if is_new and not any(folder.iterdir()):
                folder.rmdir()
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise CatalogError(f"Cannot write {folder}: {cause}. Choose another place.") from None


def _is_archive(folder: Path) -> bool:
    with suppress(OSError, ValueError, TypeError):
        return metadata.PRODUCT in json.loads((folder / metadata.PACKAGE_NAME).read_bytes())
    return False
