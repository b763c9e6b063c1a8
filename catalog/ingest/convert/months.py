"""Convert monthly values to kWh/m² a day, and refuse those that no sky could have given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.errors import Advice, FileError, Flags
from catalog.quality.clearness import CLEAREST, USUAL_CLEARNESS, Clearness
from catalog.readers.reading import Months, Notes
from catalog.solar.search.objective import TWILIGHT_KWH_M2_DAY
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, days_in
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import MONTHS
from catalog.timeseries.units import Unit, parse_unit

USUAL_MONTHLY_UNITS = [
    parse_unit(name)
    for name in ("kWh/m2/day", "MJ/m2/day", "Wh/m2/day", "W/m2", "kWh/m2/month", "MJ/m2/month")
]
RARER_MONTHLY_UNITS = [
    parse_unit(name)
    for name in ("kJ/m2/day", "J/cm2/day", "langley/day", "Btu/ft2/day", "J/m2/day")
] + [parse_unit(name) for name in ("Wh/m2/month", "J/cm2/month")]
_PER_DAY = {"minute": 1440, "hour": 24, "day": 1}
_KWH_J = 3.6e6
_DAYS_PER_MONTH = 30.5
_MOST_DHI_TO_GHI, _DHI_ROUNDING_KWH_M2_DAY = 1.02, 0.01
"""DHI may exceed GHI by this factor and this amount, as rounded figures do. It is then cut."""
_LEAST_CLEARNESS_OF_MONTH_SUMS = 4 * CLEAREST
"""Values that would be this clear as the sums of a day are the sums of a month."""


def to_kwh_m2_day(unit: Unit, days: Array) -> Array | float:
    """Return the factor to kWh/m² a day, for months of that many days.

    An energy without a period is taken as a day's.
    """
    if unit.is_power:
        return unit.size * DAY_S / _KWH_J
    return unit.size / _KWH_J * (1 / days if unit.per == "month" else _PER_DAY[unit.per or "day"])


@dataclass(frozen=True)
class _Raw:
    """Monthly rows as the file wrote them, all in one unit that is yet to be applied."""

    rows: MonthRows
    line: Array
    latitude_deg: Array

    @cached_property
    def days(self) -> Array:
        return days_in(self.rows.year, self.rows.month)

    @cached_property
    def extraterrestrial(self) -> Array:
        latitudes, row = np.unique(self.latitude_deg, return_inverse=True)
        return extraterrestrial_kwh_m2_day(latitudes)[row, self.rows.month - 1]

    def factor(self, unit: Unit) -> Array | float:
        return to_kwh_m2_day(unit, self.days)

    def excess(self, unit: Unit) -> Array:
        """Return which months exceed, in that unit, what reaches the top of the atmosphere."""
        limit = self.extraterrestrial + TWILIGHT_KWH_M2_DAY
        return self.rows.ghi * self.factor(unit) > limit + 1e-9

    def clearness(self, unit: Unit) -> Clearness:
        mean = ratio((self.rows.ghi * self.factor(unit)).sum(), self.extraterrestrial.sum(), np.nan)
        days = _DAYS_PER_MONTH * len(np.unique(self.rows.month))
        return Clearness(float(mean), days, float(np.abs(self.latitude_deg).max()))

    def fitting(self, units: Sequence[Unit]) -> list[Unit]:
        """Return those of the units in which the values have the clearness of a real climate."""
        return [unit for unit in units if self.clearness(unit).is_real]


def means_of(
    months: Months, latitude_deg: Array, stated: Unit | None, notes: Notes
) -> tuple[MonthRows, Array]:
    """Return the rows that have a value, in kWh/m² a day, and their lines.

    `latitude_deg` has a value for each of the table's places, which `rows.owner` indexes.
    """
    has_value = ~np.isnan(months.rows.ghi)
    if not has_value.any():
        raise FileError(
            "every value of the radiation is missing. Fill them in, or name another column with "
            "--column ghi=NAME.",
            line=int(months.line[0]),
        )
    rows, line = months.rows[has_value], months.line[has_value]
    _require(rows.ghi >= 0, rows, line, "the radiation is negative. Correct it, or leave it blank")
    units = list(dict.fromkeys(months.units))
    if stated and set(units) - {None, stated}:
        notes.assume(f"The unit is {stated} as given, whatever the file says.")
    unit_of_row = np.array([units.index(unit) for unit in months.units])[rows.owner]
    ghi, dhi = np.empty((2, len(rows)))
    for index, unit_in_file in enumerate(units):
        if (has_unit := unit_of_row == index).any():
            raw = _Raw(rows[has_unit], line[has_unit], latitude_deg[rows.owner[has_unit]])
            if (named_unit := stated or unit_in_file) is None:
                raise FileError("no unit is stated. Add --unit.", line=int(raw.line[0]))
            unit = _with_period(raw, named_unit, notes)
            _check_not_too_bright(raw, unit)
            _check_not_too_dull(raw, unit, notes)
            dhi_unit = unit
            if months.dhi_unit and months.dhi_unit != unit_in_file:
                dhi_unit = replace(months.dhi_unit, per=months.dhi_unit.per or unit.per)
            ghi[has_unit] = raw.rows.ghi * raw.factor(unit)
            dhi[has_unit] = raw.rows.dhi * raw.factor(dhi_unit)
    _require(
        ~(dhi > _MOST_DHI_TO_GHI * ghi + _DHI_ROUNDING_KWH_M2_DAY) & ~(dhi < 0),
        rows,
        line,
        "the diffuse part is not between zero and the global radiation. Correct it, or leave it "
        "out with --column dhi=",
        ("--column", "dhi="),
    )
    _require(
        ~(rows.albedo < 0) & ~(rows.albedo > 1),
        rows,
        line,
        "the albedo is not from 0 to 1. Correct it, or leave it blank",
    )
    return replace(rows, ghi=ghi, dhi=np.minimum(dhi, ghi)), line


def mean_ghi_by_place(rows: MonthRows, owner_count: int) -> Array:
    """Return each place's mean GHI in kWh/m² a day, with each month weighted by its days."""
    days = days_in(rows.year, rows.month)
    total = np.bincount(rows.owner, rows.ghi * days, owner_count)
    return ratio(total, np.bincount(rows.owner, days, owner_count), np.nan)


