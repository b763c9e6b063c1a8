"""Compare the clearest hours along the sun's path, to find a sensor that leans or lies in shade.

The sky is divided into cells by azimuth and elevation. To a level sensor in the open, the clearest
hours of every cell reach about the same share of a clear sky.
"""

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
_LOWEST_DEG, _LEAST_HOURS = 8, 8
"""A cell is judged if it is at least this high, and the sun stood in it for so many hours."""
_CLEAREST_QUANTILE = 0.88
"""This quantile of a cell's hours stands for its clear sky."""
LEAST_LEAN_DEG, STEEP_LEAN_DEG = 4.2, 10
"""A slighter lean than the first is not reported. No climate could look like the second."""
_MOST_MISFIT_SHARE = 0.8
"""A leaning plane must leave no more than this share of a level one's misfit."""
_SHADED_SHARE, _OPEN_SHARE = 0.6, 0.85
"""A cell is shaded under the first share of the light expected in it, and open over the second."""
_MOST_CELL_MISS = 0.12
"""No cell's miss counts for more than this logarithm, so that shade does not pull the fit."""
_HAZES = np.array([-0.03, 0, 0.03, 0.06, 0.1])
"""For each unit of air mass, a site's clear sky may dim faster than ours by one of these."""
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
    """The cells of the sun's path, with a value for each in every array.

    `number` is as in `cell_numbers`, and `count` is the cell's hours. `share` is the share of a
    clear sky that the clearest of them reach. `east`, `north` and `up` point to the sun.
    """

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
        clearest = first + np.rint(_CLEAREST_QUANTILE * (count - 1)).astype(int)
        share = hours.clear_share[lit][order][clearest]
        is_kept = count >= least_hours

        def mean_by_cell(values: Array) -> Array:
            return (np.bincount(cell, values[lit])[number] / count)[is_kept]

        return cls(
            number=number[is_kept],
            count=count[is_kept],
            share=share[is_kept],
            east=mean_by_cell(sun.east),
            north=mean_by_cell(sun.north),
            up=mean_by_cell(sun.up),
            latitude_deg=hours.position[0],
        )

    def on_planes(self, tilt_deg: Array, azimuth_deg: Array) -> Array:
        """Return, by plane and cell, a clear sky's light on the plane over that on level ground."""
        return _plane_shares(self, tilt_deg[:, None], azimuth_deg[:, None])

    def fit(self, tilt_deg: Array, azimuth_deg: Array) -> tuple[Array, Array]:
        """Return each plane's misfit; and by plane and cell, the share of its light that was seen.

        Each plane is fitted with the haze that suits it best.
        """
        haze = _HAZES[:, None, None] * (1 / self.up - 1)
        log_ratio = np.log(self.share.clip(0.01) / self.on_planes(tilt_deg, azimuth_deg))
        miss = (log_ratio + haze).astype(np.float32)
        # The sensor's gain is unknown, so the misses count from those under a high sun.
        is_high = self.up >= np.median(self.up)
        miss -= np.median(miss[..., is_high], axis=-1, keepdims=True)
        weight = np.sqrt(self.count * self.up)
        misfit = np.minimum(np.abs(miss), _MOST_CELL_MISS) @ (weight / weight.sum())
        best = misfit.argmin(axis=0), np.arange(len(tilt_deg))
        return misfit[best], np.exp(miss[best])


@dataclass(frozen=True)
class Lean:
    """The plane that explains the cells best. It is level, unless another is clearly better.

    `share` is each cell's light over what that plane should get in it.
    """

    tilt_deg: float
    azimuth_deg: float
    share: Array

    @classmethod
    def of(cls, cells: Cells) -> "Lean":
        (level_misfit,), (level_share,) = cells.fit(np.zeros(1), np.zeros(1))
        east, north = np.zeros(2)
        # Search a map of the plane's normal: coarsely over the whole sky, and then ever finer.
        for reach_deg, count in ((60, 9), (12, 5), (4, 5), (1, 3)):
            steps = np.linspace(-reach_deg, reach_deg, count)
            easts, norths = (grid.ravel() for grid in np.meshgrid(east + steps, north + steps))
            tilt, azimuth = np.hypot(easts, norths), np.degrees(np.arctan2(easts, norths)) % 360
            misfit, share = cells.fit(tilt, azimuth)
            best = misfit.argmin()
            east, north = easts[best], norths[best]
        # Near the equator a monsoon dims one whole side of the sun's path.
        least_deg = LEAST_LEAN_DEG + 3.5 * np.exp(-((cells.latitude_deg / 15) ** 2))
        if tilt[best] < least_deg or misfit[best] > _MOST_MISFIT_SHARE * level_misfit:
            return cls(0, 0, level_share)
        azimuth_deg = float(np.round(azimuth[best] / 5) * 5 % 360)
        return cls(float(np.round(tilt[best])), azimuth_deg, share[best])


