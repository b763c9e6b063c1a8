"""Interpret a file that `export` wrote. Its records need no converting, only checking."""

from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.places import distance_km
from catalog.ingest.convert.exported import corrections_of_export, exclusions_in
from catalog.ingest.convert.options import ConvertOptions
from catalog.ingest.interpret.interpretation import Part
from catalog.ingest.interpret.labels import labelled
from catalog.ingest.interpret.places import Placed
from catalog.ingest.options import IngestOptions
from catalog.ingest.place import SAME_SITE_KM
from catalog.quality import clock
from catalog.quality.checks import find_flags
from catalog.quality.corrections import corrected
from catalog.quality.daily_sums import daily_sums
from catalog.quality.flags import Flag, records_that_count
from catalog.readers.reading import Exported, Notes
from catalog.timeseries.records import Records, resolution_name


def exported_parts(placed: Placed, options: IngestOptions, notes: Notes) -> list[Part]:
    """Return a checked part for each dataset in an export."""
    labels = options.for_dataset
    parts: list[Part] = []
    for exported, site, site_notes in zip(
        placed.reading.exported, placed.sites, placed.site_notes, strict=True
    ):
        records = checked_export(exported, site.position, options.for_conversion)
        origin = labelled(exported.origin, exported.typical, labels, notes)
        name, resolution = labels.dataset or exported.dataset, resolution_name(records.duration_s)
        if any(
            (part.site.asked_slug, part.dataset_name) == (site.asked_slug, name) for part in parts
        ):
            raise FileError(
                f'"{site.slug}" is described in two ways. Correct its rows, or export them again.',
                line=exported.place.line,
            )
        # A spoilt list of corrections or exclusions is the file's fault, so it is refused here.
        corrections_of_export(exported)
        exclusions_in(exported, site.longitude_deg)
        parts.append(
            Part(
                site,
                name,
                origin,
                resolution,
                not exported.typical,
                site_notes,
                records,
                exported=exported,
            )
        )
    return parts


def checked_export(
    exported: Exported, position: tuple[float, float], options: ConvertOptions
) -> Records:
    """Return an export's records, or refuse them.

    Records that are unedited, and at the place they were exported from, are taken as they are. The
    others must fit the sun. They keep their flags, and impossible values get one more.
    """
    if options.unit or options.zone or options.stamp or options.plane:
        raise FileError("an export is complete. Leave out --unit, --tz, --stamp and --plane.")
    records, place = exported.records, exported.place
    exported_at = place.latitude or 0.0, place.longitude or 0.0
    is_doubted = exported.edited | (distance_km(exported_at, position) > SAME_SITE_KM)
    if not is_doubted.any():
        return records
    corrections = [reasoned.correction for reasoned in corrections_of_export(exported)]
    fits = _fits_the_sun(records[is_doubted], position)
    if not fits and corrections:
        fits = _fits_the_sun(corrected(records[is_doubted], corrections, position), position)
    if not fits:
        raise FileError(
            "these records do not fit the sun at that position. Check the latitude and the "
            "longitude, or export the file again.",
            line=place.line,
        )
    lag_s = _lag_s(records_that_count(records, "measured"), position)
    known_lag_s = int(lag_s) if abs(lag_s) >= clock.DOUBTFUL_S else 0
    limit_flags = find_flags(records, *position, known_lag_s) & np.int16(Flag.GHI_LIMIT)
    limit_flags[~is_doubted] = 0
    return replace(records, flags=records.flags | limit_flags)


def _fits_the_sun(records: Records, position: tuple[float, float]) -> bool:
    sound = records_that_count(records, "measured")
    is_on_time = abs(_lag_s(sound, position)) < clock.WRONG_S
    return is_on_time and not daily_sums(sound, *position).is_impossible()


def _lag_s(sound: Records, position: tuple[float, float]) -> float:
    """Return how much later than the sun the records are, or 0 if they do not show it."""
    if not len(sound):
        return 0.0
    return clock.stored_lag_s(sound, *position) or 0.0
