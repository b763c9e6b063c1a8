"""Work out what a fault does to the best tilt and its irradiation, by year and by month."""

from dataclasses import replace

import numpy as np

from catalog.assumptions.model import DEFAULT_ALBEDO, DEFAULT_SKY
from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.findings import Finding
from catalog.solar.plane.curves import TILTS_DEG, peak
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.monthly import MonthlyClimate, extraterrestrial_kwh_m2_day
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH

_EXPOSURE = Transposition(DEFAULT_SKY, DEFAULT_ALBEDO)
_QUICK_EXPOSURE = Transposition("hdkr", DEFAULT_ALBEDO)
"""This sky needs no synthetic hours, and the difference between two optima hardly depends on the
sky."""
_HORIZONTAL = len(TILTS_DEG) // 2
"""The index of the horizontal plane in a curve."""
_DARK_KWH_M2 = 1
"""A month with less irradiation has no optimum to speak of, and so no effect."""
_MOST_CLEARNESS = 0.8
"""The clearness that is guessed for a missing month stays within what climates reach."""
_MOST_EFFECT_DEG = 90
"""Data that a fault has turned to noise may prefer any plane."""


class Pricing:
    """Works out the effects of one series' faults.

    The data without one fault are the data that the next is found in, so their curves are kept.
    """

    def __init__(self) -> None:
        self._last: tuple[ExaminedHours, Array] | None = None

    def priced(
        self, candidate: CandidateFault, hours: ExaminedHours, sound: ExaminedHours
    ) -> Finding:
        """Return the candidate's finding, with the effects of `hours` in place of `sound`."""
        if sound is hours:
            return replace(candidate.finding, effect_tilt_deg=0.0, effect_irradiation_pct=0.0)
        faulty, corrected = self._curves(hours), self._curves(sound)
        return _with_effects(candidate.finding, faulty, _filled(corrected, sound.position[0]))

    def effect(self, hours: ExaminedHours, suspicion: CandidateFault) -> tuple[float, float] | None:
        """Return the effect in degrees and per cent over the months with data; None if dark."""
        finding = self.priced(suspicion, hours, suspicion.undone(hours))
        tilt_deg, pct = finding.effect_tilt_deg, finding.effect_irradiation_pct
        return None if tilt_deg is None or pct is None else (tilt_deg, pct)

    def _curves(self, hours: ExaminedHours) -> Array:
        """Return the irradiation by month and tilt, with NaN in the months that lack data."""
        if self._last is None or self._last[0] is not hours:
            curves = np.full((12, len(TILTS_DEG)), np.nan)
            if len(hours.records):
                curves = SeriesClimate(hours.records, *hours.position).curves_kwh_m2(_EXPOSURE)
            self._last = hours, curves
        return self._last[1]


def priced_by_means(finding: Finding, latitude_deg: float, ghi: Array, sound_ghi: Array) -> Finding:
    """Return the finding with the effects of having `ghi` in place of `sound_ghi`.

    Both are twelve means in kWh/m² a day.
    """
    means = np.array([ghi, sound_ghi])
    climate = MonthlyClimate(np.full(2, latitude_deg), means, np.nan * means)
    return _with_effects(finding, *climate.curves_kwh_m2(_QUICK_EXPOSURE))


def _with_effects(finding: Finding, faulty: Array, sound: Array) -> Finding:
    """Return the finding with the effects of the `faulty` monthly curves in place of the `sound`.

    The finding stays as it is if the curves hold no light.
    """
    is_known = ~np.isnan(faulty[:, 0] + sound[:, 0])
    months = np.array([faulty, sound])[:, is_known]
    months_then_year = np.hstack([months, months.sum(1, keepdims=True)])
    (tilt, true_tilt), (energy, true_energy) = peak(months_then_year)
    if true_energy[-1] <= 0:
        return finding
    moved_deg = np.clip(tilt - true_tilt, -_MOST_EFFECT_DEG, _MOST_EFFECT_DEG)
    effects = np.column_stack([moved_deg, 100 * (ratio(energy, true_energy, 1) - 1)])
    by_month = np.zeros((12, 2))
    by_month[is_known] = effects[:-1] * (true_energy[:-1, None] > _DARK_KWH_M2)
    tilt_deg, pct = (effects[-1].round(1) + 0.0).tolist()  # Adding zero turns -0.0 into 0.0.
    return replace(
        finding,
        effect_tilt_deg=tilt_deg,
        effect_irradiation_pct=pct,
        monthly_effects=tuple(map(tuple, (by_month.round(1) + 0.0).tolist())),
    )


def _filled(curves: Array, latitude_deg: float) -> Array:
    """Return the curves, with each missing month guessed from the clearness of those beside it."""
    lacking, latitude = np.isnan(curves[:, 0]), np.array([latitude_deg])
    if lacking.all() or not lacking.any():
        return curves
    above, month = extraterrestrial_kwh_m2_day(latitude)[0], np.arange(12)
    clearness = ratio(curves[:, _HORIZONTAL] / DAYS_IN_MONTH, above).clip(0, _MOST_CLEARNESS)
    ghi = (above * np.interp(month, month[~lacking], clearness[~lacking], period=12))[None]
    guessed = MonthlyClimate(latitude, ghi, np.nan * ghi).curves_kwh_m2(_QUICK_EXPOSURE)[0]
    return np.where(lacking[:, None], guessed, curves)
