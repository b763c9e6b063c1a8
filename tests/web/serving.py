"""A real `catalog serve`, on a free port of loopback."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx


@contextmanager
def served(url, *flags, token=""):
    """A client for it, whose `log()` gives what the server has printed."""
    command = [
        sys.executable,
        "-m",
        "catalog",
        "--db",
        url,
        "serve",
        "--port",
        "0",
        *map(str, flags),
    ]
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(
            command, stdout=log, stderr=log, env=os.environ | {"CATALOG_TOKEN": token}
        )
        try:
            with httpx.Client(timeout=60, trust_env=False) as client:
                client.log = Path(log.name).read_text
                _wait_for(client, process)
                yield client
                assert "Traceback" not in client.log(), client.log()
        finally:
            process.terminate()
            process.wait()


def _wait_for(client, process):
    while process.poll() is None:
        if port := re.search(r"http://.*:(\d+)/", client.log()):
            client.base_url = f"http://127.0.0.1:{port[1]}"
            with suppress(httpx.TransportError):
                client.get("/healthz")
                return
        time.sleep(0.05)
    raise AssertionError(client.log())


def paged(client, path, **parameters):
    rows = []
    while True:
        response = client.get(f"/api/v1/{path}", params=parameters)
        assert response.status_code == 200, response.text
        page = response.json()
        assert len(page["rows"]) <= parameters.get("page_size", 100)
        rows += page["rows"]
        if page["next"] is None:
            return rows
        parameters["cursor"] = page["next"]
