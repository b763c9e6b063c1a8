"""`python -m scripts.calibrate_uncertainty FOLDER` writes seeds/uncertainty.json.

FOLDER is that of the tests' real files. No figure of the methods was fitted on them. Each scale is
the 90th percentile of the errors over their shape. The coverage that it prints is judged by leaving
each site out in turn. The scale for filled months is fitted on half of the network's good stations,
and `benchmarks/filling.py` judges it on other data. The built-in climate's are raised where the
library of typical years asks for more.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from catalog.assumptions.model import CLIMATE, DAILY, DEFAULT_SKY, HOURLY, MONTHLY, SKIES, Model
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.planning.uncertainty import case_name, filling_shapes, shapes
from catalog.resources import SEEDS
from catalog.solar.search.strategies import Settings
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.month_rows import MonthRows
from catalog.yardstick.climate import climates_kwh_m2_day
from scripts.hidden_months import PARTS, Trials, network_half
from scripts.library_years import Library
from scripts.reference_years import (
    PVLIB_YEARS,
    columns_of,
    datasets_in,
    gain_pct,
    settings_of,
    sound_years,
)

Misses = list[tuple[Array, Array]]
"""Of one site, for each of `Errors`: errors over their shapes, in the year and in its parts."""
_LEAST_YEARS = 5
_SHARE = 0.91  # a little over, since a new site may be worse than all of these


def misses(data: SiteData, sky: str, truth: Settings, *, of_weather: bool = False) -> Misses:
    ours = settings_of(data, sky)
    shape = shapes(ours, Planner(data, Model(sky)).evidence)[of_weather]
    errors = (
        ours.tilt_deg - truth.tilt_deg,
        100 * (truth.irradiation_kwh_m2 / ours.irradiation_kwh_m2 - 1),
        gain_pct(ours, "semiannual") - gain_pct(truth, "semiannual"),
    )
    year = columns_of(ours, "fixed")
    parts = [n for name in ("semiannual", "seasonal", "monthly") for n in columns_of(ours, name)]
    scaled = (np.abs(error / width)[0] for error, width in zip(errors, shape, strict=True))
    return [(miss[year], miss[parts][~np.isnan(miss[parts])]) for miss in scaled]


def weather_misses(data: SiteData, rows: MonthRows) -> Iterator[Misses]:
    """Each whole year against the mean of the others."""
    years = replace(rows, owner=rows.year).by_calendar_month(np.unique(rows.year))
    years = years[np.flatnonzero(~np.isnan(years.ghi.sum(axis=1)))]
    for row in range(len(years) * (len(years) >= _LEAST_YEARS)):
        others = years[np.arange(len(years)) != row].flattened()
        mean = replace(others, owner=0 * others.owner).by_calendar_month(np.zeros(1, int))
        truth = settings_of(SiteData(data.latitude_deg, mean))
        one = SiteData(data.latitude_deg, years[row : row + 1], years=1)
        yield misses(one, "perez", truth, of_weather=True)


def filling_misses(trials: Trials) -> Misses:
    shape = filling_shapes(trials.settings, trials.evidence)
    year, seasons, months = map(trials.with_filled_months, PARTS)
    scaled = [np.abs(ratio(error, size)) for error, size in zip(trials.misses, shape, strict=True)]
    tilt, irradiation, gain = scaled
    parts = seasons | months
    return [(tilt[year], tilt[parts]), (irradiation[year], irradiation[parts]), (gain[year],) * 2]


def scale(sites: Sequence[tuple[Array, Array]]) -> float:
    """Each site counts equally, and its yearly error as much as those of all its periods."""
    parts = [part for site in sites for part in site]
    weights = np.concatenate([np.full(len(part), 1 / len(part)) for part in parts])
    return float(np.quantile(np.concatenate(parts), _SHARE, weights=weights, method="inverted_cdf"))


def calibrated(name: str, sites: Sequence[Misses]) -> list[float]:
    by_error = list(zip(*sites, strict=True))
    held = [
        [
            [np.mean(part <= scale(by_site[:n] + by_site[n + 1 :])) for part in by_site[n]]
            for n in range(len(by_site))
        ]
        for by_site in by_error
    ]
    print(
        f"{name}, {len(sites)} sites; held, as year and parts:", np.mean(held, 1).round(2).tolist()
    )
    return [round(scale(by_site), 2) for by_site in by_error]


def climate_scales_of(library: Library) -> list[float]:
    """Of the yearly tilt and irradiation, so that they hold nine in ten of the library's years."""
    ours = library.settings(climates_kwh_m2_day(*library.positions.T))
    shape, (year,) = shapes(ours, library.evidence(CLIMATE))[0], columns_of(ours, "fixed")
    errors = (
        library.table.tilt_deg - ours.tilt_deg[:, year],
        100 * (library.table.irradiation_kwh_m2 / ours.irradiation_kwh_m2[:, year] - 1),
    )
    return [
        round(float(np.quantile(np.abs(error) / size[:, year], _SHARE)), 2)
        for error, size in zip(errors, shape, strict=False)
    ]


def main(folder: Path) -> None:
    files = sorted((folder / "providers").iterdir())
    years = sound_years([*PVLIB_YEARS, *files])
    scales = {}
    for basis, sky, known in product((CLIMATE, MONTHLY, DAILY, HOURLY), SKIES, (False, True)):
        if (name := case_name(basis, sky, known)) not in scales:
            sites = [
                misses(year.reduced(basis, with_diffuse=known), sky, year.truth) for year in years
            ]
            scales[name] = calibrated(name, sites)
    of_library = climate_scales_of(Library.read(folder / "library" / "years.csv"))
    of_climate = scales[case_name(CLIMATE, DEFAULT_SKY, has_diffuse=False)]
    of_climate[:2] = map(max, of_climate, of_library)
    stations = folder / "stations"
    long_records = [
        *datasets_in([*files, stations / "wageningen.xlsx"]),
        *datasets_in([stations / "mannheim-dwd-daily.txt"], lat=49.506, lon=8.558),
    ]
    by_year = filter(None, (list(weather_misses(data, rows)) for _, data, rows in long_records))
    pooled = [
        [
            (np.hstack([whole for whole, _ in yearly]), np.hstack([parts for _, parts in yearly]))
            for yearly in zip(*site, strict=True)
        ]
        for site in by_year
    ]
    scales["weather"] = calibrated("weather", pooled)
    whole_years = network_half(folder / "network" / "brazil-2023", 0)
    hidden = [filling_misses(year.trials(turn)) for turn, year in enumerate(whole_years)]
    scales["filling"] = calibrated("filling", hidden)
    lines = ",\n".join(f"  {json.dumps(name)}: {values}" for name, values in scales.items())
    (SEEDS / "uncertainty.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
