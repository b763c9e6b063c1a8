"""Use case: download a climatology or a typical year for each place, and ingest it."""

import tempfile
from dataclasses import replace
from pathlib import Path

from catalog.answers.answer import Answer, Progress, no_progress
from catalog.errors import RESUMES, FileError, UsageError
from catalog.geo.places import FARTHEST_DATA_KM, coordinate_slug, distance_km
from catalog.ingest.fetch.client import Client, RefusedError, UnreachableError
from catalog.ingest.fetch.services import SERVICES, Service
from catalog.ingest.options import IngestOptions
from catalog.ingest.read import ReadFile, Unreadable, read
from catalog.ingest.run import IngestRun
from catalog.questions.selection import Selection
from catalog.store.database import Database
from catalog.store.sites import Site, highest_horizons_deg, select_sites, sites_by_slug
from catalog.text.names import slugify
from catalog.text.phrases import counted


def fetch(
    database: Database,
    name: str,
    selection: Selection,
    options: IngestOptions,
    base_url: str | None,
    timeout_s: float,
    progress: Progress = no_progress,
) -> Answer:
    """Download and ingest each place's data, and return the rows that `ingest` would.

    A place without data does not stop the others; a service that is down does.
    """
    if (service := SERVICES.get(name.lower())) is None:
        raise UsageError(f'There is no service "{name}". Choose from {", ".join(SERVICES)}.')
    client, run = Client(service, base_url, timeout_s), IngestRun(database)
    options = replace(options, dataset=selection.dataset or service.dataset)
    sites, shaded = _places(database, replace(selection, dataset=None), options, run.answer)
    for done, site in enumerate(sites):
        progress("Fetching", done, len(sites))
        try:
            content = client.download(service.query(*site.position, site.id in shaded))
        except RefusedError as error:
            failure = f"{site.slug}: {error}"
            if service is SERVICES["pvgis"]:
                failure += " `catalog fetch power` covers the whole globe."
            run.answer.failures.append(failure)
            continue
        except UnreachableError as error:
            failure = f"{site.slug}: {error}"
            run.answer.failures.append(f"{failure} {RESUMES}" if len(sites) > 1 else failure)
            break
        site_options = replace(
            options, site=site.slug, latitude=site.latitude_deg, longitude=site.longitude_deg
        )
        run.store(
            read_answer(content, service, site, site_options),
            f"{service.title}'s answer for {site.slug}",
            site_options,
        )
    progress("Fetching", len(sites), len(sites))
    return run.finished(options, progress)


def _places(
    database: Database, selection: Selection, options: IngestOptions, answer: Answer
) -> tuple[list[Site], dict[int, float]]:
    """Return the sites to fetch, and the highest horizon of each that has one, by id."""
    if options.latitude is not None or options.longitude is not None:
        site = _given_place(database, selection, options)
        if not site.id:
            return [site], {}
        with database.reading() as connection:
            return [site], highest_horizons_deg(connection, [site.id])
    if selection == Selection() or options.name:
        raise UsageError(
            "Give --lat and --lon, or select stored sites, as with --site or --region."
        )
    with database.reading() as connection:
        sites = select_sites(connection, selection)
        if not (selection.sites or options.replace):
            with_dataset = replace(selection, dataset=options.dataset, limit=None)
            done_ids = {site.id for site in select_sites(connection, with_dataset)}
            due = [site for site in sites if site.id not in done_ids]
            answer.notes.append(
                f"{counted(len(sites) - len(due), 'site')} had this dataset already."
            )
            sites = due
        return sites, highest_horizons_deg(connection, [site.id for site in sites])


def _given_place(database: Database, selection: Selection, options: IngestOptions) -> Site:
    """Return the site at --lat and --lon, with the id of the stored site of that slug if any."""
    latitude, longitude = options.latitude, options.longitude
    if latitude is None or longitude is None or selection != Selection(sites=selection.sites[:1]):
        raise UsageError(
            "--lat and --lon go together, with at most one --site and no other selection."
        )
    slug = (
        "".join(selection.sites)
        or slugify(options.name or "")
        or coordinate_slug(latitude, longitude)
    )
    site = Site(slug, slug, latitude, longitude)
    if database.revision() is None:
        return site
    with database.reading() as connection:
        stored = sites_by_slug(connection, [slug]).get(slug)
    return replace(site, id=stored.id) if stored else site


def read_answer(
    content: bytes, service: Service, site: Site, options: IngestOptions
) -> ReadFile | Unreadable:
    """Read a service's answer as a file. One that is for another place is unreadable."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{service.dataset}-{coordinate_slug(*site.position)}")
        path.write_bytes(content)
        file = read(path, options.read)
    if isinstance(file, ReadFile):
        months = file.reading.months
        for place in months.places if months else [series.place for series in file.reading.series]:
            if place.latitude is None or place.longitude is None:
                continue
            if distance_km(site.position, (place.latitude, place.longitude)) > FARTHEST_DATA_KM:
                there = f"{place.latitude:g}, {place.longitude:g}"
                cause = f"it is for {there}, not the place asked for. Check --base-url."
                return Unreadable(FileError(cause), file.notes)
    return file
