"""Keep downloads on disk, for the commands that use no database."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from catalog.errors import CatalogError
from catalog.geo.places import coordinate_slug
from catalog.ingest.fetch.client import Client
from catalog.ingest.fetch.fetching import read_answer
from catalog.ingest.fetch.services import SERVICES
from catalog.ingest.options import IngestOptions
from catalog.ingest.read import Unreadable
from catalog.store.sites import Site
from catalog.writers.atomic import saved_as


def cache_folder() -> Path:
    """Return the folder in which downloads are kept."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "tilt-catalog")


@contextmanager
def cached_download(
    name: str, latitude: float, longitude: float, base_url: str | None, timeout_s: float
) -> Iterator[Path]:
    """Yield a file with the service's answer. It is cached only if the caller could use it."""
    service, site = SERVICES[name], Site("", "", round(latitude, 2), round(longitude, 2))
    client = Client(service, base_url, timeout_s)
    url_digest = hashlib.sha256((base_url or service.base_url).encode()).hexdigest()[:8]
    cache_file = (
        cache_folder() / f"{service.dataset}-{coordinate_slug(*site.position)}-{url_digest}.json"
    )
    content = b""
    with suppress(OSError):
        content = cache_file.read_bytes()
    is_cached = not isinstance(read_answer(content, service, site, IngestOptions()), Unreadable)
    if not is_cached:
        content = client.download(service.query(*site.position, False))
        if isinstance(file := read_answer(content, service, site, IngestOptions()), Unreadable):
            raise CatalogError(file.error.located(f"{service.title}'s answer"))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, cache_file.name)).write_bytes(content)
        yield path
    if not is_cached:
        with suppress(OSError, CatalogError), saved_as(cache_file) as draft:  # A cache may fail.
            draft.write_bytes(content)
