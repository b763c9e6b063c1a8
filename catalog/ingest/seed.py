"""Use cases: the sites that ship with the catalog, and the demonstration."""

from importlib.util import find_spec
from pathlib import Path

from catalog.answers.answer import Answer, Progress, no_progress
from catalog.assumptions.model import Model
from catalog.errors import CatalogError
from catalog.ingest.files import ingest
from catalog.ingest.options import IngestOptions
from catalog.query.optima import compare, optima
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.resources import SEEDS
from catalog.store.database import Database

_PVLIB_TYPICAL_YEARS = {
    "723170TYA.CSV": "Greensboro",
    "703165TY.csv": "Sand Point",
    "12839.tm2": "Miami",
}


def seed(database: Database, *, compute: bool = True, progress: Progress = no_progress) -> Answer:
    """Ingest the study sites that ship with the catalog."""
    options = IngestOptions(dataset="study", compute=compute)
    return ingest(database, [SEEDS / "study_sites.csv"], options, progress)


def demo(database: Database, progress: Progress = no_progress) -> tuple[Answer, Answer]:
    """Load the demonstration sites, and return their fixed optima and their strategies compared."""
    loaded = [seed(database, progress=progress)]
    pvlib = find_spec("pvlib")  # only its data are needed, and importing it takes a second
    assert pvlib is not None and pvlib.origin is not None
    for file, name in _PVLIB_TYPICAL_YEARS.items():
        path = Path(pvlib.origin).parent / "data" / file
        loaded.append(ingest(database, [path], IngestOptions(name=name), progress))
    if failures := [failure for answer in loaded for failure in answer.failures]:
        raise CatalogError(
            "\n".join([*failures, "To try the demo in its own file: catalog --db demo.db demo"])
        )
    sites = Selection(sites=tuple(row["site"] for answer in loaded for row in answer.rows))
    fixed_optima = optima(database, sites, Model(), Question())
    return fixed_optima, compare(database, sites, Model(), Question())
