"""Start the server."""

import ipaddress
import json
import os
import socket
from collections.abc import Callable

import uvicorn

from catalog.errors import CatalogError, DatabaseError, UsageError
from catalog.store.database import Database
from catalog.web.uploads.running import Limits

_MOST_UPLOAD_MB, _MOST_UPLOAD_S = 2048, 86_400
"""An operator can raise the limits of an upload as far as 2 GB and one day."""


def serve(
    database: Database,
    host: str,
    port: int,
    workers: int,
    root_path: str,
    say: Callable[[str], None],
    uploads: bool = False,
    upload_mb: float = Limits.megabytes,
    upload_seconds: float = Limits.seconds,
    manual: bool = False,
) -> None:
    """Check the settings, tell the address through `say`, and serve until interrupted.

    With `manual`, only the manual is served, and the database is never opened.
    """
    if manual and uploads:
        raise UsageError("--manual serves nothing but the manual. Leave out --uploads.")
    if not manual:
        _require_catalog(database)
    if root_path and not root_path.startswith("/"):
        raise UsageError("--root-path starts with a slash, as in /tilt.")
    if not (0 < upload_mb <= _MOST_UPLOAD_MB and 0 < upload_seconds <= _MOST_UPLOAD_S):
        raise UsageError("--upload-mb takes up to 2048, and --upload-seconds up to 86400.")
    if write_token := os.environ.get("CATALOG_WRITE_TOKEN"):
        if not uploads:
            say("Warning: CATALOG_WRITE_TOKEN does nothing without --uploads.")
        elif write_token == os.environ.get("CATALOG_TOKEN"):
            raise UsageError(
                "CATALOG_WRITE_TOKEN must differ from CATALOG_TOKEN, which only reads."
            )
    address, port = _free_address(host, port)
    url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
    if manual:
        say(f"Serving the manual at {url}manual")
    else:
        if not ipaddress.ip_address(address).is_loopback and not os.environ.get("CATALOG_TOKEN"):
            say(f"Warning: anyone who can reach {host} can read the catalog. Set CATALOG_TOKEN.")
        say(f"Serving {database.name} at {url}")
        os.environ["CATALOG_SERVED_DB"] = database.address  # for the workers, which are processes
        limits = {"megabytes": upload_mb, "seconds": upload_seconds}
        os.environ["CATALOG_SERVED_UPLOADS"] = json.dumps(limits) if uploads else ""
    uvicorn.run(
        "catalog.web.app:manual_alone" if manual else "catalog.web.app:from_environment",
        factory=True,
        host=address,
        port=port,
        workers=workers,
        root_path=root_path.rstrip("/"),
        access_log=False,
        log_level="warning",
        server_header=False,
        timeout_graceful_shutdown=5,
        ws="none",
    )


def _require_catalog(database: Database) -> None:
    """Refuse a missing or outdated catalog, so that a service with a wrong path fails at once."""
    try:
        database.require_current()
    except CatalogError as error:
        if isinstance(error, DatabaseError) or database.revision():
            raise
        raise CatalogError(
            f"{error} To read the manual without a catalog, run `catalog serve --manual`."
        ) from None
    finally:
        database.close()


def _free_address(host: str, port: int) -> tuple[str, int]:
    """Return the address and the port to listen on, or refuse if they cannot be had."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        with socket.create_server(address, family=family) as probe:
            return probe.getsockname()[:2]
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "unknown host"
        raise CatalogError(
            f"Cannot listen on {host}:{port}: {cause.lower()}. Choose another --host or --port."
        ) from None
