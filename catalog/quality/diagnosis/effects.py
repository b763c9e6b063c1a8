"""What a fault does to the yearly tilt and its irradiation."""

from dataclasses import replace

import numpy as np

from catalog.quality.diagnosis.evidence import Hours, Suspicion
from catalog.solar.plane.curves import TILTS_DEG, peak
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.monthly import MonthlyClimate, extraterrestrial_kwh_m2_day
from catalog.solar.year.series import SeriesClimate
from catalog.terms.arrays import Array, ratio
from catalog.terms.calendar import DAYS_IN_MONTH
from catalog.terms.model import DEFAULT_ALBEDO, DEFAULT_SKY

_EXPOSURE = Transposition(DEFAULT_SKY, DEFAULT_ALBEDO)
_LEVEL = len(TILTS_DEG) // 2


class Pricing:
    """Each state of the data is worked out once."""

    def __init__(self) -> None:
        self._last: tuple[Hours, Array] | None = None

    def effect(self, hours: Hours, suspicion: Suspicion) -> tuple[float, float] | None:
        """Degrees and per cent, over the months that have data. None without light."""
        sound = hours.after([*suspicion.finding.mends, *suspicion.undone_by])
        if suspicion.sound_ghi is not None:
            unknown = np.where(suspicion.sound_ghi == hours.records.ghi, 1, np.nan)
            own = hours.records
            sound = replace(
                hours,
                records=replace(
                    own, ghi=suspicion.sound_ghi, dni=own.dni * unknown, dhi=own.dhi * unknown
                ),
            )
        if suspicion.true_latitude_deg is not None:
            sound = replace(hours, position=(suspicion.true_latitude_deg, hours.position[1]))
        if self._last is None or self._last[0] is not hours:
            self._last = hours, _curves(hours)
        faulty, mended = self._last[1], _filled(_curves(sound), sound.position[0])
        known = ~np.isnan(faulty[:, 0] + mended[:, 0])
        if not known.any():
            return None
        (tilt, true_tilt), (energy, true_energy) = peak(
            np.array([faulty[known].sum(0), mended[known].sum(0)])
        )
        if true_energy <= 0 or abs(tilt - true_tilt) > 90:  # garbage has no optimum
            return None
        return round(float(tilt - true_tilt), 1) + 0.0, round(
            100 * float(energy / true_energy - 1), 1
        ) + 0.0


def _curves(hours: Hours) -> Array:
    if not len(hours.records):
        return np.full((12, len(TILTS_DEG)), np.nan)
    return SeriesClimate(hours.records, *hours.position).curves_kwh_m2(_EXPOSURE)


def _filled(curves: Array, latitude_deg: float) -> Array:
    """A month that was left out takes the clearness of its neighbours."""
    lacking, latitude = np.isnan(curves[:, 0]), np.array([latitude_deg])
    if lacking.all() or not lacking.any():
        return curves
    above, month = extraterrestrial_kwh_m2_day(latitude)[0], np.arange(12)
    clearness = ratio(curves[:, _LEVEL] / DAYS_IN_MONTH, above).clip(0, 0.8)
    ghi = (above * np.interp(month, month[~lacking], clearness[~lacking], period=12))[None]
    guessed = MonthlyClimate(latitude, ghi, np.nan * ghi).tables_kwh_m2(_EXPOSURE)[0, :, :-2]
    return np.where(lacking[:, None], guessed, curves)
