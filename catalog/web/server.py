"""Start the server."""

import ipaddress
import os
import socket
from collections.abc import Callable

import uvicorn

from catalog.errors import CatalogError, UsageError
from catalog.store.database import Database


def serve(
    database: Database,
    host: str,
    port: int,
    workers: int,
    root_path: str,
    say: Callable[[str], None],
) -> None:
    database.require_current()
    database.close()
    if root_path and not root_path.startswith("/"):
        raise UsageError("--root-path starts with a slash, as in /tilt.")
    address, port = _free_address(host, port)
    if not ipaddress.ip_address(address).is_loopback and not os.environ.get("CATALOG_TOKEN"):
        say(f"Warning: anyone who can reach {host} can read the catalog. Set CATALOG_TOKEN.")
    say(f"Serving {database.name} at http://{f'[{host}]' if ':' in host else host}:{port}/")
    os.environ["CATALOG_SERVED_DB"] = database.address  # for the workers, which are processes
    uvicorn.run(
        "catalog.web.app:from_environment",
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


def _free_address(host: str, port: int) -> tuple[str, int]:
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
