import pytest

from tests.web.serving import served


@pytest.fixture(scope="session")
def client(demo):
    with served(demo.url) as own:
        yield own
