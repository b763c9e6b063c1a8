"""`python -m scripts.fit_synthetic_hours FOLDER` fits the beam's share and the weather's mix.

FOLDER has a subfolder of hourly years, with all three components, for each source. Years of one
source share its model's faults, so each source counts equally. They must not be the years that
`benchmarks/little_data.py` judges by. The figures go into `catalog/solar/sky/decomposition.py` and
`catalog/solar/year/synthetic.py`. The second fit uses the first, so run it again after a change.
"""

import sys
from collections.abc import Sequence
from dataclasses import astuple
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from catalog.assumptions.model import DEFAULT_ALBEDO
from catalog.solar.plane.samples import hourly_clearness
from catalog.solar.plane.transposition import Transposition
from catalog.solar.search.response import IRRADIATION
from catalog.solar.sky.decomposition import beam_predictors
from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.solar.year.daily import table_kwh_m2
from catalog.solar.year.synthetic import FITTED, SKY, Variability, afternoons
from catalog.solar.year.synthetic_months import month_sums_of_hours
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import KWH_DAY_PER_W, MONTH_OF_DAY, nominal_day
from scripts.reference_years import ReferenceYear, daily_means, sound_years

_EXPOSURE = Transposition(SKY, DEFAULT_ALBEDO)
_PLANES = [60, 90, 105, 120, 135, 150, 180, 181, 182]  # of a table: tilts from -30°, and trackers
_WEIGHTS = np.array([1] * 7 + [0.3] * 2)  # else the trackers' large errors would settle the fit


def beam_coefficients(years: Sequence[ReferenceYear], weights: Sequence[float]) -> Array:
    """Least squares on the direct normal irradiance of hours with the sun over 5° high."""
    predictors, most_dni, dni = [], [], []
    for year in years:
        records, series = year.series.records, year.series
        times = ephemeris(records.start_s, records.duration_s)
        sun = sun_in_intervals(times, series.latitude_deg, series.longitude_deg)
        is_lit = (sun.up > np.sin(np.radians(5))) & (records.ghi > 0)
        terms = beam_predictors(hourly_clearness(records.ghi, sun)[is_lit], sun.up[is_lit])
        predictors.append(np.column_stack(np.broadcast_arrays(*terms)))
        most_dni.append(records.ghi[is_lit] / sun.up[is_lit])
        dni.append(records.dni[is_lit])
    x, most, true = map(np.concatenate, (predictors, most_dni, dni))
    weight = np.repeat(weights, list(map(len, dni)))
    return least_squares(lambda b: weight * (most * expit(x @ b) - true), np.zeros(x.shape[1])).x


def variability(years: Sequence[ReferenceYear], weights: Sequence[float]) -> Variability:
    """Least squares on each month's irradiation of some planes, over that of level ground."""
    days = [daily_means(year.series.records, year.series.longitude_deg) for year in years]

    def misses(values: Array) -> Array:
        trial, parts = Variability(*values.tolist()), []
        for year, means, weight in zip(years, days, weights, strict=True):
            latitude, ghi, true = year.data.latitude_deg, year.data.months.ghi, year.response
            measure = partial(table_kwh_m2, azimuths_deg=[float(true.azimuth_deg[0, 0])])
            day = nominal_day(means.solar_middle_s(year.series.longitude_deg))
            hours = afternoons(latitude, day[:, None], means.ghi[:, None], np.nan * day, trial)
            weight_kh = np.full(len(day), KWH_DAY_PER_W)
            tables = (
                measure(
                    hours.samples(weight_kh, MONTH_OF_DAY[day], 12, _EXPOSURE, on_meridian=True)
                ),
                month_sums_of_hours(
                    latitude,
                    ghi,
                    np.nan * ghi,
                    _EXPOSURE,
                    measure,
                    on_meridian=True,
                    variability=trial,
                )[0],
            )
            wanted = np.hstack([true.curves[IRRADIATION][0, 0], true.tracked[IRRADIATION][0]])
            for table in tables:
                scaled = table * (wanted[:, 90] / table[:, 90])[:, None]
                miss = (scaled - wanted)[:, _PLANES] / wanted[:, 120].mean()
                parts.append(weight * _WEIGHTS * miss)
        return np.ravel(parts)

    bounds = (0.7, 0.2, 0.2, 0.3), (0.9, 1.5, 1.5, 2)
    found = least_squares(misses, astuple(FITTED), bounds=bounds, diff_step=0.02, max_nfev=12)
    return Variability(*found.x.round(2).tolist())


if __name__ == "__main__":
    sources = [
        sound_years(sorted(source.iterdir())) for source in sorted(Path(sys.argv[1]).iterdir())
    ]
    fitted_on = [year for source in sources for year in source]
    root_weights = [len(source) ** -0.5 for source in sources for _ in source]
    print(len(fitted_on), "years:", *(year.name for year in fitted_on))
    print(tuple(beam_coefficients(fitted_on, root_weights).round(3).tolist()))
    print(variability(fitted_on, root_weights))
