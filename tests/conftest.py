"""Real databases for every test that needs one: a SQLite file, and a PostgreSQL server."""

import gc
import itertools
import os
import shutil
from contextlib import closing
from functools import cache

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

from catalog.store.database import Database
from scripts import postgres
from tests.effort import examples
from tests.shell import Shell

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=examples(40),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whatever modules earlier tests happened to import, so
# that even a seeded test would meet other examples from run to run.
providers._get_local_constants = Constants
pytest_plugins = ["tests.replay", "tests.reuse"]
BACKENDS = ["sqlite", "postgresql"]
# The tests kill clients, never the machine, so nothing need wait for the disk.
NO_WAITING = dict.fromkeys(("fsync", "full_page_writes", "synchronous_commit", "autovacuum"), "off")


def pytest_collection_finish():
    # The collector would walk through all the libraries' objects again and again.
    gc.freeze()
    gc.set_threshold(100_000, 10, 1000)


@pytest.fixture(scope="session")
def postgres_server():
    with postgres.server(NO_WAITING) as server:
        yield server


@pytest.fixture
def disposable_cluster():
    """For a test that stops the server or fills its disk, which a named server is spared."""
    with private_cluster({"fsync": "off"}) as cluster:
        yield cluster


@pytest.fixture(scope="session")
def administered_cluster():
    """For tests that make roles or change templates, which a named server is spared too."""
    with private_cluster(NO_WAITING) as cluster:
        yield cluster


def private_cluster(server_settings):
    if os.environ.get(postgres.VARIABLE) and not postgres.find_binaries():
        pytest.skip(f"It needs PostgreSQL's binaries: the server in {postgres.VARIABLE} won't do.")
    return postgres.cluster(server_settings)


@pytest.fixture(scope="session")
def new_url(request, tmp_path_factory):
    """Gives the address of a database that does not exist yet."""
    numbers = itertools.count()

    def address(backend):
        if backend == "sqlite":
            return str(tmp_path_factory.mktemp("db") / "catalog.db")
        return request.getfixturevalue("postgres_server").url(f"test_{next(numbers)}")

    return address


@pytest.fixture(scope="session")
def empty_catalog(new_url):
    """Gives the address of one to copy, which is quicker than running the migrations."""

    @cache
    def address(backend):
        with closing(Database(url := new_url(backend))) as database:
            database.upgrade()
        return url

    return address


@pytest.fixture(scope="session")
def new_catalog(request, new_url, empty_catalog):
    """Gives the address of a new catalog that holds no data."""

    def address(backend):
        url = new_url(backend)
        copy = (
            shutil.copy if backend == "sqlite" else request.getfixturevalue("postgres_server").copy
        )
        copy(empty_catalog(backend), url)
        return url

    return address


@pytest.fixture(params=BACKENDS)
def shell(request, new_url, new_catalog, tmp_path):
    """The command line on an empty catalog of its own."""
    backend = request.param
    exists = not request.node.get_closest_marker("before_any_catalog")
    server = request.getfixturevalue("postgres_server") if backend == "postgresql" else None
    url = new_catalog(backend) if exists else new_url(backend)
    yield Shell(url, tmp_path)
    if server:
        server.drop(url)


@pytest.fixture(scope="session")
def demo_of(new_url, tmp_path_factory):
    """Gives each kind of database's `demo`. Pytest alone would make it anew at each switch."""

    @cache
    def loaded(backend):
        shell = Shell(new_url(backend), tmp_path_factory.mktemp("demo"))
        shell.rows("demo")
        shell.rows("ingest", shell.write("south.csv", SOUTHERN_SITES))
        return shell

    return loaded


@pytest.fixture(params=BACKENDS)
def demo(request, demo_of):
    """The demonstration's catalog and a few sites farther south. Tests must not change its data."""
    return demo_of(request.param)


# Made-up values of a plausible size: these sites test geometry and selection, not climate.
SOUTHERN_SITES = """site,latitude,longitude,unit,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec
sydney,-33.87,151.21,kWh/m2/day,6.4,5.7,4.8,3.7,2.8,2.4,2.7,3.6,4.7,5.6,6.1,6.6
suva,-18.14,178.44,kWh/m2/day,6.0,5.8,5.3,4.6,4.1,3.8,4.0,4.5,5.0,5.6,5.9,6.1
apia,-13.83,-171.77,kWh/m2/day,5.4,5.4,5.2,4.9,4.5,4.3,4.5,5.0,5.4,5.6,5.6,5.5
"""
