"""Clear skies along the sun's path: a sensor that leans, or lies in shade."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from catalog.geo.compass import facing
from catalog.quality.diagnosis.candidates import CandidateFault, Check
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.findings import DOUBT, Correction, Finding, correct_command
from catalog.solar.sun.position import Sun
from catalog.timeseries.arrays import Array, ratio

AZIMUTH_STEP_DEG, ELEVATION_STEP_DEG = 10, 4
_COLUMNS = 360 // AZIMUTH_STEP_DEG
_LOWEST_DEG = 8
_LEAST_HOURS = 8
LEAST_LEAN_DEG, STEEP_LEAN_DEG = 4.2, 10
_SHADED, _OPEN = 0.6, 0.85
_OUTLIER = 0.12
_HAZES = np.array([-0.03, 0, 0.03, 0.06, 0.1])
"""How much faster than our clear sky a site's may dim, for each unit of air mass."""
_LEAST_FITTED_DAYS, _LEAST_FITTED_CELLS = 60, 25
"""With less, too little of the sun's path is seen under a clear sky to fit a plane."""
_MOST_YEARS_APART = 3
"""Years that show a fault are judged together if they are no further apart."""
_SEVERAL_SEASONS_DAYS = 240
"""A shorter record shows only a very steep lean, since haze could feign a lesser one."""
_LEAST_SUNNY_HOURS = 4
"""A dim cell is shaded only if the sun stood in it this often on clear days."""
_LEAST_SHADED_CELLS = 3
"""Fewer dim cells, in all or in a column above an open cell, may be stormy hours."""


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
        cls, hours: ExaminedHours, lowest_deg: float = _LOWEST_DEG, least_hours: int = _LEAST_HOURS
    ) -> "Cells":
        sun = hours.sun
        lit = np.flatnonzero((sun.up > np.sin(np.radians(lowest_deg))) & (hours.clear_share >= 0))
        cell = cell_numbers(hours)[lit]
        order = np.lexsort((hours.clear_share[lit], cell))
        number, first, count = np.unique(cell[order], return_index=True, return_counts=True)
        share = hours.clear_share[lit][order][first + np.rint(0.88 * (count - 1)).astype(int)]
        means = (
            np.bincount(cell, component[lit])[number] / count
            for component in (sun.east, sun.north, sun.up)
        )
        number, count, share, east, north, up = (
            by_cell[count >= least_hours] for by_cell in (number, count, share, *means)
        )
        return cls(number, count, share, east, north, up, hours.position[0])

    def on_planes(self, tilt_deg: Array, azimuth_deg: Array) -> Array:
        """By plane and cell: a clear sky's light on it, over that on level ground."""
        return _plane_shares(self, tilt_deg[:, None], azimuth_deg[:, None])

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
            easts, norths = (grid.ravel() for grid in np.meshgrid(east + steps, north + steps))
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


_FITS: WeakKeyDictionary[ExaminedHours, tuple[Cells, Lean] | None] = WeakKeyDictionary()
"""Several checks need the fit of the same hours, and it is the dearest step of diagnosis."""


