"""Create catalogs in memory by copying the first one, which is far quicker than migrating each."""

import sqlite3
import threading
from collections.abc import Callable
from contextlib import closing

from sqlalchemy import Engine

_template: sqlite3.Connection | None = None
_template_lock = threading.Lock()


def create_in_memory(engine: Engine, migrate: Callable[[], None]) -> None:
    """Give the engine's empty database a catalog's tables. Only the first call runs `migrate`."""
    global _template
    with _template_lock:
        if _template is None:
            migrate()
        with closing(engine.raw_connection()) as pooled:
            database = pooled.driver_connection
            assert isinstance(database, sqlite3.Connection)
            if _template is None:
                first_copy = sqlite3.connect(":memory:", check_same_thread=False)
                database.backup(first_copy)
                _template = first_copy
            else:
                _template.backup(database)
