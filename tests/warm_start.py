"""Load, in the process from which the tests' commands are forked, what each would load anew.

Importing this module does the work: the libraries, the maps and the compiled SQL of a first ingest.
"""

import gc
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import catalog
from catalog.store import database
from tests.reuse import engine_sharing_statements

_LAZY_MODULES = (
    "catalog.cli",
    "catalog.pictures.files",
    "catalog.pictures.plots",
    "catalog.web.app",
    "catalog.web.server",
    "loky",
    "psycopg",
    "sqlalchemy.dialects.postgresql",
    "uvicorn.lifespan.on",
    "uvicorn.loops.auto",
    "uvicorn.protocols.http.auto",
)
_MEANS = "site,lat,lon,unit,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec\n"
_MEANS += "a,23.7,90.4,kWh/m2/day,4.4,4.9,5.6,5.8,5.3,4.5,4.2,4.3,4.0,4.3,4.3,4.2\n"

for module in _LAZY_MODULES:
    import_module(module)
database.make_engine = engine_sharing_statements
with tempfile.TemporaryDirectory() as folder, catalog.open(":memory:") as scratch:
    Path(folder, "means.csv").write_text(_MEANS)
    with warnings.catch_warnings(action="ignore"):
        scratch.ingest(Path(folder, "means.csv"))
        scratch.plan("Kumasi")
gc.freeze()
