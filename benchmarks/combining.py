"""Does a station's short record, joined to NASA's twelve means, beat either by itself?

Most of each real record is hidden, and is the truth. The errors are those of the yearly optimum.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.measuring import Figure
from benchmarks.world_grid import GRID
from catalog.planning.site_data import SiteData
from catalog.quality.adaptation import Overlap
from catalog.readers.reading import Notes, ReadOptions
from catalog.readers.registry import read_file
from scripts.reference_years import columns_of, datasets_in, settings_of
from tests.samples import REAL_FILES

_RECORDS = {
    "stations/mannheim-dwd-daily.txt": {"lat": 49.506, "lon": 8.558},
    "stations/wageningen.xlsx": {},
    "providers/trento-pvgis-monthly.csv": {},
    "providers/pvgis-monthly.json": {},
    "providers/garhwal-power-daily.csv": {},
    "providers/bontang-power-monthly.csv": {},
}
_LONGITUDES = (8.558, 5.67, 11.126, 8.0, 78.71, 117.5)


def run() -> Iterator[Figure]:
    grid = read_file(GRID, ReadOptions(), Notes())[0].months
    cells = np.array([(cell.latitude, cell.longitude) for cell in grid.places])
    means = grid.rows.by_calendar_month(np.arange(len(cells))).ghi
    errors = []
    for (name, flags), longitude in zip(_RECORDS.items(), _LONGITUDES, strict=True):
        ((_, data, rows),) = datasets_in([REAL_FILES / name], **flags)
        satellite = means[np.abs(cells - (data.latitude_deg, longitude)).sum(axis=1).argmin()]
        years = replace(rows, owner=rows.year).by_calendar_month(np.unique(rows.year)).ghi
        errors.append(_errors(data, years[~np.isnan(years.sum(axis=1))], satellite))
    station, satellite, *combined = np.sqrt(np.mean(errors, axis=0))
    for label, combined_errors in zip(("a year", "half a year"), combined, strict=True):
        for column, what in enumerate(("tilt, °", "irradiation, %")):
            alone = [station[column]] * (label == "a year") + [satellite[column]]
            detail = f"RMS; one year {station[column]:.2f}, the means {satellite[column]:.2f}"
            yield Figure(
                f"combined from {label}, error of {what}",
                combined_errors[column],
                detail,
                at_most=round(min(alone), 2),
            )


def _errors(data: SiteData, years: np.ndarray, satellite: np.ndarray) -> np.ndarray:
    """Return the mean squared errors of the tilt and the irradiation, from four kinds of data.

    They are one year, the satellite's means, both combined, and the means with half of the year.
    """

    def optimum(ghi: np.ndarray) -> np.ndarray:
        months = replace(data.months, ghi=ghi[None], dhi=np.full((1, 12), np.nan))
        settings = settings_of(SiteData(data.latitude_deg, months))
        (fixed,) = columns_of(settings, "fixed")
        return np.array(
            [settings.tilt_deg[0, fixed], 100 * np.log(settings.irradiation_kwh_m2[0, fixed])]
        )

    squares = []
    for row, year in enumerate(years):
        half = np.where((np.arange(12) + row) % 12 < 6, year, np.nan)
        joined = (
            satellite * Overlap.of_means(measured, satellite, np.ones(12)).factors()
            for measured in (year, half)
        )
        truth = optimum(np.delete(years, row, axis=0).mean(axis=0))
        squares.append([(optimum(ghi) - truth) ** 2 for ghi in (year, satellite, *joined)])
    return np.mean(squares, axis=0)
