"""Turn the tables of a published folder into sites, datasets, records and monthly means."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catalog.errors import FileError
from catalog.geo.places import countries
from catalog.geo.zones import find_zone
from catalog.ingest.locate import located
from catalog.ingest.options import STAMPS
from catalog.ingest.published.cells import Cells
from catalog.ingest.published.folder import WAY_OUT, PublishedFolder, reading
from catalog.quality.findings import DOUBTFUL, FAULTY, SOUND
from catalog.query.exported_changes import exclusions_listed_in
from catalog.readers.columns.sites import KINDS
from catalog.readers.horizon import read_horizon
from catalog.readers.reading import Exported, Notes, Origin, Place
from catalog.store.aliases import Alias
from catalog.store.datasets import Dataset
from catalog.store.exclusions import Exclusion
from catalog.store.sites import Site
from catalog.timeseries.arrays import nullable
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.records import Records
from catalog.writers.checksums import record_checksums

Key = tuple[str, str]
"""A dataset's site and name, as they were published."""
_SOURCE_FIELD_COUNT = 3
"""A stored source has at most so many fields, with colons between them."""
_LOWEST_LAND_M, _HIGHEST_LAND_M = -500, 9000
"""The shore of the Dead Sea and the top of Everest lie within these elevations."""


class PublishedAlias(NamedTuple):
    """Another slug of a site, under which the site's `dataset` is called `name`."""

    alias: Alias
    dataset: str
    name: str
    is_default: bool


@dataclass
class PublishedSite:
    """A site with all that belongs to it. `dataset_names` include any that were not published."""

    site: Site
    dataset_names: list[str]
    regions: list[str]
    horizon: list[list[float]] | None = None
    aliases: list[PublishedAlias] = field(default_factory=list)


class PublishedDataset(NamedTuple):
    """A dataset, which `is_chosen` if a user preferred it, and `is_combined` if made of others."""

    dataset: Dataset
    is_chosen: bool
    is_combined: bool
    exclusions: list[Exclusion]


def sites_in(folder: PublishedFolder) -> dict[str, PublishedSite]:
    """Return the folder's sites by slug, with their horizons, regions and aliases."""
    with reading(file := _required(folder, "sites")):
        cells = Cells.whole(file)
        sites = {
            site.slug: PublishedSite(site, _listed(names), _listed(regions))
            for site, names, regions in zip(
                _sites(cells), cells.texts("datasets"), cells.texts("own_regions"), strict=True
            )
        }
    for slug, highest in zip(sites, cells.raw("highest_horizon_deg"), strict=True):
        if highest:
            with reading(file := folder.file(f"horizons/{slug}.csv")):
                sites[slug].horizon = read_horizon(file, Notes())
    if regions := folder.table("regions"):
        with reading(regions):
            _take_regions(Cells.whole(regions), sites)
    if aliases := folder.table("aliases"):
        with reading(aliases):
            _take_aliases(Cells.whole(aliases), sites)
    return sites


def datasets_in(
    folder: PublishedFolder, sites: dict[str, PublishedSite]
) -> dict[Key, PublishedDataset]:
    """Return the folder's datasets, oldest first within each site."""
    with reading(file := _required(folder, "datasets")):
        cells = Cells.whole(file)
        keys = list(
            zip(cells.texts("site", sites.__contains__), cells.slugs("dataset"), strict=True)
        )
        cells.refuse_repeats([*keys], "dataset")
        texts = {
            "kind": cells.texts("kind", KINDS.__contains__),
            "resolution": cells.texts("resolution", bool),
            "health": cells.texts("health", ("", SOUND, DOUBTFUL, FAULTY).__contains__),
            "clock_stamp": cells.texts("clock_stamp", ("", *STAMPS).__contains__),
            "source": cells.texts("source", lambda text: text.count(":") < _SOURCE_FIELD_COUNT),
            **{name: cells.texts(name) for name in ("credit", "licence", "clock_zone", "unit")},
        }
        preferred, chosen, combined, as_read = (
            cells.truths(name).tolist() for name in ("preferred", "chosen", "combined", "as_read")
        )
        real_years = cells.truths("real_years").tolist()
        if not cells.has("real_years"):
            dated = _with_real_years(folder)
            real_years = [key in dated for key in keys]
        datasets = {}
        for row, (key, exclusions) in enumerate(zip(keys, _exclusions(cells), strict=True)):
            blank = Dataset(
                0, key[1], "", "", real_years[row], preferred=preferred[row], as_read=as_read[row]
            )
            labels = {name: column[row] for name, column in texts.items() if column[row]}
            dataset = replace(blank, **labels)  # type: ignore[arg-type]
            datasets[key] = PublishedDataset(dataset, chosen[row], combined[row], exclusions)
        return datasets


