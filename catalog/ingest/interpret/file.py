"""Interpret a file that was read, given the user's options and a catalog's hints."""

from collections.abc import Sequence
from dataclasses import replace

from catalog.errors import FileError
from catalog.ingest.interpret.exported import exported_parts
from catalog.ingest.interpret.hints import NO_HINTS, Hints
from catalog.ingest.interpret.interpretation import Interpretation, Part
from catalog.ingest.interpret.months import monthly_parts
from catalog.ingest.interpret.places import settle_places
from catalog.ingest.interpret.series import series_parts
from catalog.ingest.options import IngestOptions
from catalog.ingest.read import ReadFile
from catalog.readers.reading import Notes
from catalog.store.sites import Site


def interpret(file: ReadFile, options: IngestOptions, hints: Hints = NO_HINTS) -> Interpretation:
    """Return what the file holds for each dataset, converted and checked. No argument changes.

    If the file is unclear, it raises a `FileError` with its ways out.
    """
    file = file.with_values(options.read)
    if file.reading.months and options.plane:
        raise FileError("--plane needs readings at steps of an hour or less, not monthly means.")
    notes = replace(
        file.notes, assumptions=[*file.notes.assumptions], warnings=[*file.notes.warnings]
    )
    placed = settle_places(file.reading, options.for_site, hints.sites, notes)
    months = None
    if file.reading.months:
        parts, months = monthly_parts(placed, options, notes)
    elif file.reading.exported:
        parts = exported_parts(placed, options, notes)
    else:
        parts = series_parts(placed, options, hints, notes)
    reader, snow_depth_cm = file.reading.reader, file.reading.snow_depth_cm
    return Interpretation(file.name, file.sha256, reader, notes, parts, months, snow_depth_cm)


def reinterpret(
    unhinted: Interpretation, file: ReadFile, options: IngestOptions, hints: Hints
) -> Interpretation:
    """Return what `interpret` would, but without the work if the hints only confirm `unhinted`."""
    if not hints.sites:
        return unhinted
    sites_alone, notes_alone = _placing(file, options, NO_HINTS)
    sites, notes = _placing(file, options, hints)
    site_by_slug = {
        site_alone.slug: site for site_alone, site in zip(sites_alone, sites, strict=True)
    }
    is_placed_alike = notes == notes_alone and all(
        site_alone.position == site.position and (site_alone.slug == site.slug or len(sites) == 1)
        for site_alone, site in zip(sites_alone, sites, strict=True)
    )
    if not is_placed_alike:
        return interpret(file, options, hints)
    parts = [_at(part, site_by_slug[part.site.slug]) for part in unhinted.parts]
    if any(part.key in hints.clocks or part.key in hints.histories for part in parts):
        return interpret(file, options, hints)
    return replace(unhinted, parts=parts)


def _at(part: Part, site: Site) -> Part:
    """Return the part at that site, without those results of a worker that do not hold there."""
    is_as_high = site.elevation_m == part.site.elevation_m
    diagnosis = part.diagnosis if is_as_high else None
    first_load = part.first_load if site == part.site else None
    return replace(part, site=site, diagnosis=diagnosis, first_load=first_load)


def _placing(
    file: ReadFile, options: IngestOptions, hints: Hints
) -> tuple[Sequence[Site], list[Notes]]:
    """Return the sites of the file's places under those hints, and the notes on placing them."""
    notes = Notes()
    placed = settle_places(file.reading, options.for_site, hints.sites, notes)
    return placed.sites, [*placed.site_notes, notes]
