"""A series' radiation in W/m², and the test that no sky could have given more."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from catalog.errors import Advice, FileError
from catalog.ingest.identify.columns import clear_unit
from catalog.quality.clearness import USUAL_CLEARNESS, Clearness, fits_throughout
from catalog.quality.daily_sums import DailySums, daily_sums
from catalog.quality.diagnosis.evidence import Hours
from catalog.quality.diagnosis.readings import offset
from catalog.quality.diagnosis.sky_path import STEEP_LEAN_DEG, lean_of
from catalog.quality.diagnosis.spells import bright_spells
from catalog.readers.reading import RADIATION_ROLES, Notes, Place, Series, Values
from catalog.solar.plane.inverse import levelled
from catalog.terms.arrays import Array
from catalog.terms.calendar import DAY_S, iso_date
from catalog.terms.findings import LEFT_OUT, Correction, Finding, date_of
from catalog.terms.records import Records
from catalog.terms.units import LIGHT_UNITS, RARER_UNITS, USUAL_UNITS, W_M2, Unit

_LEAST_SOUND_DAYS = 14


@dataclass(frozen=True)
class RawSeries:
    """Records whose radiation is still as the file wrote it, for each `step_s` if an energy."""

    records: Records
    step_s: Array
    line: Array
    columns: Mapping[str, Values]
    latitude_deg: float
    longitude_deg: float
    plane: tuple[float, float] | None = None
    _sums: dict[tuple[Unit, float], DailySums] = field(default_factory=dict, init=False)

    @property
    def heading(self) -> str:
        return self.columns["ghi"].heading

    def ghi_in(self, unit: Unit) -> Records:
        """With GHI in W/m² on level ground."""
        records = self.records
        if np.any((factor := self.factor(unit)) != 1):
            records = replace(records, ghi=records.ghi * factor)
        position = self.latitude_deg, self.longitude_deg
        return levelled(records, *position, *self.plane) if self.plane else records

    def sums(self, unit: Unit, latitude_deg: float | None = None) -> DailySums:
        latitude_deg = self.latitude_deg if latitude_deg is None else latitude_deg
        if (key := (unit, latitude_deg)) not in self._sums:
            self._sums[key] = daily_sums(self.ghi_in(unit), latitude_deg, self.longitude_deg)
        return self._sums[key]

    def factor(self, unit: Unit) -> Array | float:
        """To W/m²."""
        if unit.per == "month":
            raise FileError(
                f"{unit} cannot be the unit of records shorter than a month. Give --unit.",
                column=self.heading,
            )
        return unit.to_w_m2(self.step_s)

    def fitting(self, units: Iterable[Unit]) -> list[Unit]:
        """Those that give a real climate. Of units that give the same values, the first."""
        distinct: list[Unit] = []
        for unit in units:
            if not any(np.allclose(self.factor(unit), self.factor(other)) for other in distinct):
                distinct.append(unit)
        return [u for u in distinct if fits_throughout(self.sums(u), self.latitude_deg)]


def in_w_m2(
    raw: RawSeries, stated: Unit | None, usual: Unit | None, notes: Notes
) -> tuple[Records, DailySums]:
    """`stated` is the user's unit, and `usual` the one that the format has if nothing is said."""
    own = raw.columns["ghi"].unit
    unit = stated or own or _inferred(raw, usual, notes)
    if stated and own and not np.allclose(raw.factor(stated), raw.factor(own)):
        notes.assume(f"The unit is {stated} as given, not the file's {own}.")
    sums = raw.sums(unit)
    _check(raw, unit, sums, notes)
    converted = {}
    for role in raw.columns.keys() & set(RADIATION_ROLES):
        column_unit = raw.columns[role].unit
        factor = raw.factor(unit if column_unit in (None, own) else column_unit or unit)
        if np.any(factor != 1):
            converted[role] = getattr(raw.records, role) * factor
    if raw.plane:
        converted["ghi"] = raw.ghi_in(unit).ghi
    return replace(raw.records, **converted), sums


def _inferred(raw: RawSeries, usual: Unit | None, notes: Notes) -> Unit:
    if usual and not raw.records.is_daily:
        clearness = Clearness.of(raw.sums(usual), raw.latitude_deg)
        if not clearness.is_unreal and not clearness.is_doubtful and not clearness.mean > 1:
            notes.assume(f"The unit is {usual}, as in every plain series.")
            return usual
        if clearness.mean > 1 and _is_real_but_for_spells(raw, usual):
            notes.assume(f"The unit is {usual}, but for the days that diagnosis names.")
            return usual
    fitting = raw.fitting(USUAL_UNITS)
    if len(fitting) == 1:
        notes.assume(f"No unit is stated; only {_spoken(fitting[0])} gives a real climate.")
        return fitting[0]
    if unit := _by_clear_skies(raw):
        notes.assume(f"No unit is stated; only in {_spoken(unit)} do clear days fit a clear sky.")
        return unit
    if not fitting and (raw.sums(W_M2).is_impossible() or np.nanmax(raw.records.ghi) <= 0):
        _check(raw, W_M2, raw.sums(W_M2), notes)
    cause = "several units give" if fitting else "none of W, Wh, kWh and MJ per m2 gives"
    advice = _unit_hint(raw) or Advice("Add --unit, and check --lat.")
    raise FileError(
        f"no unit is stated, and {cause} the clearness of a real climate. " + advice.text,
        column=raw.heading,
        ways=advice.ways,
    )


