from contextlib import ExitStack
from functools import cache
from types import SimpleNamespace

import pytest

from tests.shell import Shell
from tests.web.serving import served


@pytest.fixture(scope="session")
def client_of():
    """Gives a client of a server on that database. Each server runs until the tests end."""
    with ExitStack() as servers:
        yield cache(lambda url: servers.enter_context(served(url)))


@pytest.fixture
def client(demo, client_of):
    return client_of(demo.url)


@pytest.fixture(scope="session")
def inbox(new_url, tmp_path_factory):
    """A server that takes uploads of 1 MB, on a catalog of its own. The write token is "write"."""
    shell, scratch = (
        Shell(new_url("sqlite"), tmp_path_factory.mktemp("a")),
        tmp_path_factory.mktemp("b"),
    )
    shell.rows("db", "upgrade")
    flags, env = (
        ("--uploads", "--upload-mb", 1),
        {"CATALOG_WRITE_TOKEN": "write", "TMPDIR": str(scratch)},
    )
    with served(shell.url, *flags, token="read", **env) as client:
        client.headers["Authorization"] = "Bearer read"
        yield SimpleNamespace(client=client, shell=shell, scratch=scratch)
