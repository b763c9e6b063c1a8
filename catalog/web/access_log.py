"""Log each request on standard error. A line has no header and no query, and so no token."""

import os
import queue
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_MOST_PENDING_LINES = 10_000
"""Further lines are dropped, until the log is read again."""
_LONGEST_PATH = 300
"""Only so many characters of a path are logged."""
_STANDARD_ERROR = 2


class AccessLog:
    """Middleware that logs each request, with any of the `secrets` in its path hidden.

    A thread writes the lines, so that a log which nobody reads cannot stop the server.
    """

    def __init__(self, app: ASGIApp, secrets: Sequence[str]) -> None:
        self._app, self._secrets = app, secrets
        self._lines: queue.Queue[str] = queue.Queue(_MOST_PENDING_LINES)
        threading.Thread(target=self._write, daemon=True).start()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status, size = time.monotonic(), 500, 0

        async def send_counted(message: Message) -> None:
            nonlocal status, size
            status = message.get("status", status)
            size += len(message.get("body", b""))
            await send(message)

        try:
            await self._app(scope, receive, send_counted)
        finally:
            path = scope["path"]
            for secret in self._secrets:
                path = path.replace(secret, "-hidden-")
            client = quote((scope["client"] or ["-"])[0], safe=":")
            with suppress(queue.Full):
                self._lines.put_nowait(
                    f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {client} {scope['method']} "
                    f"{quote(path[:_LONGEST_PATH])} {status} {size}B "
                    f"{1000 * (time.monotonic() - began):.0f}ms\n"
                )

    def _write(self) -> None:
        while line := self._lines.get():
            with suppress(OSError):
                os.write(_STANDARD_ERROR, line.encode())
