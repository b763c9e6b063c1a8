"""The records that `export` wrote need no converting, only checking."""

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

    Records that are as a catalog held them, and at the same place, are taken as they are.

    The others must fit the sun. Their flags stay, and impossible values get one more.
    """
    if options.unit or options.zone or options.stamp or options.plane:
        raise FileError("an export is complete. Leave out --unit, --tz, --stamp and --plane.")
    records, place = exported.records, exported.place
    exported_at = place.latitude or 0.0, place.longitude or 0.0
    doubted = exported.edited | (distance_km(exported_at, position) > SAME_SITE_KM)
    if not doubted.any():
        return records
    corrections = [reasoned.correction for reasoned in corrections_of_export(exported)]
    if not (
        _fits_the_sun(records[doubted], position)
        or (
            corrections
            and _fits_the_sun(corrected(records[doubted], corrections, position), position)
        )
    ):
        raise FileError(
            "these records do not fit the sun at that position. Check the latitude and the "
            "longitude, or export the file again.",
            line=place.line,
        )
    lag_s = _lag_s(records_that_count(records, "measured"), position)
    fresh = find_flags(records, *position, int(lag_s) * (abs(lag_s) >= clock.DOUBTFUL_S))
    return replace(records, flags=records.flags | (fresh & np.int16(Flag.GHI_LIMIT)) * doubted)


def _fits_the_sun(records: Records, position: tuple[float, float]) -> bool:
    sound = records_that_count(records, "measured")
    is_on_time = abs(_lag_s(sound, position)) < clock.WRONG_S
    return is_on_time and not daily_sums(sound, *position).is_impossible()


def _lag_s(sound: Records, position: tuple[float, float]) -> float:
    return (clock.stored_lag_s(sound, *position) if len(sound) else None) or 0.0
