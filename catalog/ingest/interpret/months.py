"""Interpret a table of months as means in kWh/m² a day, by dataset."""

import numpy as np

from catalog.assumptions.model import MONTHLY
from catalog.errors import FileError
from catalog.ingest.convert.months import means_of, tell_as_read
from catalog.ingest.convert.sunshine import estimated_months
from catalog.ingest.identify.months import identified_months
from catalog.ingest.interpret.interpretation import MonthlyMeans, Part
from catalog.ingest.interpret.labels import dataset_name, labelled
from catalog.ingest.interpret.places import Placed
from catalog.ingest.merge import agreeing_parts
from catalog.ingest.options import IngestOptions
from catalog.readers.reading import Notes
from catalog.timeseries.units import SUNSHINE_HOURS


def monthly_parts(
    placed: Placed, options: IngestOptions, notes: Notes
) -> tuple[list[Part], MonthlyMeans]:
    """Return a part for each dataset in a table of months, and the means of them all.

    In the table as it was read, `rows.owner` indexes `placed.sites`.
    """
    reading, sites, months = placed.reading, placed.sites, placed.reading.months
    assert months is not None
    positions = np.array([site.position for site in sites])
    latitudes_deg, labels, unit = positions[:, 0], options.for_dataset, options.unit
    months = identified_months(months, positions, unit, notes)
    units = [unit] if unit else months.units
    if SUNSHINE_HOURS in units:
        if not unit and len(set(months.units)) > 1:
            raise FileError(
                "the table mixes hours of sunshine with radiation. Load them separately."
            )
        months = estimated_months(months, latitudes_deg, options.angstrom, notes)
        labels, unit = labels.for_estimates(), None
    rows, line = means_of(months, latitudes_deg, unit, notes)
    if rows.year.any() and not rows.year.all():
        raise FileError(
            "this month has no year, though others have one. Give every month its year, or load "
            "the long-term means from a file of their own.",
            line=int(line[rows.year.argmin()]),
        )
    tell_as_read(rows, notes)

    leader_of_place, dataset_numbers, is_kept = agreeing_parts(rows, sites)
    leaders, part_of_place = np.unique(leader_of_place, return_inverse=True)
    means = MonthlyMeans(rows[is_kept].owned_by(part_of_place), line[is_kept])
    origins = {stated: labelled(stated, False, labels, notes) for stated in set(months.origins)}
    real_years = bool(means.rows.year.any())
    parts = []
    for place_index in leaders.tolist():
        site, site_notes = sites[place_index], placed.site_notes[place_index]
        name = dataset_name(reading, labels, dataset_numbers.get(place_index, 1), site, site_notes)
        origin = origins[months.origins[place_index]]
        parts.append(Part(site, name, origin, MONTHLY, real_years, site_notes))
    return parts, means
