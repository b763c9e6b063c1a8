"""A site's page: the report's parts, and a field to price one's own plane."""

from dataclasses import replace
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from catalog.errors import UsageError
from catalog.pictures.site_summary import SiteSummary
from catalog.query import listings, one_site
from catalog.terms.model import Model, ModelArguments
from catalog.terms.typed import azimuth_deg, tilt_deg
from catalog.web import rendering
from catalog.web.api import site_in, workable_target
from catalog.web.archive import Archive
from catalog.web.parameters import Modelled, OfDataset
from catalog.web.problems import as_problem

_PARTS = ("verdict", "schedule", "comparison", "quality", "source", "method")


class SiteParameters(Modelled, OfDataset):
    """With `tilt`, `azimuth` is that plane's and not the model's."""

    tilt: str | None = None
    model_azimuth: str | None = None

    def as_model(self) -> Model:
        if self.tilt is None and self.model_azimuth is None:
            return super().as_model()
        given = self.model_copy(update={"azimuth": self.model_azimuth})
        return given.parsed(Model.parse, ModelArguments.__optional_keys__)


async def site_page(request: Request, archive: Archive, given: SiteParameters) -> Response:
    return await archive.slow.run(_rendered, request, archive, given)


def _rendered(request: Request, archive: Archive, given: SiteParameters) -> Response:
    model, slug = given.as_model(), site_in(request)
    site = listings.show_site(archive.database, slug).rows[0]
    if not site["datasets"]:
        message = f"It has no data yet. Load some with `catalog ingest FILE --site {slug}`."
        return rendering.page(request, "problem.html", phrase=site["name"], message=message)
    target = workable_target(archive, slug, given.dataset, model)
    parts = archive.site_pages.get(
        (target, model), lambda: _parts(archive, slug, model, given.dataset)
    )
    priced, problem = None, None
    if given.tilt is not None:
        azimuth = None if given.azimuth is None else azimuth_deg(given.azimuth)
        purpose = replace(model, azimuth=None, min_tilt=None, max_tilt=None)
        try:
            priced = one_site.evaluate(
                archive.database, slug, tilt_deg(given.tilt), azimuth, purpose, given.dataset
            )
        except UsageError as error:
            problem = as_problem(request, error)
    hidden = {
        ("model_azimuth" if name == "azimuth" else name): v for name, v in model.arguments.items()
    }
    return rendering.page(
        request,
        "site.html",
        problem.status if problem else 200,
        site=site,
        target=target,
        model=model,
        sections=parts,
        given=given,
        hidden=hidden | ({"dataset": target.dataset} if given.dataset else {}),
        priced=priced,
        problem=problem,
    )


def _parts(archive: Archive, slug: str, model: Model, dataset: str | None) -> dict[str, Any]:
    """As HTML, which is all that is worth keeping."""
    from catalog.pictures.plots import embedded_health, embedded_images  # matplotlib is slow

    summary = SiteSummary.of(archive.database, slug, model, dataset)
    macros: Any = rendering.PAGES.get_template("parts.html").module
    parts = {name: getattr(macros, name)(summary) for name in _PARTS}
    parts["health"] = macros.health(summary, embedded_health(summary.health))
    return parts | {"plots": macros.plots(embedded_images(summary))}
