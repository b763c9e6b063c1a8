"""Run the worker on one file, and end it at its limits."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import anyio

from catalog.web.problems import Problem

FILE_NAME, RESULT_NAME = "upload", "result.json"
OUT_OF_MEMORY = 3
"""The worker exits with this code when it reaches its limit of memory."""
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Limits:
    """The size, time and memory that one file may take, and how many are read at once."""

    megabytes: float = 25
    seconds: float = 60
    memory_mb: int = 1536
    at_once: int = 2

    @property
    def size(self) -> int:
        return int(self.megabytes * 2**20)


async def run(folder: Path, job: dict[str, Any], limits: Limits) -> dict[str, Any]:
    """Run the job in a worker process and return its result, or refuse it at a limit.

    The worker is given no token. What it prints is dropped, as it may quote the file.
    """
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("CATALOG_")
    }
    process = await anyio.open_process(
        [sys.executable, "-P", "-m", "catalog.web.uploads.worker"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment | _ONE_THREAD | {"TMPDIR": str(folder)},
        start_new_session=True,
    )
    job = job | {"folder": str(folder), "memory_mb": limits.memory_mb, "seconds": limits.seconds}
    try:
        with anyio.move_on_after(limits.seconds) as waiting:
            assert process.stdin
            await process.stdin.send(json.dumps(job).encode())
            await process.stdin.aclose()
            await process.wait()
    finally:
        with suppress(ProcessLookupError):
            if os.name == "posix":  # The worker's group includes any process that reads a workbook.
                os.killpg(process.pid, signal.SIGKILL)
            else:
                process.kill()
        with anyio.CancelScope(shield=True):
            await process.aclose()
    if process.returncode == 0:
        return dict(json.loads(await anyio.Path(folder / RESULT_NAME).read_bytes()))
    cause = f"broke off, perhaps for want of its {limits.memory_mb:,} MB of memory"
    if waiting.cancelled_caught:
        cause = f"took longer than {limits.seconds:g} s, this server's limit"
    elif process.returncode == OUT_OF_MEMORY:
        cause = f"needs more than {limits.memory_mb:,} MB of memory, this server's limit"
    raise Problem(
        422,
        f"Reading the file {cause}. Send it in parts, or use the command line.",
        code="too_much_work",
    )