_FITS: WeakKeyDictionary[ExaminedHours, tuple[Cells, Lean] | None] = WeakKeyDictionary()
"""Several checks need the fit of the same hours, and it is the dearest step of diagnosis."""


def cell_numbers(hours: ExaminedHours) -> Array:
    """Return the number of the sky's cell in which the sun stands, for each record."""
    sun = hours.sun
    azimuth_deg = np.degrees(np.arctan2(sun.east, sun.north))
    column = (azimuth_deg // AZIMUTH_STEP_DEG).astype(int) % _COLUMNS
    row = (np.degrees(np.arcsin(sun.up)) // ELEVATION_STEP_DEG).astype(int)
    return row * _COLUMNS + column


def lean_of(hours: ExaminedHours) -> tuple[Cells, Lean] | None:
    """Return the cells and their best plane, or None if too little of the sun's path was seen."""
    if hours not in _FITS:
        _FITS[hours] = _fitted(hours)
    return _FITS[hours]


def _fitted(hours: ExaminedHours) -> tuple[Cells, Lean] | None:
    if hours.is_daily or len(hours.days) < _LEAST_FITTED_DAYS:
        return None
    cells = Cells.of(hours)
    return (cells, Lean.of(cells)) if len(cells.number) >= _LEAST_FITTED_CELLS else None


def without_steep_lean(hours: ExaminedHours) -> ExaminedHours:
    """Return the hours with any steep lean undone.

    A steep lean raises and lowers the clear days with the seasons, as a changing gain would.
    """
    if (fit := lean_of(hours)) is None:
        return hours
    _, lean = fit
    if lean.tilt_deg < STEEP_LEAN_DEG:
        return hours
    plane = lean.tilt_deg, lean.azimuth_deg
    return upright(hours, [Correction(*hours.first_and_last_day, "plane", plane)])


def upright(hours: ExaminedHours, planes: Sequence[Correction]) -> ExaminedHours:
    """Return the hours with the clear ones as a level sensor would have read them.

    The corrections themselves do not serve to judge a gain: facing away from the sun, a sensor
    reads the same under a clear sky as under a dull one.
    """
    ghi, sun = hours.records.ghi.copy(), hours.sun
    for plane in planes:
        rows = np.flatnonzero(hours.is_within(plane.first_day, plane.last_day))
        rows = rows[sun.up[rows] > np.sin(np.radians(_LOWEST_DEG))]
        lit = Sun(*(column[rows] for column in vars(sun).values()))
        tilt_deg, azimuth_deg = np.array(plane.values)
        level_ghi = ghi[rows] / _plane_shares(lit, tilt_deg, azimuth_deg)
        ghi[rows] = np.minimum(level_ghi, np.maximum(ghi[rows], hours.clear[rows]))
    return hours.holding(replace(hours.records, ghi=ghi))


def _plane_shares(sun: Sun | Cells, tilt_deg: Array, azimuth_deg: Array) -> Array:
    """Return a clear sky's light on those planes, over that on level ground."""
    tilt, azimuth = np.radians(tilt_deg), np.radians(azimuth_deg)
    ahead = sun.north * np.cos(azimuth) + sun.east * np.sin(azimuth)
    beam = np.maximum(np.cos(tilt) + ahead / sun.up * np.sin(tilt), 0)
    dome = 0.07 + 0.03 / sun.up  # This share of the light does not follow the sun.
    # The last term is the light from the ground, at an albedo of 0.2.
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
    """Yield the check's faults, each with the slice of the records that it concerns.

    Each year is checked by itself first. Those that show a fault are then judged together.
    """
    years = max(round(np.ptp(hours.days) / 365), 1)
    if hours.is_daily or years == 1:
        yield from ((slice(None), candidate) for candidate in check(hours))
        return
    edges = np.searchsorted(hours.day, np.linspace(hours.days[0], hours.days[-1] + 1, years + 1))

    def within(first_year: int, last_year: int) -> list[tuple[slice, CandidateFault]]:
        rows = slice(edges[first_year], edges[last_year + 1])
        part = hours.holding(hours.records[rows])
        return [(rows, candidate) for candidate in check(part)] if len(part.records) else []

    faulty_years = np.flatnonzero([bool(within(year, year)) for year in range(years)])
    if not len(faulty_years):
        return
    # A slight fault may hide in one or two years between those that show it.
    breaks = np.flatnonzero(np.diff(faulty_years) > _MOST_YEARS_APART) + 1
    for group in np.split(faulty_years, breaks):
        yield from within(group[0], group[-1])


def _lean(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault if a leaning plane fits these hours as a whole."""
    if (fit := lean_of(hours)) is None:
        return
    _, lean = fit
    # Within one season, a lean along the meridian cannot be told from haze.
    is_one_season = np.ptp(hours.days) < _SEVERAL_SEASONS_DAYS
    if not lean.tilt_deg or (is_one_season and lean.tilt_deg < 1.5 * STEEP_LEAN_DEG):
        return
    days, tilt_deg, azimuth_deg = hours.first_and_last_day, lean.tilt_deg, lean.azimuth_deg
    evidence = (
        f"Clear hours fit a sensor that leans {tilt_deg:.0f}° to the {facing(azimuth_deg)} "
        f"(azimuth {azimuth_deg:.0f}°)."
    )
    remedy = correct_command(*days, f"--plane {tilt_deg:g},{azimuth_deg:g}")
    finding = Finding("tilted", DOUBT, *days, evidence, remedy=remedy)
    undoing = (Correction(*days, "plane", (tilt_deg, azimuth_deg)),)
    yield CandidateFault(finding, undoing, is_plain=tilt_deg >= STEEP_LEAN_DEG)


def _shade(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault if some cells stay dim on days that are clear at other hours."""
    if (fit := lean_of(hours)) is None:
        return
    cells, lean = fit
    cell_of_hour = cell_numbers(hours)
    is_sunny_day = hours.brightest[hours.row] > 0.9 * np.nanpercentile(hours.brightest, 85)
    sunny_hours = np.bincount(cell_of_hour, is_sunny_day)[cells.number]
    row, column = np.divmod(cells.number, _COLUMNS)
    is_open = lean.share > _OPEN_SHARE
    lowest_open_row = np.full(_COLUMNS, np.inf)
    np.minimum.at(lowest_open_row, column[is_open], row[is_open])
    is_dim = (lean.share < _SHADED_SHARE) & (sunny_hours >= _LEAST_SUNNY_HOURS)
    # A lone dim cell above an open one is a stormy hour, not a thing that stands on the ground.
    has_company = np.bincount(column, is_dim)[column] >= _LEAST_SHADED_CELLS
    is_shaded = is_dim & ((row < lowest_open_row[column]) | has_company)
    if is_shaded.sum() < _LEAST_SHADED_CELLS:
        return

    height_deg = np.zeros(_COLUMNS)
    np.maximum.at(height_deg, column[is_shaded], (row[is_shaded] + 1) * ELEVATION_STEP_DEG)
    # Hourly records skip some azimuths; the shade goes on there unless they were seen open.
    between = np.minimum(np.roll(height_deg, 1), np.roll(height_deg, -1))
    height_deg = np.maximum(height_deg, np.minimum(between, lowest_open_row * ELEVATION_STEP_DEG))
    azimuth_deg = (np.arange(_COLUMNS) + 0.5) * AZIMUTH_STEP_DEG
    highest = azimuth_deg[height_deg.argmax()]
    evidence = (
        "The sensor lies in shade for part of the day. "
        f"Over {np.count_nonzero(height_deg) * AZIMUTH_STEP_DEG}° of azimuth, and up to "
        f"{height_deg.max():.0f}° high in the {facing(highest)}, clear hours reach only "
        f"{np.median(lean.share[is_shaded]):.0%} of the light that they should. The collector may "
        "lie in that shade too."
    )
    finding = Finding(
        "shaded",
        DOUBT,
        *hours.first_and_last_day,
        evidence,
        remedy="catalog diagnose {site} --dataset {dataset} --horizon {site}-horizon.csv",
        horizon=tuple(zip(azimuth_deg.tolist(), height_deg.tolist(), strict=True)),
    )
    sound_ghi = _unshaded_ghi(hours, cell_of_hour, cells.number[is_shaded], cells.number[is_open])
    yield CandidateFault(finding, sound_ghi=sound_ghi)


def _unshaded_ghi(
    hours: ExaminedHours, cell_of_hour: Array, shaded_cells: Array, open_cells: Array
) -> Array:
    """Return an estimate of each hour's GHI without the shade.

    On average, a shaded cell would have been as bright as the open ones that are not much higher.
    """
    ghi, up = hours.records.ghi, hours.sun.up
    is_shaded = np.isin(cell_of_hour, shaded_cells)
    is_open = np.isin(cell_of_hour, open_cells) & (up <= up[is_shaded].max() + 0.2)
    open_share = np.nanmean(hours.clear_share[is_open]) if is_open.any() else 0.7
    share_by_cell = ratio(np.bincount(cell_of_hour, ghi), np.bincount(cell_of_hour, hours.clear))
    factor = ratio(1.1 * open_share, share_by_cell[cell_of_hour], 1)
    restored = np.minimum(ghi * factor, 1.05 * hours.clear)
    return np.where(is_shaded, np.maximum(restored, ghi), ghi)