def series_in(cells: Cells, site: Site, dataset: Dataset) -> Exported:
    """Return the rows of one dataset as an exported series."""
    start_s = cells.times_s("time")
    cells.refuse(np.append(False, np.diff(start_s) <= 0), "time")
    records = Records.of(
        start_s,
        cells.numbers("duration_s", 1, DAY_S, required=True).astype(np.int32),
        **{name: cells.numbers(f"{name}_w_m2") for name in ("ghi", "dni", "dhi")},
        temperature=cells.numbers("air_temperature_c"),
        albedo=cells.numbers("albedo", 0, 1),
        wind=cells.numbers("wind_m_s"),
    )
    records.flags[:] = cells.numbers("flags", 0, 2**15 - 1, required=True)
    checksums = record_checksums(site.position, start_s, records.duration_s, records.ghi)
    counts = np.nan_to_num(cells.numbers("correction_count", 0))
    return Exported(
        Place(latitude=site.latitude_deg, longitude=site.longitude_deg, line=int(cells.lines[0])),
        dataset.name,
        Origin(),
        not dataset.real_years,
        records,
        cells.truths("excluded"),
        np.abs(checksums - cells.numbers("checksum")) > 0,
        dataset.as_read or bool(cells.truths("as_read").any()),
        int(counts.max()) if cells.has("correction_count") else None,
        list(filter(None, cells.raw("corrections"))),
        list(filter(None, cells.raw("exclusions"))),
    )


def months_in(cells: Cells) -> tuple[list[Key], MonthRows]:
    """Return the datasets' keys and their months, whose `owner` indexes those keys."""
    index_of_key: dict[Key, int] = defaultdict(lambda: len(index_of_key))
    keys = zip(cells.raw("site"), cells.raw("dataset"), strict=True)
    months = MonthRows(
        np.array([index_of_key[key] for key in keys], int),
        np.nan_to_num(cells.numbers("year", 0, 9999)).astype(int),
        cells.numbers("month", 1, 12, required=True).astype(int),
        cells.numbers("ghi_kwh_m2_day", 0),
        cells.numbers("dhi_kwh_m2_day", 0),
        cells.numbers("albedo", 0, 1),
        cells.numbers("air_temperature_c"),
        np.nan_to_num(cells.numbers("coverage", 0, 1)),
    )
    cells.refuse_repeats(months.key.tolist(), "month")
    return list(index_of_key), months


def _required(folder: PublishedFolder, name: str) -> Path:
    with reading(folder.root):
        if not (file := folder.table(name)):
            raise FileError(f"its descriptor does not list data/{name}.csv. {WAY_OUT}")
    return file


def _with_real_years(folder: PublishedFolder) -> set[Key]:
    """Return the datasets that hold real years. In layout 1, only their data say so."""
    dated: set[Key] = set()
    for file in filter(None, map(folder.table, ("records", "monthly_by_year"))):
        with reading(file):
            for key, cells in Cells.by_dataset(file):
                if cells.has("year") or cells.truths("real_years").any():
                    dated.add(key)
    return dated


def _sites(cells: Cells) -> list[Site]:
    slugs = cells.slugs("site")
    cells.refuse_repeats([*slugs], "site")
    columns: dict[str, Sequence[Any]] = {
        "name": cells.texts("name", bool),
        "latitude_deg": cells.numbers("latitude", -90, 90, required=True).tolist(),
        "longitude_deg": cells.numbers("longitude", -180, 180, required=True).tolist(),
        "elevation_m": nullable(cells.numbers("elevation_m", _LOWEST_LAND_M, _HIGHEST_LAND_M)),
        "country": _or_none(cells.texts("country", lambda code: not code or code in countries())),
        "time_zone": _or_none(
            cells.texts("time_zone", lambda name: not name or bool(find_zone(name)))
        ),
        "station_id": _or_none(cells.texts("station_id")),
        "state": _or_none(cells.texts("state")),
        "climate": _or_none(cells.texts("climate")),
    }
    sites = [
        Site(slug, **{name: column[row] for name, column in columns.items()})
        for row, slug in enumerate(slugs)
    ]
    return sites if cells.has("climate") else located(sites)


def _take_regions(cells: Cells, sites: dict[str, PublishedSite]) -> None:
    """Give the sites their regions from the table of regions.

    These replace the lists in the table of sites, where a comma in a name passes for a separator.
    """
    for published in sites.values():
        published.regions = []
    slugs, names = cells.texts("site", sites.__contains__), cells.texts("region", bool)
    for slug, name in zip(slugs, names, strict=True):
        sites[slug].regions.append(name)


def _take_aliases(cells: Cells, sites: dict[str, PublishedSite]) -> None:
    columns = (
        cells.texts("site", sites.__contains__),
        cells.slugs("alias"),
        cells.numbers("latitude", -90, 90, required=True).tolist(),
        cells.numbers("longitude", -180, 180, required=True).tolist(),
        cells.texts("dataset"),
        cells.texts("dataset_alias"),
        cells.truths("is_default").tolist(),
    )
    for slug, other_slug, latitude, longitude, dataset, name, is_default in zip(
        *columns, strict=True
    ):
        alias = Alias(other_slug, latitude, longitude)
        sites[slug].aliases.append(PublishedAlias(alias, dataset, name, is_default))


def _exclusions(cells: Cells) -> Iterator[list[Exclusion]]:
    for row, cell in enumerate(cells.raw("exclusions")):
        try:
            yield exclusions_listed_in([cell] if cell else [])
        except ValueError:
            cells.refuse(np.arange(len(cells)) == row, "exclusions")


def _listed(cell: str) -> list[str]:
    return cell.split(", ") if cell else []


def _or_none(texts: list[str]) -> list[str | None]:
    return [text or None for text in texts]
