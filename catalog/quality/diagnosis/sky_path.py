"""Clear skies along the sun's path: a sensor that leans, or lies in shade."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catalog.geo.places import facing
from catalog.quality.diagnosis.evidence import Hours, Suspicion
from catalog.terms.arrays import Array, ratio
from catalog.terms.findings import DOUBT, Correction, Finding, correct_command

AZIMUTH_STEP_DEG, ELEVATION_STEP_DEG = 10, 4
_COLUMNS = 360 // AZIMUTH_STEP_DEG
_LOWEST_DEG = 8
_LEAST_HOURS = 8
LEAST_LEAN_DEG, STEEP_LEAN_DEG = 4.2, 10
_WINTER_LEAN_DEG = 2.7
"""Winter air is the clearer, so a level sensor seems to lean this far toward the equator."""
_SHADED, _OPEN = 0.6, 0.85
_OUTLIER = 0.12
_HAZES = np.array([-0.03, 0, 0.03, 0.06, 0.1])
"""How much faster than our clear sky a site's may dim, for each unit of air mass."""


@dataclass(frozen=True)
class Cells:
    """Patches of the sun's path, with the share of a clear sky that their clearest hours reach."""

    number: Array
    count: Array
    share: Array
    east: Array
    north: Array
    up: Array
    latitude_deg: float

    @classmethod
    def of(
        cls, hours: Hours, lowest_deg: float = _LOWEST_DEG, least_hours: int = _LEAST_HOURS
    ) -> "Cells":
        sun = hours.sun
        lit = np.flatnonzero((sun.up > np.sin(np.radians(lowest_deg))) & (hours.clear_share >= 0))
        cell = cell_numbers(hours)[lit]
        order = np.lexsort((hours.clear_share[lit], cell))
        number, first, count = np.unique(cell[order], return_index=True, return_counts=True)
        share = hours.clear_share[lit][order][first + np.rint(0.88 * (count - 1)).astype(int)]
        means = (
            np.bincount(cell, own[lit])[number] / count for own in (sun.east, sun.north, sun.up)
        )
        number, count, share, east, north, up = (
            own[count >= least_hours] for own in (number, count, share, *means)
        )
        return cls(number, count, share, east, north, up, hours.position[0])

    def on_planes(self, tilt_deg: Array, azimuth_deg: Array) -> Array:
        """By plane and cell: a clear sky's light on it, over that on level ground."""
        tilt, azimuth = np.radians(tilt_deg)[:, None], np.radians(azimuth_deg)[:, None]
        ahead = self.north * np.cos(azimuth) + self.east * np.sin(azimuth)
        beam = np.maximum(np.cos(tilt) + ahead / self.up * np.sin(tilt), 0)
        dome = 0.07 + 0.03 / self.up  # the share that does not follow the sun
        on_plane = (1 - dome) * beam + dome * (1 + np.cos(tilt)) / 2 + 0.1 * (1 - np.cos(tilt))
        winter = np.radians(_WINTER_LEAN_DEG) * np.tanh(self.latitude_deg / 10)
        return on_plane * (1 - (1 - dome) * winter * self.north / self.up)

    def fit(self, tilt_deg: Array, azimuth_deg: Array) -> tuple[Array, Array]:
        """By plane: how badly it explains them; and by cell, their share of what it expects."""
        haze = _HAZES[:, None, None] * (1 / self.up - 1)
        miss = (
            np.log(self.share.clip(0.01) / self.on_planes(tilt_deg, azimuth_deg)) + haze
        ).astype(np.float32)
        high = self.up >= np.median(self.up)
        miss -= np.median(miss[..., high], axis=-1, keepdims=True)
        weight = np.sqrt(self.count * self.up)
        misfit = np.minimum(np.abs(miss), _OUTLIER) @ (weight / weight.sum())
        best = misfit.argmin(axis=0), np.arange(len(tilt_deg))
        return misfit[best], np.exp(miss[best])


@dataclass(frozen=True)
class Lean:
    """The plane that explains the cells best; level, unless another is clearly better."""

    tilt_deg: float
    azimuth_deg: float
    share: Array

    @classmethod
    def of(cls, cells: Cells) -> "Lean":
        (level_misfit,), (level_share,) = cells.fit(np.zeros(1), np.zeros(1))
        east, north = np.zeros(2)
        # On a map of the plane's normal: coarse over the whole sky, then ever finer.
        for reach_deg, count in ((60, 9), (12, 5), (4, 5), (1, 3)):
            steps = np.linspace(-reach_deg, reach_deg, count)
            easts, norths = (own.ravel() for own in np.meshgrid(east + steps, north + steps))
            tilt, azimuth = np.hypot(easts, norths), np.degrees(np.arctan2(easts, norths)) % 360
            misfit, share = cells.fit(tilt, azimuth)
            east, north = easts[best := misfit.argmin()], norths[best]
        # Near the equator a monsoon dims one whole side of the sun's path.
        least_deg = LEAST_LEAN_DEG + 3.5 * np.exp(-((cells.latitude_deg / 15) ** 2))
        if tilt[best] < least_deg or misfit[best] > 0.8 * level_misfit:
            return cls(0, 0, level_share)
        return cls(
            float(np.round(tilt[best])), float(np.round(azimuth[best] / 5) * 5 % 360), share[best]
        )