def cell_numbers(hours: ExaminedHours) -> Array:
    """Return the number of the sky's cell in which the sun stands, for each record."""
    sun = hours.sun
    column = (np.degrees(np.arctan2(sun.east, sun.north)) // AZIMUTH_STEP_DEG).astype(
        int
    ) % _COLUMNS
    return (np.degrees(np.arcsin(sun.up)) // ELEVATION_STEP_DEG).astype(int) * _COLUMNS + column


def lean_of(hours: ExaminedHours) -> tuple[Cells, Lean] | None:
    """Return the cells and their best plane, or None if too little of the sun's path was seen."""
    if hours not in _FITS:
        is_seen = not hours.is_daily and len(hours.days) >= _LEAST_FITTED_DAYS
        cells = Cells.of(hours) if is_seen else None
        _FITS[hours] = (
            (cells, Lean.of(cells)) if cells and len(cells.number) >= _LEAST_FITTED_CELLS else None
        )
    return _FITS[hours]


def without_steep_lean(hours: ExaminedHours) -> ExaminedHours:
    """Return the hours with any steep lean undone.

    A steep lean raises and lowers the clear days with the seasons, as a changing gain would.
    """
    if (found := lean_of(hours)) is None or found[1].tilt_deg < STEEP_LEAN_DEG:
        return hours
    days, plane = (int(hours.days[0]), int(hours.days[-1])), found[1]
    return upright(hours, [Correction(*days, "plane", (plane.tilt_deg, plane.azimuth_deg))])


def upright(hours: ExaminedHours, planes: Sequence[Correction]) -> ExaminedHours:
    """Return the hours with the clear ones as a level sensor would have read them.

    The corrections themselves do not serve to judge a gain: facing away from the sun, a sensor
    reads the same under a clear sky as under a dull one.
    """
    ghi, sun = hours.records.ghi.copy(), hours.sun
    for plane in planes:
        rows = np.flatnonzero((hours.day >= plane.first_day) & (hours.day <= plane.last_day))
        rows = rows[sun.up[rows] > np.sin(np.radians(_LOWEST_DEG))]
        lit = Sun(*(column[rows] for column in vars(sun).values()))
        level_ghi = ghi[rows] / _plane_shares(lit, *np.array(plane.values))
        ghi[rows] = np.minimum(level_ghi, np.maximum(ghi[rows], hours.clear[rows]))
    return hours.holding(replace(hours.records, ghi=ghi))


def _plane_shares(sun: Sun | Cells, tilt_deg: Array, azimuth_deg: Array) -> Array:
    """A clear sky's light on those planes, over that on level ground."""
    tilt, azimuth = np.radians(tilt_deg), np.radians(azimuth_deg)
    ahead = sun.north * np.cos(azimuth) + sun.east * np.sin(azimuth)
    beam = np.maximum(np.cos(tilt) + ahead / sun.up * np.sin(tilt), 0)
    dome = 0.07 + 0.03 / sun.up  # This share of the light does not follow the sun.
    return (1 - dome) * beam + dome * (1 + np.cos(tilt)) / 2 + 0.1 * (1 - np.cos(tilt))


def lean_and_shade(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield the candidate faults of a lean and of shade, in the record as a whole."""
    yield from _lean(hours)
    yield from _shade(hours)


def leans_by_year(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a lean for the years that show it: masts get knocked, and set right again."""
    return (candidate for _, candidate in _by_year(hours, _lean))


def shade_by_year(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield shade for the years that show it: trees grow, and are felled."""
    ghi = hours.records.ghi.copy()
    for rows, candidate in _by_year(hours, _shade):
        ghi[rows] = candidate.sound_ghi
        yield replace(candidate, sound_ghi=ghi.copy())


def _by_year(hours: ExaminedHours, check: Check) -> Iterator[tuple[slice, CandidateFault]]:
    """Years that show the same fault are judged together. Each comes with its records' places."""
    years = max(round(np.ptp(hours.days) / 365), 1)
    if hours.is_daily or years == 1:
        yield from ((slice(None), candidate) for candidate in check(hours))
        return
    edges = np.searchsorted(hours.day, np.linspace(hours.days[0], hours.days[-1] + 1, years + 1))

    def within(first_year: int, last_year: int) -> list[tuple[slice, CandidateFault]]:
        rows = slice(edges[first_year], edges[last_year + 1])
        part = hours.holding(hours.records[rows])
        return [(rows, candidate) for candidate in check(part)] if len(part.records) else []

    showing = np.array([bool(within(year, year)) for year in range(years)])
    # A slight fault may hide in one or two years between those that show it.
    shown = np.flatnonzero(showing)
    for group in (
        np.split(shown, np.flatnonzero(np.diff(shown) > _MOST_YEARS_APART) + 1)
        if len(shown)
        else ()
    ):
        yield from within(group[0], group[-1])


def _lean(hours: ExaminedHours) -> Iterator[CandidateFault]:
    if (found := lean_of(hours)) is None:
        return
    lean, days = found[1], (int(hours.days[0]), int(hours.days[-1]))
    # Within one season, a lean along the meridian cannot be told from haze.
    if lean.tilt_deg and (
        np.ptp(hours.days) >= _SEVERAL_SEASONS_DAYS or lean.tilt_deg >= 1.5 * STEEP_LEAN_DEG
    ):
        plane = lean.tilt_deg, lean.azimuth_deg
        evidence = (
            f"Clear hours fit a sensor that leans {plane[0]:.0f}° to the {facing(plane[1])} "
            f"(azimuth {plane[1]:.0f}°)."
        )
        remedy = correct_command(*days, "--plane {:g},{:g}".format(*plane))
        undoing = (Correction(*days, "plane", plane),)
        yield CandidateFault(
            Finding("tilted", DOUBT, *days, evidence, remedy=remedy),
            undoing,
            is_plain=plane[0] >= STEEP_LEAN_DEG,
        )


def _shade(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Cells that stay dim even on days that are clear at other hours."""
    if (found := lean_of(hours)) is None:
        return
    cells, share, days = found[0], found[1].share, (int(hours.days[0]), int(hours.days[-1]))
    cell, sunny = (
        cell_numbers(hours),
        hours.brightest[hours.row] > 0.9 * np.nanpercentile(hours.brightest, 85),
    )
    chances = np.bincount(cell, sunny)[cells.number]
    row, column = np.divmod(cells.number, _COLUMNS)
    lowest_open = np.full(_COLUMNS, np.inf)
    np.minimum.at(lowest_open, column[share > _OPEN], row[share > _OPEN])
    shaded = (share < _SHADED) & (chances >= _LEAST_SUNNY_HOURS)
    # A lone dim cell above an open one is a stormy hour, not a thing that stands on the ground.
    shaded &= (row < lowest_open[column]) | (
        np.bincount(column, shaded)[column] >= _LEAST_SHADED_CELLS
    )
    if shaded.sum() < _LEAST_SHADED_CELLS:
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
    yield CandidateFault(finding, (), sound_ghi)
