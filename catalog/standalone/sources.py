"""Find the best data that can be had for a file, a stored site or a place."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from catalog.answers.answer import Answer
from catalog.assumptions.model import CLIMATE, Model
from catalog.compute.inputs import clock_lead_h, site_data, with_all_months
from catalog.compute.runs import SHADED_TWICE, may_include_horizon
from catalog.errors import CatalogError, KindNote, NoOptimumWarning
from catalog.geo.places import coordinate_slug, distance_km
from catalog.planning.site_data import SiteData
from catalog.quality.findings import DOUBTFUL, FAULTY, NOTE, STILL_IN
from catalog.query.one_site import one_target
from catalog.query.other_sources import SAME_PLACE_KM, other_sources
from catalog.query.other_sources import Vet as Vet
from catalog.query.source import Place as Place
from catalog.query.source import Source as Source
from catalog.questions.selection import Selection
from catalog.standalone.surroundings import Surroundings
from catalog.standalone.typed_means import TypedTable
from catalog.store.database import Connection, Database
from catalog.store.results.targets import Target, select_targets
from catalog.store.sites import add_sites, horizon_of, set_horizon, sites_by_slug
from catalog.text.names import slugify
from catalog.text.phrases import listing
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import MonthRows
from catalog.yardstick import climate

if TYPE_CHECKING:
    from catalog.ingest.options import IngestOptions

NEAR_KM = 50
"""A stored site within this distance lends its weather to a place."""
_KM_PER_FILLED_MONTH = 5
"""A month that a neighbour lacks costs about as much accuracy as this much more distance."""


def of_file(
    path: str | os.PathLike[str], flags: dict[str, Any], model: Model, catalog: Database | None
) -> Source:
    """Return a file's data, read and checked as by `ingest` but not stored."""
    options = _options(flags, is_scratch=True)
    with _ingested(path, options, catalog) as (scratch, loaded):
        if loaded.failures:
            raise CatalogError("\n".join(loaded.failures))
        source = of_loaded(scratch, loaded, model)
    return replace(source, about=loaded.rows[0]["file"]) if path == "-" else source


def of_typed(
    table: TypedTable,
    flags: dict[str, Any],
    model: Model,
    catalog: Database | None,
    vet: Vet | None = None,
) -> Source:
    """Return the data of typed means.

    They have no `target`, since no stored dataset stands behind them.
    """
    with tempfile.TemporaryDirectory(prefix="catalog-means-") as folder:
        path = Path(folder, "means")
        path.write_bytes(table.text.encode(errors="replace"))
        options = _options(flags, is_scratch=True, cites_lines=not table.is_list)
        with _ingested(path, options, catalog, table.name) as (scratch, loaded):
            if loaded.failures:
                refusal = "\n".join(loaded.failures)
                raise CatalogError(refusal[0].upper() + refusal[1:])
            source = of_loaded(scratch, loaded, model, vet)
    place = source.place
    if place.name == coordinate_slug(place.latitude, place.longitude):
        place = replace(place, name=f"{place.latitude:g},{place.longitude:g}")
    # How a dataset would be labelled is of no use to someone who stores none.
    notes = [text for text in source.notes if not isinstance(text, KindNote)]
    return replace(source, place=place, about=table.name, notes=notes, target=None)


@contextmanager
def in_memory(
    path: str | os.PathLike[str],
    flags: dict[str, Any],
    catalog: Database | None,
    name: str | None = None,
) -> Iterator[tuple[Database, Answer]]:
    """Ingest the file into a database in memory, and yield that with the ingest's answer.

    A --site in `catalog` lends its place and horizon.
    """
    with _ingested(path, _options(flags), catalog, name) as (scratch, loaded):
        yield scratch, loaded


def _options(
    flags: dict[str, Any], *, is_scratch: bool = False, cites_lines: bool = True
) -> "IngestOptions":
    """Return the options that load a file into memory, and compute nothing."""
    from catalog.ingest.options import IngestOptions  # A town's plan must not wait for pandas.

    return replace(
        IngestOptions.parse(**flags),
        compute=False,
        dry_run=False,
        is_scratch=is_scratch,
        cites_lines=cites_lines,
    )