def cell_numbers(hours: Hours) -> Array:
    sun = hours.sun
    column = (np.degrees(np.arctan2(sun.east, sun.north)) // AZIMUTH_STEP_DEG).astype(
        int
    ) % _COLUMNS
    return (np.degrees(np.arcsin(sun.up)) // ELEVATION_STEP_DEG).astype(int) * _COLUMNS + column


def lean_of(hours: Hours) -> tuple[Cells, Lean] | None:
    """None where too little of the sun's path was seen."""
    if hours.is_daily or len(hours.days) < 60 or len((cells := Cells.of(hours)).number) < 25:
        return None
    return cells, Lean.of(cells)


def without_steep_lean(hours: Hours) -> Hours:
    """A steep lean raises and lowers the clear days with the seasons, as a changing gain would."""
    if (found := lean_of(hours)) is None or found[1].tilt_deg < STEEP_LEAN_DEG:
        return hours
    days, plane = (
        (int(hours.days[0]), int(hours.days[-1])),
        (found[1].tilt_deg, found[1].azimuth_deg),
    )
    return hours.after([Correction(*days, "plane", plane)])


def lean_and_shade(hours: Hours) -> Iterator[Suspicion]:
    if (found := lean_of(hours)) is None:
        return
    (cells, lean), days = found, (int(hours.days[0]), int(hours.days[-1]))
    # Within one season, a lean along the meridian cannot be told from haze.
    if lean.tilt_deg and (np.ptp(hours.days) >= 240 or lean.tilt_deg >= 1.5 * STEEP_LEAN_DEG):
        plane = lean.tilt_deg, lean.azimuth_deg
        evidence = (
            f"Clear hours fit a sensor that leans {plane[0]:.0f}° to the {facing(plane[1])} "
            f"(azimuth {plane[1]:.0f}°)."
        )
        remedy = correct_command(*days, "--plane {:g},{:g}".format(*plane))
        undoing = (Correction(*days, "plane", plane),)
        yield Suspicion(
            Finding("tilted", DOUBT, *days, evidence, remedy=remedy),
            undoing,
            is_plain=plane[0] >= STEEP_LEAN_DEG,
        )
    yield from _shade(hours, cells, lean.share, days)


def _shade(hours: Hours, cells: Cells, share: Array, days: tuple[int, int]) -> Iterator[Suspicion]:
    """Cells that stay dim even on days that are clear at other hours."""
    cell, sunny = (
        cell_numbers(hours),
        hours.brightest[hours.row] > 0.9 * np.nanpercentile(hours.brightest, 85),
    )
    chances = np.bincount(cell, sunny)[cells.number]
    row, column = np.divmod(cells.number, _COLUMNS)
    lowest_open = np.full(_COLUMNS, np.inf)
    np.minimum.at(lowest_open, column[share > _OPEN], row[share > _OPEN])
    shaded = (share < _SHADED) & (chances >= 4)
    # A lone dim cell above an open one is a stormy hour, not a thing that stands on the ground.
    shaded &= (row < lowest_open[column]) | (np.bincount(column, shaded)[column] >= 3)
    if shaded.sum() < 3:
        return
    # On average a shaded cell would have been as bright as the open ones.
    ghi, is_shaded = hours.records.ghi, np.isin(cell, cells.number[shaded])
    is_open = np.isin(cell, cells.number[share > _OPEN]) & (
        hours.sun.up <= hours.sun.up[is_shaded].max() + 0.2
    )
    usual = np.nanmean(hours.clear_share[is_open]) if is_open.any() else 0.7
    mean = ratio(np.bincount(cell, ghi), np.bincount(cell, hours.clear))[cell]
    restored = np.minimum(ghi * ratio(1.1 * usual, mean, 1), 1.05 * hours.clear)
    sound_ghi = np.where(is_shaded, np.maximum(restored, ghi), ghi)
    height_deg = np.zeros(_COLUMNS)
    np.maximum.at(height_deg, column[shaded], (row[shaded] + 1) * ELEVATION_STEP_DEG)
    # Hourly records skip some azimuths; the shade goes on there unless they were seen open.
    between = np.minimum(np.roll(height_deg, 1), np.roll(height_deg, -1))
    height_deg = np.maximum(height_deg, np.minimum(between, lowest_open * ELEVATION_STEP_DEG))
    azimuth_deg = (np.arange(_COLUMNS) + 0.5) * AZIMUTH_STEP_DEG
    highest = azimuth_deg[height_deg.argmax()]
    evidence = (
        f"Over {np.count_nonzero(height_deg) * AZIMUTH_STEP_DEG}° of azimuth, and up to "
        f"{height_deg.max():.0f}° high in the {facing(highest)}, clear hours reach only "
        f"{np.median(share[shaded]):.0%} of the light. The collector may lie in that shade too."
    )
    finding = Finding(
        "shaded",
        DOUBT,
        *days,
        evidence,
        remedy="catalog diagnose {site} --dataset {dataset} --horizon {site}-horizon.csv",
        horizon=tuple(zip(azimuth_deg.tolist(), height_deg.tolist(), strict=True)),
    )
    yield Suspicion(finding, (), sound_ghi)
