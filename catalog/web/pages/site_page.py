"""Serve a site's page: the report's parts under a chosen model, and the reader's own plane."""

from dataclasses import replace
from typing import Any

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response

from catalog.errors import NotFoundError
from catalog.pictures.site_summary import SiteSummary
from catalog.query import listings, one_site
from catalog.query.other_sources import other_targets
from catalog.text.typed import azimuth_deg, tilt_deg
from catalog.web import rendering
from catalog.web.api import site_in
from catalog.web.archive import Archive
from catalog.web.limits import require_workable, workable_target
from catalog.web.pages.sections import site_sections
from catalog.web.parameters import OfDataset, Priced
from catalog.web.problems import attempting


class SiteParameters(Priced, OfDataset):
    """The model of a site's page, and perhaps a plane of the reader's to evaluate.

    With `tilt`, `azimuth` is that plane's, and `model_azimuth` holds the model's.
    """

    tilt: str | None = None
    model_azimuth: str | None = None
    slider: int | None = Field(None, ge=0, le=90)

    @property
    def of_model(self) -> "SiteParameters":
        """The parameters without the reader's plane, so that `azimuth` is the model's."""
        if self.tilt is None and self.model_azimuth is None:
            return self
        kept = self.chosen({*Priced.model_fields, "dataset", "slider"} - {"azimuth"})
        return self.model_validate(
            kept | ({"azimuth": self.model_azimuth} if self.model_azimuth else {})
        )


async def site_page(request: Request, archive: Archive, given: SiteParameters) -> Response:
    """Return the page of the stored site that the path names."""
    return await archive.slow.run(_rendered, request, archive, given)


def _rendered(request: Request, archive: Archive, given: SiteParameters) -> Response:
    slug, model_parameters = site_in(request), given.of_model
    site = listings.show_site(archive.database, slug).rows[0]
    if not site["datasets"]:
        message = f"It has no data yet. Load some with `catalog ingest FILE --site {slug}`."
        return rendering.page(request, "problem.html", phrase=site["name"], message=message)
    if site["site"] != slug:  # The page's links name the site, so they must name the dataset too.
        with archive.database.reading() as connection:
            aliased = one_site.one_target(connection, slug, given.dataset)
        slug, given = aliased.site, given.model_copy(update={"dataset": aliased.dataset})
        model_parameters = given.of_model
    values: dict[str, Any] = {"sections": None, "priced": None}
    with attempting(request, NotFoundError) as attempt:
        model, money = model_parameters.as_model(), model_parameters.as_money()
        target = workable_target(archive, slug, given.dataset, model)
        with archive.database.reading() as connection:
            others = other_targets(connection, target, model)
        values |= {"model": model, "target": target} | archive.site_pages.get(
            (target, others, model, money),
            lambda: site_sections(
                SiteSummary.of(
                    archive.database, slug, model, given.dataset, money, require_workable
                )
            ),
        )
        if given.tilt is not None:
            azimuth = None if given.azimuth is None else azimuth_deg(given.azimuth)
            steepest_deg = model.layout.steepest_deg
            # The plane is compared with the best of all that the mount allows, whatever the limits.
            most_deg = steepest_deg if steepest_deg < 90 else None
            pairs_azimuth = model.azimuth if model.east_west else None
            unlimited = replace(model, azimuth=pairs_azimuth, min_tilt=None, max_tilt=most_deg)
            values["priced"] = one_site.evaluate(
                archive.database, slug, tilt_deg(given.tilt), azimuth, unlimited, given.dataset
            )
    return rendering.page(
        request,
        "site.html",
        attempt.status,
        problem=attempt.problem,
        site=site,
        given=given,
        model_parameters=model_parameters,
        **values,
    )
