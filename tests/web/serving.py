"""A real `catalog serve`, on a free port of loopback."""

import re
import time
from contextlib import contextmanager, suppress

import httpx

from tests.processes import Process


def command_line_words(html):
    """The flags, commands and `Try:` lines that a page shows, tooltips included."""
    shown = re.sub(r"<(style|textarea)\b.*?</\1>", "", html, flags=re.DOTALL)
    text = " ".join([re.sub(r"<[^>]*>", " ", shown), *re.findall(r' title="([^"]*)"', shown)])
    commands = "compute|dataset|diagnose|import|ingest|optima|plan|quality|report|site"
    return re.findall(rf"(?<![\w-])--[a-z][\w-]*|Try:|`|(?<![\w-])catalog (?:{commands})\b", text)


@contextmanager
def served(url, *flags, token="", **env):
    """A client for it, whose `log()` gives what the server has printed."""
    command = ["--db", url, "serve", "--port", 0, *flags]
    process = Process("catalog", *command, env={"CATALOG_TOKEN": token, **env})
    try:
        with httpx.Client(timeout=60, trust_env=False) as client:
            client.log = lambda: "".join(process.printed())
            _wait_for(client, process)
            yield client
            assert "Traceback" not in client.log(), client.log()
    finally:
        process.terminate()
        process.communicate()


def _wait_for(client, process):
    deadline = time.monotonic() + 30
    while process.poll() is None and time.monotonic() < deadline:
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
