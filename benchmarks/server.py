"""Times the HTTP API on the world grid, against Datasette on the same SQLite file."""

import asyncio
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import cycle
from pathlib import Path
from statistics import median, quantiles
from urllib.parse import quote

import httpx

from benchmarks.measuring import CATALOG, Figure, run_catalog
from benchmarks.world_grid import write_grid

LARGE_COUNTRIES = ("RU", "CA", "US", "CN", "AQ")
"""Each fills a page of 100 rows even in the thinned grid."""
_SQL = (
    "SELECT * FROM current_optima WHERE country='RU' AND strategy='fixed' ORDER BY site LIMIT 100"
)
Paths = Callable[[], str]


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        small, world = Path(name, "small.db"), Path(name, "world.db")
        for database, every in ((small, 10), (world, 1)):
            run_catalog(database, "ingest", write_grid(Path(name), every))
        with (
            _served(CATALOG, "--db", small, "serve") as few,
            _served(CATALOG, "--db", world, "serve") as many,
        ):
            with _served(Path(sys.executable).with_name("datasette"), world) as peer:
                yield from _against_datasette(many, peer)
            yield from _growth(few, many)


def _against_datasette(ours: int, peer: int) -> Iterator[Figure]:
    page = (
        "/world/current_optima.json?country=RU&strategy=fixed&_sort=site&_size=100&_shape=objects"
    )
    asked = [
        (ours, "/api/v1/optima?country=RU"),
        (peer, page),
        (peer, f"{page}&_nocount=1&_nofacet=1&_nosuggest=1"),
        (peer, f"/world.json?_shape=objects&sql={quote(_SQL)}"),
    ]
    pages = [[(r["site"], r["tilt_deg"]) for r in _get(*request)["rows"]] for request in asked]
    assert len(pages[0]) == 100 and all(rows == pages[0] for rows in pages)
    rounds = [
        [len(_load(port, lambda p=path: p, 8, 3)[0]) / 3 for port, path in asked] for _ in range(3)
    ]
    our_rate, *rates = map(median, zip(*rounds, strict=True))
    for name, rate, target in zip(
        ("Datasette", "Datasette without its count", "Datasette given SQL"),
        rates,
        (None, None, 2),
        strict=True,
    ):
        yield Figure(
            f"requests a second, times {name}",
            our_rate / rate,
            f"{our_rate:.0f} against {rate:.0f}",
            target,
        )


def _growth(few: int, many: int) -> Iterator[Figure]:
    chance = random.Random(1)
    slugs = [row["site"] for row in _get(few, "/api/v1/sites?page_size=1000&near=10,10")["rows"]]

    def box() -> str:
        west, south = chance.uniform(-180, 130), chance.uniform(-80, 40)
        return f"bbox={west:.1f},{south:.1f},{west + 50:.1f},{south + 25:.1f}"

    queries: dict[str, Paths] = {
        "site": lambda: f"site={chance.choice(slugs)}",
        "country": lambda: f"country={chance.choice(LARGE_COUNTRIES)}",
        "box": box,
        "nearest": lambda: (
            f"limit=10&near={chance.uniform(-90, 90):.2f},{chance.uniform(-180, 180):.2f}"
        ),
    }
    for name, query in queries.items():
        times: dict[int, list[float]] = {few: [], many: []}
        for port in (few, many) * 4:
            times[port] += _load(port, lambda q=query: f"/api/v1/optima?{q()}", 1, 1)[0]
        small_s, world_s = (quantiles(latencies, n=20)[-1] for latencies in times.values())
        detail = f"{world_s * 1000:.1f} ms against {small_s * 1000:.1f} ms"
        yield Figure(
            f"p95 of {name}, with ten times the sites", world_s / small_s, detail, at_most=2
        )
    mixed = cycle(queries.values())
    answered, errors = _load(many, lambda: f"/api/v1/optima?{next(mixed)()}", 32, 60)
    yield Figure(
        "errors of 32 clients in a minute", errors, f"{len(answered):,} answers", at_most=0
    )


def _load(port: int, path: Paths, clients: int, duration_s: float) -> tuple[list[float], int]:
    """Return the seconds that each good answer took, and the number of other answers.

    The client is a bare one, so that it leaves the cores to the server.
    """
    times, errors, end = [], [], time.perf_counter() + duration_s

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while (started := time.perf_counter()) < end:
            writer.write(f"GET {path()} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            if b"content-length:" in head:
                await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
            else:
                while size := int(await reader.readline(), 16):
                    await reader.readexactly(size + 2)
                await reader.readline()
            (times if head.startswith(b"http/1.1 200") else errors).append(
                time.perf_counter() - started
            )
        writer.close()

    async def all_clients() -> None:
        await asyncio.gather(*(client() for _ in range(clients)))

    asyncio.run(all_clients())
    return times, len(errors)


def _get(port: int, path: str) -> dict:
    return httpx.get(f"http://127.0.0.1:{port}{path}", trust_env=False, timeout=30).json()


@contextmanager
def _served(*command: object) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*map(str, command), "--port", str(port)], **quiet) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield port
        finally:
            process.terminate()
