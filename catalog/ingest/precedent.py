"""Find the unit and clock that a dataset's sound days show, for a file that is refused alone."""

import re
from collections.abc import Iterable

import numpy as np

from catalog.assumptions.model import MONTHLY
from catalog.compute.health import treatment_of
from catalog.compute.monthly_means import revise_series
from catalog.ingest.convert.series import Precedent
from catalog.ingest.datasets import clock_of
from catalog.ingest.interpret.hints import DatasetKey, SoundHistory
from catalog.quality.daily_sums import daily_sums
from catalog.quality.findings import FAULT, STILL_IN
from catalog.quality.flags import in_days
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.findings import findings_of
from catalog.store.imports import imports_of_file
from catalog.store.radiation.records import load_traced_records
from catalog.store.sites import Site
from catalog.timeseries.records import Records
from catalog.timeseries.units import parse_unit

LEAST_SOUND_DAYS = 180
"""Half a year spans a high sun and a low one, so no wrong unit or clock fits it by chance."""
_KINDS_HIDING_UNIT_OR_CLOCK = (
    "position",
    "clock-drift",
    "clock-jump",
    "unit-change",
    "erratic",
    "covered",
    "dead",
)
"""Days with these faults show no unit and no clock. A gain that is merely off still does."""


def sound_histories(
    connection: Connection, sites: Iterable[Site], dataset_name: str, sha256: str
) -> dict[DatasetKey, SoundHistory]:
    """Return the sound history of each of the sites' datasets of that name, numbered or not.

    A dataset whose diagnosis is due is diagnosed first.
    """
    site_by_id = {site.id: site for site in sites}
    histories = {}
    for dataset in datasets_of(connection, set(site_by_id)):
        site = site_by_id[dataset.site_id]
        may_be_joined = re.fullmatch(rf"{re.escape(dataset_name)}(-\d+)?", dataset.name)
        if may_be_joined and (history := _sound_history(connection, site, dataset, sha256)):
            histories[site.slug, dataset.name] = history
    return histories


def _sound_history(
    connection: Connection, site: Site, dataset: Dataset, sha256: str
) -> SoundHistory | None:
    """Return the dataset's history, or None unless its other files gave it enough sound days.

    `sha256` is the checksum of the file in question, which must not count in its own favour.
    """
    is_diagnosable = dataset.real_years and dataset.kind != "estimated"
    if not is_diagnosable or dataset.resolution == MONTHLY:
        return None
    stored, import_ids = load_traced_records(connection, dataset.id, ("ghi",))
    others = stored[~np.isin(import_ids, imports_of_file(connection, sha256))]
    if _whole_days(others, site) < LEAST_SOUND_DAYS:
        return None
    if not dataset.diagnosed:
        revise_series(connection, site, dataset)
    sound = _without_faults(connection, site, dataset, others)
    if _whole_days(sound, site) < LEAST_SOUND_DAYS:
        return None
    unit = parse_unit(dataset.unit) if dataset.unit else None
    return SoundHistory(Precedent(unit, clock_of(dataset)), others)


def _without_faults(
    connection: Connection, site: Site, dataset: Dataset, records: Records
) -> Records:
    usable = treatment_of(connection, dataset.id, dataset.kind, site.position).usable(records)
    faulty_days = [
        (finding.first_day, finding.last_day)
        for finding in findings_of(connection, [dataset.id])[dataset.id]
        if finding.severity == FAULT
        and finding.handled == STILL_IN
        and finding.kind in _KINDS_HIDING_UNIT_OR_CLOCK
    ]
    return usable[~in_days(usable, site.longitude_deg, faulty_days)]


def _whole_days(records: Records, site: Site) -> int:
    return int(daily_sums(records, *site.position).covered.sum())