def _by_clear_skies(raw: RawSeries) -> Unit | None:
    if raw.plane:
        return None
    records, position = raw.records, (raw.latitude_deg, raw.longitude_deg)
    values = replace(raw.columns["ghi"], numbers=records.ghi)
    series = Series(Place(), raw.line, records.solar_middle_s(position[1]), {}, step_s=raw.step_s)
    return clear_unit(series, values, position)


def _check(raw: RawSeries, unit: Unit, sums: DailySums, notes: Notes) -> None:
    clearness = Clearness.of(sums, raw.latitude_deg)
    if sums.is_impossible() and not _is_real_but_for_spells(raw, unit):
        above = sums.ghi > sums.limit
        day = sums.day[above.argmax()]
        row = np.searchsorted(raw.records.solar_middle_s(raw.longitude_deg), day * DAY_S)
        times = sums.ghi[above].sum() / sums.limit[above].sum()
        advice = _way_out(raw, unit)
        raise FileError(
            f"in {unit}, {above.sum():,} of {len(above):,} days from {iso_date(day * DAY_S)} on "
            f"get more than reaches the top of the atmosphere, on average {times:.3g} times as "
            f"much. {advice.text}",
            ways=advice.ways,
            line=int(raw.line[min(row, len(raw.line) - 1)]),
            column=raw.heading,
        )
    if clearness.is_unreal or clearness.is_doubtful:
        advice = _unit_hint(raw) or Advice("Check --column and --unit.")
        cause = (
            f"in {unit}, the values are {clearness.mean:.1%} of what reaches the top of the "
            f"atmosphere, duller than any climate. {advice.text}"
        )
        if clearness.is_unreal:
            raise FileError(cause, line=int(raw.line[0]), column=raw.heading, ways=advice.ways)
        notes.warn(f'"{raw.heading}": {cause}')


def _without_spells(raw: RawSeries, unit: Unit) -> tuple[Hours, list[Finding]]:
    """What is left beside the spells that are far too bright, which diagnosis would deal with."""
    hours = Hours.of(raw.ghi_in(unit), (raw.latitude_deg, raw.longitude_deg))
    if not len(hours.records):
        return hours, []
    spells = [own.finding for own in offset(hours) if own.finding.handled == LEFT_OUT]
    if len((lit := hours.after([mend for own in spells for mend in own.mends])).records):
        spells += [own.finding for own in bright_spells(lit)]
    rest = hours.after([Correction(own.first_day, own.last_day, "leave-out") for own in spells])
    is_enough = len(rest.records) > 0.1 * len(hours.records) and len(rest.days) >= _LEAST_SOUND_DAYS
    return (rest, spells) if is_enough else (hours, [])


def _is_real_but_for_spells(raw: RawSeries, unit: Unit) -> bool:
    rest, spells = _without_spells(raw, unit)
    sums = daily_sums(rest.records, *rest.position)
    return bool(spells) and not sums.is_impossible() and fits_throughout(sums, raw.latitude_deg)


def _tilted_hint(raw: RawSeries, unit: Unit) -> Advice | None:
    rest, spells = _without_spells(raw, unit)
    if raw.plane or (found := lean_of(rest)) is None or found[1].tilt_deg < STEEP_LEAN_DEG:
        return None
    plane = found[1].tilt_deg, found[1].azimuth_deg
    sums = daily_sums(levelled(rest.records, *rest.position, *plane), *rest.position)
    if sums.is_impossible() or not fits_throughout(sums, raw.latitude_deg):
        return None
    besides = "".join(
        f" Besides, from {date_of(own.first_day)} to {date_of(own.last_day)}: {own.evidence}"
        for own in spells[:3]
    )
    advice = Advice.to_add(
        "The values fit a tilted sensor.", [("--plane", "{:g},{:g}".format(*plane))]
    )
    return advice._replace(text=advice.text + besides)


def _way_out(raw: RawSeries, unit: Unit) -> Advice:
    mirrored = raw.sums(unit, -raw.latitude_deg)
    if not mirrored.is_impossible() and Clearness.of(mirrored, raw.latitude_deg).is_real:
        return Advice.to_add(
            "The values fit the other hemisphere.", [("--lat", f"{-raw.latitude_deg:g}")]
        )
    if raw.records.is_daily and unit.is_power and 1 < raw.sums(unit).clearness * 1.4 < 2.6:
        return Advice(
            "They look like means over daylight only. Give each day's sum or its mean over 24 "
            "hours; if they are in another unit, add --unit."
        )
    return (
        _tilted_hint(raw, unit)
        or _unit_hint(raw)
        or Advice("Check --unit, --column, --lat and --lon.")
    )


def _unit_hint(raw: RawSeries) -> Advice | None:
    rarer = [own for own in RARER_UNITS if own not in LIGHT_UNITS or not raw.records.is_daily]
    if not (fitting := raw.fitting([*USUAL_UNITS, *rarer])):
        return None
    oddness = {
        own: abs(np.log(raw.sums(own).clearness / USUAL_CLEARNESS)) + 0.4 * rarity
        for rarity, own in enumerate(fitting)
    }
    fitting.sort(key=lambda own: oddness[own])
    ways = [("--unit", str(unit)) for unit in fitting]
    return Advice.to_add(f"The values fit {' or '.join(map(_spoken, fitting))}.", ways)


def _spoken(unit: Unit) -> str:
    return str(unit) if unit.is_power else f"{unit} per interval"
