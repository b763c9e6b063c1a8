"""Download from one service, within its rate limit and with a bounded number of attempts."""

import json
import time
from collections import deque
from email.utils import mktime_tz, parsedate_tz
from importlib.metadata import version
from urllib.parse import urlsplit

import requests
import urllib3

from catalog.errors import CatalogError, UsageError
from catalog.ingest.fetch.services import Query, Service
from catalog.text.names import plain_text

ATTEMPTS = 4
MOST_BYTES = 20 * 2**20
_MOST_WAIT_S = 60
"""A service that asks for a longer wait is taken to be down."""
_TRANSIENT_STATUSES = {429, 500, 502, 503, 504, 529}  # PVGIS answers 529 when overloaded
_REFUSING_STATUSES = {400, 422}
"""The services answer with these for a place that they do not cover."""
_MOST_TIMEOUT_S = 3600
"""The longest wait for one answer that a user may ask for."""
_HTTP_OK = 200
"""The status of an answer that holds the data."""
_FIRST_YEAR, _LAST_YEAR = 1970, 9999
"""A date in Retry-After is believed from the Unix epoch to the last year that Python can hold."""


class RefusedError(CatalogError):
    """The service has no data for this place."""


class UnreachableError(CatalogError):
    """The service cannot be used just now, for any place."""


class Client:
    """A connection to one service, which keeps to its rate limit across downloads."""

    def __init__(self, service: Service, base_url: str | None, timeout_s: float) -> None:
        try:
            parts = urlsplit(base_url or service.base_url)
            self._host = f"{parts.hostname}:{parts.port}".removesuffix(":None")
        except ValueError:
            parts = urlsplit("")
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise UsageError(f"--base-url takes an address such as {service.base_url}.")
        if not 0 < timeout_s <= _MOST_TIMEOUT_S:
            raise UsageError("--timeout takes 1 to 3600 seconds.")
        self._url = parts._replace(path=f"{parts.path.rstrip('/')}/{service.path}").geturl()
        self._service, self._timeout_s = service, timeout_s
        self._calls: deque[float] = deque(maxlen=service.calls)

    def download(self, query: Query) -> bytes:
        """Return the body of the service's answer. A failure that may pass is tried again."""
        for attempt in range(1, ATTEMPTS + 1):
            wait_s = 2.0 ** (attempt - 1)
            try:
                status, retry_after, body = self._get(query)
            except (OSError, urllib3.exceptions.HTTPError) as error:
                is_late = isinstance(
                    error, TimeoutError | requests.Timeout | urllib3.exceptions.TimeoutError
                )
                cause = (
                    f"no answer within {self._timeout_s:g} s"
                    if is_late
                    else "the connection failed"
                )
            else:
                if status == _HTTP_OK:
                    return body
                cause = f"{_message(body)} (HTTP {status})"
                wait_s = _retry_after_s(retry_after, wait_s)
                if status in _REFUSING_STATUSES:
                    raise RefusedError(f"{self._service.title} refused: {cause}.")
                if status not in _TRANSIENT_STATUSES or wait_s > _MOST_WAIT_S:
                    break
            if attempt < ATTEMPTS:
                time.sleep(wait_s)
        raise UnreachableError(
            f"{self._service.title} at {self._host} failed: {cause}. "
            "Try later, or check --base-url."
        )

    def _get(self, query: Query) -> tuple[int, str, bytes]:
        """Return the status, the Retry-After header and the body, all within one timeout."""
        if len(self._calls) == self._service.calls:
            time.sleep(max(self._calls[0] + self._service.window_s - time.monotonic(), 0))
        self._calls.append(time.monotonic())
        headers = {"User-Agent": f"tilt-catalog/{version('tilt-catalog')}"}
        body = bytearray()
        with requests.get(
            self._url, query, headers=headers, timeout=self._timeout_s, stream=True
        ) as response:
            while chunk := response.raw.read1(2**16, decode_content=True):
                body += chunk
                if time.monotonic() > self._calls[-1] + self._timeout_s:
                    raise TimeoutError
                if len(body) > MOST_BYTES:
                    raise UnreachableError(
                        f"{self._host} sent over {MOST_BYTES // 2**20} MB. Check --base-url."
                    )
        return response.status_code, response.headers.get("Retry-After", "")[:60], bytes(body)


def _retry_after_s(header: str, otherwise_s: float) -> float:
    """Return the wait that a Retry-After header asks for, as a number of seconds or a date."""
    if header.isdecimal():
        return int(header)
    date = parsedate_tz(header)
    if date and _FIRST_YEAR <= date[0] <= _LAST_YEAR:
        return max(mktime_tz(date) - time.time(), 0)
    return otherwise_s


def _message(body: bytes) -> str:
    """Return the explanation in an error's body.

    PVGIS gives it under `message`, and POWER under `messages` or `detail`.
    """
    try:
        document = json.loads(body)
        explanation = document.get("message") or document.get("messages") or document["detail"]
    except (ValueError, AttributeError, KeyError, RecursionError):
        return "no explanation"
    parts = explanation if isinstance(explanation, list) else [explanation]
    texts = [part.get("msg", part) if isinstance(part, dict) else part for part in parts]
    return plain_text(" ".join(map(str, texts)), 300).rstrip(".")
