"""Create a catalog, or bring an older one to this release's format."""

from catalog.answers.answer import Answer, Progress, no_progress
from catalog.query import listings
from catalog.store.database import Database


def upgrade(database: Database, progress: Progress = no_progress) -> Answer:
    """Create or upgrade the catalog, and return its status afterwards."""
    database.upgrade(progress=progress)
    return listings.status(database)
