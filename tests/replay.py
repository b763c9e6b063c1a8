"""A server on loopback that replays the providers' files."""

import csv
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

from catalog.ingest.fetch import client
from tests.samples import real_file


def piedmont():
    return 200, {}, real_file("providers/piedmont-pvgis-tmy.json").read_bytes()


def athens():
    """The recorded climatology, in the JSON form that we ask for."""
    rows = csv.DictReader(
        real_file("providers/athens-power-climatology-no-header.csv").read_text().splitlines()
    )
    values = {
        row.pop("PARAMETER"): {key: float(cell) for key, cell in row.items()}
        for row in list(rows)[::7]
    }
    document = {
        "geometry": {"coordinates": [23.73, 37.98, 100]},
        "properties": {"parameter": values},
        "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "MJ/m^2/day"}, "T2M": {"units": "C"}},
    }
    return 200, {}, json.dumps(document).encode()


class Replay(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.server.asked.append((address.path, dict(parse_qsl(address.query))))
        if (answer := self.server.answers.pop(0)) is None:
            threading.Event().wait(1)
            return
        status, headers, body = answer
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def replay(monkeypatch):
    """Its `waits` are the pauses that the client would have made."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Replay) as server:
        server.asked, server.answers, server.waits = [], [], []
        server.flag = f"--base-url=http://127.0.0.1:{server.server_port}/api/"
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setattr(
            client, "time", SimpleNamespace(**vars(time) | {"sleep": server.waits.append})
        )
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
