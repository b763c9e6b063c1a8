"""Work that many tests would repeat with the same input is done once in each test process.

Only pure functions are remembered, so every test still gets the answer of the real code.
"""

import os
from functools import cache, lru_cache

import numpy as np
import pytest
from sqlalchemy.util import LRUCache

from catalog.solar.search import best_dates
from catalog.store.engine import make_engine


class CompiledStatements(LRUCache):
    """SQLAlchemy's cache of compiled SQL, shared by all the engines of one kind of database."""

    def get(self, key, default=None):
        return super().get(_without_engine(key), default)

    def __setitem__(self, key, compiled):
        super().__setitem__(_without_engine(key), compiled)


def _without_engine(key):
    dialect, *statement = key
    return dialect.name, dialect.server_version_info, *statement


_COMPILED = CompiledStatements(capacity=5000)


def engine_sharing_statements(url, **options):
    engine = make_engine(url, **options)
    engine.update_execution_options(compiled_cache=_COMPILED)
    return engine


_kept_engine = lru_cache(maxsize=16)(engine_sharing_statements)


def kept_engine(url, **options):
    """Return the last engine for that URL. Commands still connect anew.

    A SQLite file's engine also depends on the working folder and on the medium that it lies on, so
    it is kept only for a writable file with an absolute path.
    """
    is_plain_file = url.database.startswith("/") and os.access(url.database, os.W_OK)
    is_kept = is_plain_file or url.drivername != "sqlite"
    return (_kept_engine if is_kept else engine_sharing_statements)(url, **options)


def remembering_cuts(search=best_dates.dependable_cuts):
    """Return the search for the best dates, which now runs once for each set of curves."""

    @cache
    def cuts_of(curve_bytes, dtype, shape, most, rivals):
        return search(np.frombuffer(curve_bytes, dtype).reshape(shape), most, rivals)

    def remembered(curves, most, rivals):
        return list(cuts_of(curves.tobytes(), curves.dtype, curves.shape, most, tuple(rivals)))

    return remembered


@pytest.fixture(scope="session", autouse=True)
def work_is_reused():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("catalog.store.database.make_engine", kept_engine)
        patch.setattr("catalog.solar.search.strategies.dependable_cuts", remembering_cuts())
        yield