def _with_period(raw: _Raw, unit: Unit, notes: Notes) -> Unit:
    """Return the unit with the period that the values show, if it is an energy that names none."""
    if unit.is_power or unit.per:
        return unit
    # A month's sum is thirty times a day's, so only one of them can be physical.
    daily = replace(unit, per="day")
    is_monthly = raw.clearness(daily).mean > _LEAST_CLEARNESS_OF_MONTH_SUMS
    chosen = replace(unit, per="month") if is_monthly else daily
    notes.assume(f"{unit} is a {chosen.per}'s sum: nothing else is physical.")
    return chosen


def tell_as_read(rows: MonthRows, notes: Notes) -> None:
    """Note the twelve means, so that a person can check them at a glance.

    Nothing is said of a table of several sites, which would bury the other notes.
    """
    if len(site_indices := np.unique(rows.owner)) > 1:
        return
    means = rows.by_calendar_month(site_indices).ghi[0]
    listed = ", ".join(
        f"{name} {'none' if np.isnan(mean) else f'{mean:.2f}'}"
        for name, mean in zip(MONTHS, means, strict=True)
    )
    first, last = rows.year.min(), rows.year.max()
    years = f", the means of {first} to {last}" if 0 < first < last else ""
    notes.assume(f"Read as {listed} kWh/m² a day{years}.")


def _check_not_too_bright(raw: _Raw, unit: Unit) -> None:
    """Refuse the first month with more than reaches the top of the atmosphere."""
    if (excess := raw.excess(unit)).any():
        row = int(excess.argmax())
        site = _of_site(raw, raw.rows.owner[row])
        mirrored = replace(site, latitude_deg=-site.latitude_deg)
        way_out = Advice("Correct the value, or check the latitude and --unit.")
        if not site.clearness(unit).is_real:
            way_out = _unit_hint(site) or way_out
        elif not mirrored.excess(unit).any() and site.excess(unit).sum() > 1:
            way_out = Advice(
                "The values fit the other hemisphere: check the sign of the latitude (--lat).",
                [("--lat", f"{-raw.latitude_deg[row]:g}")],
            )
        raise FileError(
            f"{_month_name(raw.rows, row)} has {raw.rows.ghi[row]:g} {unit}, and only "
            f"{(raw.extraterrestrial / raw.factor(unit))[row]:.4g} reach the top of the atmosphere "
            f"at latitude {raw.latitude_deg[row]:g}. {way_out.text}",
            ways=way_out.ways,
            line=int(raw.line[row]),
        )


def _check_not_too_dull(raw: _Raw, unit: Unit, notes: Notes) -> None:
    """Refuse the dullest site, or warn of it, if it is duller than any climate."""
    site_of_row = raw.rows.owner
    clearness_by_site = ratio(
        np.bincount(site_of_row, raw.rows.ghi * raw.factor(unit)),
        np.bincount(site_of_row, raw.extraterrestrial),
        1,
    )
    dullest = _of_site(raw, int(clearness_by_site.argmin()))
    if not len(dullest.rows) or not (clearness := dullest.clearness(unit)).is_doubtful:
        return
    advice = _unit_hint(dullest) or Advice("Check them and --unit.")
    cause = (
        f"in {unit}, the values are {clearness.mean:.1%} of what reaches the top of the "
        f"atmosphere, duller than any climate."
    )
    if clearness.is_unreal:
        raise FileError(f"{cause} {advice.text}", line=int(dullest.line[0]), ways=advice.ways)
    where = f"{notes.line_noun.capitalize()} {dullest.line[0]}"
    notes.warn(f"{where}: {cause} Results use them as they are. {advice.text}")


def _of_site(raw: _Raw, site_index: int) -> _Raw:
    is_of_site = raw.rows.owner == site_index
    return _Raw(raw.rows[is_of_site], raw.line[is_of_site], raw.latitude_deg[is_of_site])


def _unit_hint(raw: _Raw) -> Advice | None:
    """Return the advice to try the units that give a real climate, or None if none does."""
    if not (fitting := raw.fitting(USUAL_MONTHLY_UNITS) or raw.fitting(RARER_MONTHLY_UNITS)):
        return None
    fitting.sort(key=lambda candidate: abs(np.log(raw.clearness(candidate).mean / USUAL_CLEARNESS)))
    ways = [("--unit", str(unit)) for unit in fitting]
    return Advice.to_add(f"The values fit {' or '.join(map(str, fitting))}.", ways)


def _require(valid: Array, rows: MonthRows, line: Array, cause: str, *ways: Flags) -> None:
    """Refuse the first row that is not `valid`, for that cause."""
    if not valid.all():
        row = int(valid.argmin())
        raise FileError(f"in {_month_name(rows, row)} {cause}.", line=int(line[row]), ways=ways)


def _month_name(rows: MonthRows, row: int) -> str:
    return f"{MONTHS[rows.month[row] - 1]} {rows.year[row] or ''}".strip()
