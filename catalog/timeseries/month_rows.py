"""Monthly means of many sites or datasets, as the core and the store exchange them."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.timeseries.arrays import Array, ratio

MONTH_VALUE_FIELDS = ("ghi", "dhi", "albedo", "temperature")


@dataclass(frozen=True)
class MonthRows:
    """Monthly means as columns of equal shape, in which NaN is missing.

    Radiation is in kWh/m² a day, and temperature in °C. Year 0 is the long term, and months count
    from 1. `owner` is a whole number that says whose row it is: usually a dataset's id, or an index
    into a list of sites.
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
        """One number for each row that is unique to its owner, year and month, and sorts so."""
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
            counts = np.bincount(cell[known], minlength=len(sums))
            return ratio(sums, counts, np.nan).reshape(-1, 12)

        ghi = mean(self.ghi)
        # Where only some years give the diffuse part, its share carries over, not its amount.
        ghi_with_dhi = mean(np.where(np.isnan(self.dhi), np.nan, self.ghi))
        dhi = mean(self.dhi) * ratio(ghi, ghi_with_dhi, 1)
        owner, month = np.meshgrid(owners, np.arange(1, 13), indexing="ij")
        return MonthRows(
            owner=owner,
            year=np.zeros_like(month),
            month=month,
            ghi=ghi,
            dhi=dhi,
            albedo=mean(self.albedo),
            temperature=mean(self.temperature),
            coverage=np.nan_to_num(mean(self.coverage)),
        )

    def flattened(self) -> "MonthRows":
        """Return the result of `by_calendar_month` with a row for each month again."""
        return MonthRows(*(column.ravel() for column in self.columns()))


def month_masks(flags: Array) -> list[int]:
    """Return each row of twelve truth values as one integer, whose bit 0 is January."""
    return list((flags @ (1 << np.arange(12))).tolist())


def month_flags(month_mask: Array | int) -> Array:
    """Return twelve truth values along a new last axis: the inverse of `month_masks`."""
    bits = (np.asarray(month_mask)[..., None] >> np.arange(12)) & 1
    return bits > 0