@contextmanager
def _ingested(
    path: str | os.PathLike[str],
    options: "IngestOptions",
    catalog: Database | None,
    name: str | None = None,
) -> Iterator[tuple[Database, Answer]]:
    """Do the work of `in_memory`, with options that are already parsed."""
    from catalog.ingest import files

    with closing(Database(":memory:")) as scratch:
        if catalog and options.site:
            _lend_site(catalog, scratch, options.site)
        if name is None:
            yield scratch, files.ingest_with_standard_input(scratch, [path], options)
        else:
            yield scratch, files.ingest_as(scratch, Path(path), name, options)


def of_loaded(scratch: Database, loaded: Answer, model: Model, vet: Vet | None = None) -> Source:
    """Return the data of the one site that `in_memory` ingested. Several sites are refused."""
    file = loaded.rows[0]["file"]
    sites = list(dict.fromkeys(row["site"] for row in loaded.rows))
    if len(sites) > 1:
        raise CatalogError(
            f"{file} holds several sites ({listing(sites, 3)}), and a plan is for one. Run "
            "`catalog ingest` on it, and then `catalog plan SITE`. From a table of months, "
            "--pick NAME takes one."
        )
    with scratch.reading() as connection:
        target = one_target(connection, sites[0], None, model)
        source = _of_target(connection, target, model, f"the file {file}", vet)
    for field, messages in (("assumptions", source.notes), ("warnings", source.warnings)):
        of_rows = (text for row in loaded.rows for text in row[field])
        messages[:] = dict.fromkeys([*messages, *of_rows])
    # A plan fills any number of months, so it has an optimum where a stored dataset would not.
    source.warnings[:] = [
        text for text in source.warnings if not isinstance(text, NoOptimumWarning)
    ]
    if source.data.health in (DOUBTFUL, FAULTY):
        source.notes.append("To correct these data, first store them with `catalog ingest`.")
    return source


def of_site(
    catalog: Database, slug: str, dataset: str | None, model: Model, vet: Vet | None = None
) -> Source | Place | None:
    """Return a stored site's data, or None if there is no such site.

    A site without data is returned as only a place.
    """
    slug = slugify(slug)
    with catalog.reading() as connection:
        site = sites_by_slug(connection, [slug]).get(slug)
        if site is None:
            return None
        if not dataset and not select_targets(connection, Selection(sites=(site.slug,)), model):
            return Place(site.name, site.country, *site.position, site.time_zone)
        target = one_target(connection, slug, dataset, model)
        about = f"the stored site {site.slug} ({target.dataset})"
        source = _of_target(connection, target, model, about, vet)
        return replace(source, others=other_sources(connection, target, model, vet))


def is_stored(catalog: Database, slug: str) -> bool:
    """Return whether the catalog has a site of that slug."""
    with catalog.reading() as connection:
        return bool(sites_by_slug(connection, [slugify(slug)]))


def of_neighbour(
    catalog: Database, place: Place, dataset: str | None, model: Model, vet: Vet | None = None
) -> Source | None:
    """Return the data of the nearest stored site that has a year and is not faulty.

    Its horizon is left out. The result is None if there is no such site within `NEAR_KM`.

    Unless it is at the same place, it lends only its weather, and the blend sets the level.
    """
    here = place.latitude, place.longitude
    near = replace(Selection.parse(dataset=dataset), near=here, within_km=NEAR_KM)

    def km_to(target: Target) -> float:
        return distance_km(here, (target.latitude, target.longitude))

    def remoteness_km(target: Target) -> float:
        """Return its distance, with more for each filled month and for doubtful health."""
        filled_km = _KM_PER_FILLED_MONTH * target.missing_month_mask.bit_count()
        doubt_km = SAME_PLACE_KM if target.health == DOUBTFUL else 0
        return km_to(target) + filled_km + doubt_km

    with catalog.reading() as connection:
        usable = [
            target
            for target in select_targets(connection, near, model)
            if not (target.unfilled_month_mask or target.obstacle(model) or target.health == FAULTY)
        ]
        if not usable:
            return None
        best = min(usable, key=remoteness_km)._replace(has_horizon=False)
        about = f"the stored site {best.site} ({best.dataset}), {km_to(best):.0f} km away"
        source = _of_target(connection, best, model, about, vet)
        if km_to(best) <= SAME_PLACE_KM:
            return replace(source, place=place, others=other_sources(connection, best, model, vet))
        around = Surroundings.of(connection, here, dataset)
    if not around.km_by_site:
        return replace(source, place=place)
    data = around.with_weather_of(source.data)
    weather = "hours" if data.resolution == "hourly" else "weather"
    about = f"{around.about}, with the {weather} of {best.site} ({best.dataset})"
    return replace(source, place=place, data=data, about=about, credit=around.credit(best.credit))


