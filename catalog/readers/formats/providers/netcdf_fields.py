"""One variable of a NetCDF file as a table of time steps by cells, after the CF conventions."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from catalog.errors import FileError
from catalog.readers.text.size_limits import MOST_LINES
from catalog.terms.arrays import Array

_MOST_GRID_CELLS = 30_000_000
_STEPS_AT_ONCE = 8784
_AXES = {"latitude": ("lat", "degrees_north"), "longitude": ("lon", "degrees_east")}
_VERSIONS = "expver"
"""ERA5 has its final and its preliminary months apart along this dimension."""


@dataclass(frozen=True)
class Field:
    dataset: Any
    variable: Any

    @property
    def name(self) -> str:
        return str(self.variable.name)

    @property
    def units(self) -> str:
        return str(getattr(self.variable, "units", ""))

    @property
    def about(self) -> str:
        return " ".join(str(self.dataset.getncattr(name))[:2000] for name in self.dataset.ncattrs())

    @property
    def cell_count(self) -> int:
        return math.prod(self._cell_shape)

    @property
    def is_grid(self) -> bool:
        return len(self._cell_shape) > 1

    def has_same_axes(self, other: "Field") -> bool:
        return bool(
            self.variable.shape == other.variable.shape
            and (self.dataset is other.dataset or np.array_equal(self._time[:], other._time[:]))
        )

    def times(self) -> tuple[Array, str | None]:
        """UTC seconds since 1970; and "middle" if the file bounds each step, as they then are."""
        import cftime

        time = self._time
        bounds = self.dataset.variables.get(getattr(time, "bounds", ""))
        numbers = np.ma.filled(time[:] if bounds is None else bounds[:].mean(axis=1), np.nan)
        calendar = str(getattr(time, "calendar", "standard")).lower()
        if calendar == "360_day" or np.isnan(numbers).any():
            raise FileError(
                "its times are not all real dates. Convert them to a standard calendar."
            )
        dates = cftime.num2date(numbers, time.units, calendar, only_use_cftime_datetimes=True)
        face_s = np.array([own.isoformat() for own in dates], "datetime64[ms]").astype(np.int64)
        return (face_s + 500) // 1000, None if bounds is None else "middle"

    @cached_property
    def positions(self) -> tuple[Array, Array]:
        """Of each cell. NaN if the file does not say."""
        if self.cell_count > _MOST_GRID_CELLS:
            raise FileError(f"the grid is past the limit of {_MOST_GRID_CELLS:,} cells. Cut it.")
        return self._coordinate("latitude"), self._coordinate("longitude")

    def values(self, cell: int | None) -> Array:
        """By time step and cell, or for that one cell. NaN is missing."""
        dimensions, steps = self.variable.dimensions, len(self._time)
        index: dict[str, slice] = {}
        if cell is not None:
            at = np.unravel_index(cell, self._cell_shape)
            index = {d: slice(i, i + 1) for d, i in zip(self._cell_dimensions, at, strict=True)}
        blocks = []
        for first in range(0, steps, _STEPS_AT_ONCE):
            index[self._time.dimensions[0]] = slice(first, first + _STEPS_AT_ONCE)
            block = self.variable[tuple(index.get(own, slice(None)) for own in dimensions)]
            block = np.ma.filled(block.astype(np.float32), np.nan)
            if _VERSIONS in dimensions:
                block = np.fmax.reduce(block, dimensions.index(_VERSIONS), keepdims=True)
            block = np.moveaxis(block, dimensions.index(self._time.dimensions[0]), 0)
            blocks.append(block.reshape(len(block), -1))
        return np.concatenate(blocks)

    @cached_property
    def _time(self) -> Any:
        for own in self.dataset.variables.values():
            is_axis = own.ndim == 1 and own.dimensions[0] in self.variable.dimensions
            if is_axis and " since " in str(getattr(own, "units", "")) and len(own):
                if len(own) > MOST_LINES:
                    raise FileError(f"the file is past the limit of {MOST_LINES:,} time steps.")
                return own
        raise FileError(f'"{self.name}" has no axis of time. Download a series of times.')

    @cached_property
    def _cell_dimensions(self) -> list[str]:
        others = (self._time.dimensions[0], _VERSIONS)
        return [own for own in self.variable.dimensions if own not in others]

    @cached_property
    def _cell_shape(self) -> list[int]:
        return [len(self.dataset.dimensions[own]) for own in self._cell_dimensions]

    def _coordinate(self, name: str) -> Array:
        short, units = _AXES[name]
        for own in self.dataset.variables.values():
            is_it = own.name.lower() in (name, short) or getattr(own, "units", "") == units
            if is_it and list(own.dimensions) == [
                d for d in self._cell_dimensions if d in own.dimensions
            ]:
                sizes = dict(zip(own.dimensions, own.shape, strict=True))
                degrees = np.ma.filled(np.ma.asarray(own[...]).astype(float), np.nan)
                degrees = degrees.reshape([sizes.get(d, 1) for d in self._cell_dimensions])
                return np.broadcast_to(degrees, self._cell_shape).ravel()
        if self.cell_count > 1:
            raise FileError(f"the cells have no {name}. Add that coordinate to the file.")
        return np.full(1, np.nan)
