"""Presents one NetCDF variable as a table of time steps by cells, after the CF conventions."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from catalog.errors import FileError
from catalog.readers.formats.providers.netcdf.times import Steps, is_time_axis, steps_of
from catalog.readers.text.size_limits import MOST_LINES
from catalog.timeseries.arrays import Array

_MOST_GRID_CELLS = 30_000_000
_STEPS_AT_ONCE = 8784
_AXES = {"latitude": ("lat", "degrees_north"), "longitude": ("lon", "degrees_east")}
_VERSIONS = "expver"
"""ERA5 has its final and its preliminary months apart along this dimension."""
_MEMBERS = ("number", "realization", "member")


@dataclass(frozen=True)
class Field:
    """A variable with the open file that holds it, both as netCDF4 gives them."""

    dataset: Any
    variable: Any

    @property
    def name(self) -> str:
        return str(self.variable.name)

    @property
    def units(self) -> str:
        return self.attribute("units")

    @property
    def about(self) -> str:
        """The file's global attributes, as one text."""
        return " ".join(str(self.dataset.getncattr(name))[:2000] for name in self.dataset.ncattrs())

    @property
    def cell_count(self) -> int:
        return math.prod(self._cell_shape)

    @property
    def is_grid(self) -> bool:
        return len(self._cell_shape) > 1

    @property
    def member_count(self) -> int:
        """The number of members of an ensemble, whose mean is what `values` gives."""
        sizes = zip(self.variable.dimensions, self.variable.shape, strict=True)
        return math.prod(size for name, size in sizes if name in _MEMBERS)

    @property
    def counts_days(self) -> bool:
        return str(getattr(self._time, "units", "")).lower().startswith("day")

    def attribute(self, name: str) -> str:
        return str(getattr(self.variable, name, "")).strip()

    @cached_property
    def steps(self) -> Steps:
        return steps_of(self._time, self.dataset)

    @cached_property
    def layers(self) -> str | None:
        """The name of an axis, such as height, along which one place has several values."""
        placed = {d for name in _AXES for d in getattr(self._axis(name), "dimensions", ())}
        sizes = zip(self._cell_dimensions, self._cell_shape, strict=True)
        return next((name for name, size in sizes if size > 1 and name not in placed), None)

    @cached_property
    def positions(self) -> tuple[Array, Array]:
        """The latitude and longitude of each cell, or NaN if the file does not say."""
        if self.cell_count > _MOST_GRID_CELLS:
            raise FileError(f"the grid is past the limit of {_MOST_GRID_CELLS:,} cells. Cut it.")
        return self._coordinate("latitude"), self._coordinate("longitude")

    def values(self, cell: int | None) -> Array:
        """Return a table of time steps by cells, or by that one cell. NaN is missing."""
        dimensions, steps = self.variable.dimensions, len(self._time)
        index: dict[str, slice] = {}
        if cell is not None:
            at = np.unravel_index(cell, self._cell_shape)
            index = {d: slice(i, i + 1) for d, i in zip(self._cell_dimensions, at, strict=True)}
        blocks = []
        for first in range(0, steps, _STEPS_AT_ONCE):
            index[self._time.dimensions[0]] = slice(first, first + _STEPS_AT_ONCE)
            block = self.variable[tuple(index.get(name, slice(None)) for name in dimensions)]
            block = np.ma.filled(block.astype(np.float32), np.nan)
            if _VERSIONS in dimensions:
                block = np.fmax.reduce(block, dimensions.index(_VERSIONS), keepdims=True)
            if self.member_count > 1:
                members = tuple(at for at, name in enumerate(dimensions) if name in _MEMBERS)
                block = block.mean(members, keepdims=True)
            block = np.moveaxis(block, dimensions.index(self._time.dimensions[0]), 0)
            blocks.append(block.reshape(len(block), -1))
        table = np.concatenate(blocks)
        return table if len(self.steps.rows) == steps else table[self.steps.rows]

    @cached_property
    def _time(self) -> Any:
        axes = [
            axis
            for axis in self.dataset.variables.values()
            if axis.ndim == 1 and axis.dimensions[0] in self.variable.dimensions
            if len(axis) and is_time_axis(axis)
        ]
        if not axes:
            raise FileError(f'"{self.name}" has no axis of time. Download a series of times.')
        # A forecast also has the time at which it was started.
        time = max(axes, key=lambda axis: (axis.name == "valid_time", axis.name in axis.dimensions))
        if len(time) > MOST_LINES:
            raise FileError(f"the file is past the limit of {MOST_LINES:,} time steps. Split it.")
        return time

    @cached_property
    def _cell_dimensions(self) -> list[str]:
        others = (self._time.dimensions[0], _VERSIONS, *_MEMBERS)
        return [name for name in self.variable.dimensions if name not in others]

    @cached_property
    def _cell_shape(self) -> list[int]:
        return [len(self.dataset.dimensions[name]) for name in self._cell_dimensions]

    def _axis(self, name: str) -> Any:
        short, units = _AXES[name]
        for axis in self.dataset.variables.values():
            is_named = axis.name.lower() in (name, short)
            has_unit = str(getattr(axis, "units", "")) == units
            shared = [d for d in self._cell_dimensions if d in axis.dimensions]
            if (is_named or has_unit) and list(axis.dimensions) == shared:
                return axis
        if self.cell_count > 1:
            raise FileError(f"the cells have no {name}. Add that coordinate to the file.")
        return None

    def _coordinate(self, name: str) -> Array:
        if (axis := self._axis(name)) is None:
            return np.full(1, np.nan)
        sizes = dict(zip(axis.dimensions, axis.shape, strict=True))
        degrees = np.ma.filled(np.ma.asarray(axis[...]).astype(float), np.nan)
        degrees = degrees.reshape([sizes.get(d, 1) for d in self._cell_dimensions])
        return np.broadcast_to(degrees, self._cell_shape).ravel()
