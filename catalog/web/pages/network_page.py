"""Serve the health of the selected stations by month, as a page or as a picture."""

from typing import Literal

from starlette.requests import Request
from starlette.responses import Response

from catalog.pictures.health_states import HEALTH_COLOURS, MONTH_MEANINGS, shortened
from catalog.query.network_health import NetworkHealth, network_health
from catalog.timeseries.periods import MONTHS
from catalog.web import rendering
from catalog.web.archive import Archive
from catalog.web.parameters import Selecting
from catalog.web.problems import attempting

_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


class NetworkParameters(Selecting):
    format: Literal["png", "svg"] | None = None


async def network_page(request: Request, archive: Archive, given: NetworkParameters) -> Response:
    """Return the page of the stations' health, or its picture if a format is asked for."""
    if given.format:
        return await archive.slow.run(_picture, request, archive, given, given.format)
    return await archive.scanning.run(_page, request, archive, given)


def _network(archive: Archive, given: NetworkParameters) -> NetworkHealth:
    with archive.database.reading() as connection:
        return network_health(connection, given.as_selection())


def _picture(
    request: Request, archive: Archive, given: NetworkParameters, image_format: str
) -> Response:
    from catalog.pictures.network import network_image  # matplotlib is slow to load

    content = archive.network_images.get(
        (archive.database.change_mark(), given.as_selection(), image_format),
        lambda: network_image(_network(archive, given), image_format),
    )
    headers = {"Content-Disposition": f'attachment; filename="health.{image_format}"'}
    return rendering.tagged(request, content, _MEDIA_TYPES[image_format], headers=headers)


def _page(request: Request, archive: Archive, given: NetworkParameters) -> Response:
    network = None
    with attempting(request) as attempt:
        network = _network(archive, given)
    return rendering.page(
        request,
        "network.html",
        attempt.status,
        network=network,
        problem=attempt.problem,
        selection=given.chosen(),
        colours=HEALTH_COLOURS,
        meanings=MONTH_MEANINGS,
        month_names=MONTHS,
        shortened=shortened,
    )
