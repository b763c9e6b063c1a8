"""How far a dataset's own radiation may lie from the truth, however much of it there is.

Two typical years of one airport differ by more than any method's error, and no number of hours
cures that. scripts/calibrate_sources.py measures the figures.
"""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from catalog.assumptions.model import CLIMATE
from catalog.planning.biases import Bias
from catalog.resources import SEEDS
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH
from catalog.yardstick.climate import climates_kwh_m2_day

_SUNSHINE_ERROR_PCT = 10.0
"""The error in GHI of Ångström's formula with general coefficients. It is assumed, not fitted."""
_SENSOR_ERROR_PCT = 5.0
"""The clear hours of 196 sound stations spread by 3% about their clear skies."""
_UNKNOWN_KIND = "measured"
_DEPARTURE_SHARE = 0.9
"""The share of a departure from the climate that counts as error. A second source of the same
place shows over half of it to be the first source's error, and an interval must reach well past
that. With a smaller share, the intervals must be wider on average to hold as often."""
_POLAR_DEG, _POLAR_DEPARTURE_SHARE = 60, 0.3
"""Over snow and ice, more of a departure is the error of the climate itself."""
_MOST_DEPARTURE = 1.5
"""A year further from the climate than this factor has a finding, whose effect is counted."""


def source_errors_pct(
    kinds: Sequence[str | None],
    departures_pct: Array,
    latitude_deg: Array,
    errors_by_kind_pct: dict[str, float] | None = None,
) -> Array:
    """Return the half-width of a 90% interval for each site's yearly GHI.

    It is 0 for the built-in climate, whose error is counted with the method's.
    """
    by_kind = {"estimated": _SUNSHINE_ERROR_PCT, "measured": _SENSOR_ERROR_PCT, CLIMATE: 0.0}
    by_kind |= errors_by_kind_pct or calibration()["ghi_pct"]
    usual_pct = np.array([by_kind[kind or _UNKNOWN_KIND] for kind in kinds])
    share = np.where(np.abs(latitude_deg) > _POLAR_DEG, _POLAR_DEPARTURE_SHARE, _DEPARTURE_SHARE)
    return np.hypot(usual_pct, share * departures_pct * (usual_pct > 0))


def climate_departures_pct(
    ghi: Array, latitude_deg: Array, longitude_deg: Array, biases: Sequence[Sequence[Bias]]
) -> Array:
    """Return how far each site's GHI lies from the climate, beyond what its findings explain.

    `ghi` has twelve means for each site, with NaN for those that were not measured.
    """
    climate = climates_kwh_m2_day(latitude_deg, longitude_deg) * ~np.isnan(ghi)
    level = ratio(np.nan_to_num(ghi) @ DAYS_IN_MONTH, climate @ DAYS_IN_MONTH, 1)
    departure = np.log(level.clip(1 / _MOST_DEPARTURE, _MOST_DEPARTURE))
    explained = np.zeros(len(departure))
    for site, site_biases in enumerate(biases):
        if site_biases:
            explained[site] = sum(
                np.log1p(bias.yearly_irradiation_pct / 100) for bias in site_biases
            )
    # Findings can explain a departure away, but neither add to it nor reverse it.
    unexplained = (departure - explained).clip(np.minimum(departure, 0), np.maximum(departure, 0))
    return 100 * np.abs(unexplained)


@cache
def calibration() -> Any:
    """Return the calibrated errors of the sources.

    They are `ghi_pct` by kind of data, and the `scales` that turn it into errors of the results.
    """
    return json.loads((SEEDS / "source_error.json").read_bytes())
