"""Stream large answers as CSV and GeoJSON files."""

from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from itertools import chain, islice

from anyio import fail_after
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from catalog.web.archive import MOST_DOWNLOADS, Archive, Lane
from catalog.web.paging import Page
from catalog.web.problems import busy
from catalog.web.rendering import tagged
from catalog.writers.text import csv_bytes, geojson_bytes

MEDIA_TYPES = {"csv": "text/csv", "geojson": "application/geo+json"}
_MOST_STALL_S = 60
"""A client that takes nothing for this long loses its download."""
Pages = Generator[Page, None, None]


async def download(
    request: Request, archive: Archive, name: str, form: str, pages: Pages, lane: Lane | None = None
) -> Response:
    """Return the pages as a file, which is streamed if there are several.

    The first pages are read before any is sent, so that a refusal still has its status.
    """
    first = await (lane or archive.scanning).run(lambda: list(islice(pages, 2)))
    encode = csv_bytes if form == "csv" else geojson_bytes
    body = encode(first[0].fields, (page.rows for page in chain(first, pages)))
    headers = {"Content-Disposition": f'attachment; filename="{name}.{form}"'}
    if len(first) == 1:
        return tagged(request, b"".join(body), MEDIA_TYPES[form], headers=headers)
    if archive.downloads >= MOST_DOWNLOADS:
        pages.close()
        raise busy("Too many large downloads are under way.")
    return _Download(archive, pages, body, headers, MEDIA_TYPES[form])


class _Download(StreamingResponse):
    """A streamed response that gives its transaction back even if the client goes away."""

    def __init__(
        self,
        archive: Archive,
        pages: Pages,
        body: Iterator[bytes],
        headers: dict[str, str],
        media_type: str,
    ) -> None:
        super().__init__(body, headers=headers, media_type=media_type)
        self._archive, self._pages = archive, pages

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            with fail_after(_MOST_STALL_S):
                await send(message)

        self._archive.downloads += 1
        try:
            with closing(self._pages), suppress(TimeoutError):
                await super().__call__(scope, receive, send_in_time)
        finally:
            self._archive.downloads -= 1
