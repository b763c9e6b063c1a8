"""Monthly means of many sites or datasets, as the core and the store exchange them."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.timeseries.arrays import Array, ratio

MONTH_VALUE_FIELDS = ("ghi", "dhi", "albedo", "temperature")


@dataclass(frozen=True)
class MonthRows:
    """Radiation in kWh/m² a day, temperature in °C; NaN is missing. Year 0 is the long term.

    `owner` is a whole number that says whose row it is.
    """

    owner: Array
    year: Array
    month: Array
    ghi: Array
    dhi: Array
    albedo: Array
    temperature: Array
    coverage: Array

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, which: Array | slice | int) -> "MonthRows":
        return MonthRows(*(column[which] for column in self.columns()))

    def columns(self) -> list[Array]:
        return list(vars(self).values())

    @classmethod
    def joined(cls, *parts: "MonthRows") -> "MonthRows":
        return cls(*map(np.concatenate, zip(*(part.columns() for part in parts), strict=True)))

    @property
    def key(self) -> Array:
        """One number for owner, year and month."""
        return (self.owner * 10_000 + self.year) * 12 + self.month - 1

    def owned_by(self, owners: Array) -> "MonthRows":
        """Return the rows with each `owner` i replaced by `owners[i]`."""
        return replace(self, owner=owners[self.owner])

    def by_calendar_month(self, owners: Array) -> "MonthRows":
        """Return the mean over the years, with a row for each of `owners` and 12 columns."""
        order = np.argsort(owners)
        cell = order[np.searchsorted(owners, self.owner, sorter=order)] * 12 + self.month - 1

        def mean(values: Array) -> Array:
            known = ~np.isnan(values)
            sums = np.bincount(cell[known], values[known], len(owners) * 12)
            return ratio(sums, np.bincount(cell[known], minlength=len(sums)), np.nan).reshape(
                -1, 12
            )

        ghi = mean(self.ghi)
        # Where only some years give the diffuse part, its share carries over, not its amount.
        ghi_with_dhi = mean(np.where(np.isnan(self.dhi), np.nan, self.ghi))
        dhi = mean(self.dhi) * ratio(ghi, ghi_with_dhi, 1)
        owner, month = np.meshgrid(owners, np.arange(1, 13), indexing="ij")
        rest = mean(self.albedo), mean(self.temperature), np.nan_to_num(mean(self.coverage))
        return MonthRows(owner, 0 * month, month, ghi, dhi, *rest)

    def flattened(self) -> "MonthRows":
        return MonthRows(*(column.ravel() for column in self.columns()))


def month_masks(flags: Array) -> list[int]:
    """Return each row of twelve truth values as one integer, whose bit 0 is January."""
    return list((flags @ (1 << np.arange(12))).tolist())


def month_flags(month_mask: Array | int) -> Array:
    """Return twelve truth values along a new last axis: the inverse of `month_masks`."""
    return np.asarray(month_mask)[..., None] >> np.arange(12) & 1 > 0