def of_surroundings(catalog: Database | None, place: Place, dataset: str | None) -> Source:
    """Return the built-in climate, blended with the stored sites in reach if there are any."""
    if catalog is None:
        return of_climate(place)
    with catalog.reading() as connection:
        around = Surroundings.of(connection, (place.latitude, place.longitude), dataset)
    if not around.km_by_site:
        return of_climate(place)
    data = _climate_data(place, around.blend.ghi_kwh_m2_day, around.blend.error_share)
    return Source(place, data, around.about, around.credit())


def of_power(place: Place, model: Model, base_url: str | None, timeout_s: float) -> Source:
    """Return NASA POWER's monthly means for the place, downloaded or from the cache."""
    from catalog.ingest.fetch.cached import cached_download

    with cached_download("power", place.latitude, place.longitude, base_url, timeout_s) as path:
        source = of_file(path, {"lat": place.latitude, "lon": place.longitude}, model, None)
        if source.data.filled_month_mask:
            raise CatalogError("NASA POWER's answer lacks some months.")
    return replace(source, place=place, about="NASA POWER's monthly means", notes=[])


def of_climate(place: Place) -> Source:
    """Return the built-in climate at the place."""
    data = _climate_data(place, climate.climate_kwh_m2_day(place.latitude, place.longitude))
    return Source(place, data, "the built-in climate", climate.CREDIT)


def _climate_data(place: Place, ghi: Array, error_share: float = 1.0) -> SiteData:
    """Return twelve estimated means of GHI, in kWh/m² a day, as the data of the place."""
    unknown, zeros = np.full(12, np.nan), np.zeros(12, int)
    rows = MonthRows(
        owner=zeros,
        year=zeros,
        month=np.arange(1, 13),
        ghi=ghi,
        dhi=unknown,
        albedo=unknown,
        temperature=unknown,
        coverage=np.ones(12),
    )
    return SiteData(
        place.latitude,
        rows.by_calendar_month(zeros[:1]),
        clock_lead_h=clock_lead_h(place.time_zone, place.longitude),
        kind=CLIMATE,
        time_zone=place.time_zone,
        climate_error_share=error_share,
    )


def _of_target(
    connection: Connection, target: Target, model: Model, about: str, vet: Vet | None = None
) -> Source:
    """Return a stored dataset's data, with warnings of the faults that are still in them."""
    if vet:
        vet(connection, target, model)
    place = Place(target.name, target.country, target.latitude, target.longitude, target.time_zone)
    data = with_all_months(connection, target, site_data(connection, target, model))
    source = Source(place, data, about, target.credit, target=target)
    if source.data.horizon and may_include_horizon(target.kind, target.credit):
        source.warnings.append(f"{target.site}: {SHADED_TWICE}.")
    if target.health in (DOUBTFUL, FAULTY):
        source.warnings.extend(
            finding.sentence(target.site, target.dataset, real_years=target.real_years)
            for finding in data.findings
            if finding.handled == STILL_IN and finding.severity != NOTE
        )
    return source


def _lend_site(catalog: Database, scratch: Database, slug: str) -> None:
    """Copy the site with its horizon, if the catalog has it, into the database in memory."""
    with catalog.reading() as stored, scratch.writing() as in_scratch:
        lent = [replace(site, slug=slug) for site in sites_by_slug(stored, [slug]).values()]
        for site in add_sites(in_scratch, lent):
            set_horizon(in_scratch, site.id, horizon_of(stored, slug))
