"""Hold the map's sites, and sort them into the classes of tilt or health that colour them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from catalog.pictures.health_states import HEALTH_COLOURS
from catalog.quality.findings import DOUBTFUL, FAULTY, SOUND
from catalog.query.network_health import NOT_EXAMINED
from catalog.store.network import SiteHealth
from catalog.timeseries.arrays import Array, ratio

# Viridis, light to dark: readable by colour-blind people, and in grey.
_COLOURS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")
_DARK = "#9aa3ab"
"""A site that gets no light in the period, and so has no best tilt, has this colour."""
_BEST_TO_WORST = (NOT_EXAMINED, SOUND, DOUBTFUL, FAULTY)


class Shade(NamedTuple):
    """The colour and the label of one class of sites.

    Those with a higher `emphasis` are drawn larger, and above the others.
    """

    colour: str
    label: str
    emphasis: int = 0


class MapPoints(ABC):
    """The sites of a map. Each of the `rows` begins with a site's slug, name and position."""

    shades: Sequence[Shade]
    classes: Array
    """This holds an index into `shades` for each site."""

    def __init__(self, rows: Sequence[tuple[Any, ...]]) -> None:
        self.rows = rows
        self.latitude, self.longitude = np.array([row[2:4] for row in rows], float).reshape(-1, 2).T

    @abstractmethod
    def cell_classes(self, seen: Array, cell: Array) -> Array:
        """Return the class of each cell, where site `seen[i]` lies in cell `cell[i]`."""

    @abstractmethod
    def legend(self, seen: Array) -> list[Shade]:
        """Return the legend for a view that holds the sites `seen`."""

    @abstractmethod
    def facts(self, index: int) -> dict[str, Any]:
        """Return what a site's dot tells beside its name."""


class Points(MapPoints):
    """Sites coloured by tilt. The rows end in a tilt and an azimuth. A cell shows the mean."""

    def __init__(self, rows: Sequence[tuple[Any, ...]]) -> None:
        super().__init__(rows)
        self.tilt = np.array([row[4] for row in rows], float)
        self._edges = edges = _class_edges(self.tilt[~np.isnan(self.tilt)])
        picked = np.linspace(0, len(_COLOURS) - 1, len(edges) - 1).round().astype(int)
        self.shades = [
            Shade(_COLOURS[index], f"{low:g}–{high:g}°")
            for index, low, high in zip(picked, edges, edges[1:], strict=False)
        ] + [Shade(_DARK, "dark")]
        self.classes = self._classes_of(self.tilt)

    def cell_classes(self, seen: Array, cell: Array) -> Array:
        tilt = self.tilt[seen]
        sums, counts = np.bincount(cell, np.nan_to_num(tilt)), np.bincount(cell, ~np.isnan(tilt))
        return self._classes_of(ratio(sums, counts, np.nan))

    def legend(self, seen: Array) -> list[Shade]:
        return list(self.shades if np.isnan(self.tilt).any() else self.shades[:-1])

    def facts(self, index: int) -> dict[str, Any]:
        return dict(zip(("tilt_deg", "azimuth_deg"), self.rows[index][4:], strict=True))

    def _classes_of(self, tilt_deg: Array) -> Array:
        lit_classes = np.searchsorted(self._edges[1:-1], tilt_deg, "right")
        return np.where(np.isnan(tilt_deg), len(self._edges) - 1, lit_classes)


class HealthPoints(MapPoints):
    """Sites coloured by health. A cell shows its worst site, so that none hides among the sound."""

    shades = tuple(
        Shade(HEALTH_COLOURS[health], health, {DOUBTFUL: 1, FAULTY: 2}.get(health, 0))
        for health in _BEST_TO_WORST
    )

    def __init__(self, rows: Sequence[SiteHealth]) -> None:
        super().__init__(rows)
        ranks = [_BEST_TO_WORST.index(row.health or NOT_EXAMINED) for row in rows]
        self.classes = np.array(ranks, int)

    def cell_classes(self, seen: Array, cell: Array) -> Array:
        worst = np.zeros(cell.max() + 1, int)
        np.maximum.at(worst, cell, self.classes[seen])
        return worst

    def legend(self, seen: Array) -> list[Shade]:
        counts = np.bincount(self.classes[seen], minlength=len(self.shades))
        return [
            shade._replace(label=f"{shade.label}: {count:,}")
            for shade, count in zip(self.shades[::-1], counts[::-1], strict=True)
            if count or shade.label != NOT_EXAMINED
        ]

    def facts(self, index: int) -> dict[str, Any]:
        return {"health": _BEST_TO_WORST[self.classes[index]]}


def _class_edges(tilt_deg: Array) -> Array:
    """Return the edges of the finest round classes of tilt for which there are colours enough."""
    low, high = (tilt_deg.min(), tilt_deg.max()) if len(tilt_deg) else (0, 90)
    for step in (1, 2, 5, 10, 15):
        first = min(math.floor(low / step), 90 // step - 1)
        edges = step * np.arange(first, max(math.ceil(high / step), first + 1) + 1)
        if len(edges) <= len(_COLOURS) + 1:
            break
    return edges
