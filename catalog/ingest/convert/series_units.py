"""Convert a series' radiation to W/m², and refuse values that no sky could have given."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from catalog.errors import Advice, Cause, FileError
from catalog.geo.geocode import countries_at
from catalog.ingest.identify.columns import clear_unit
from catalog.ingest.identify.unit_ranking import (
    CLEAR_LEAD,
    are_too_alike,
    is_rare,
    spoken_unit,
    unit_misfit,
    what_each_gives,
)
from catalog.quality.clearness import Clearness, fits_throughout
from catalog.quality.climate_fit import ClimateFit
from catalog.quality.daily_sums import DailySums, daily_sums
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.diagnosis.readings import offset
from catalog.quality.diagnosis.sky_path import STEEP_LEAN_DEG, lean_of
from catalog.quality.diagnosis.spells import bright_spells
from catalog.quality.findings import LEFT_OUT, Correction, Finding, date_of
from catalog.readers.reading import RADIATION_ROLES, Notes, Place, Series, Values
from catalog.solar.plane.inverse import levelled
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, iso_date
from catalog.timeseries.records import Records
from catalog.timeseries.units import LIGHT_UNITS, RARER_UNITS, USUAL_UNITS, W_M2, Unit
from catalog.yardstick.expectation import Range

_LEAST_SOUND_DAYS, _LEAST_SOUND_SHARE = 14, 0.1
"""So many days, and this share of the records, must be left to judge a unit without the faults."""
_MOST_SPELLS_NAMED = 3
_OVER_DAYLIGHT = Range(1.55, 2.3)
"""Daylight lasts half the day, so means over it are about twice the climate's."""
_LEAST_DAYS_FOR_CLIMATE = 28
"""The weather of fewer days can halve the light, so the climate cannot choose their unit."""


@dataclass(frozen=True)
class RawSeries:
    """Records whose radiation is still in the file's unit. An energy is the sum over `step_s`."""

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

    @property
    def position(self) -> tuple[float, float]:
        return self.latitude_deg, self.longitude_deg

    @cached_property
    def usual_step_s(self) -> float:
        return float(np.median(self.step_s[:: len(self.step_s) // 10_000 + 1]))

    @cached_property
    def _has_one_step(self) -> bool:
        return not np.ptp(self.step_s)

    def ghi_in(self, unit: Unit) -> Records:
        """Return the records with GHI in W/m² on level ground, if they are in that unit."""
        records = self.records
        if np.any((factor := self.factor(unit)) != 1):
            records = replace(records, ghi=records.ghi * factor)
        return levelled(records, *self.position, *self.plane) if self.plane else records

    def sums(self, unit: Unit, latitude_deg: float | None = None) -> DailySums:
        """Return the daily sums if the values are in that unit, here or at another latitude."""
        latitude_deg = self.latitude_deg if latitude_deg is None else latitude_deg
        if (key := (unit, latitude_deg)) not in self._sums:
            self._sums[key] = self._summed(unit, latitude_deg)
        return self._sums[key]

    def _summed(self, unit: Unit, latitude_deg: float) -> DailySums:
        """Work out the daily sums. Units that differ by one factor share one pass."""
        if unit == W_M2 or self.plane or not (unit.is_power or self._has_one_step):
            return daily_sums(self.ghi_in(unit), latitude_deg, self.longitude_deg)
        in_w_m2 = self.sums(W_M2, latitude_deg)
        return replace(in_w_m2, ghi=in_w_m2.ghi * np.ravel(self.factor(unit))[0])

    def climate_fit(self, unit: Unit, latitude_deg: float | None = None) -> ClimateFit:
        """Return how the values in that unit fit the climate, here or at another latitude."""
        latitude_deg = self.latitude_deg if latitude_deg is None else latitude_deg
        return ClimateFit.of(self.sums(unit, latitude_deg), (latitude_deg, self.longitude_deg))

    def factor(self, unit: Unit) -> Array | float:
        """Return the factor from that unit to W/m²."""
        if unit.per == "month":
            raise FileError(
                f"{unit} cannot be the unit of records shorter than a month. Give --unit.",
                column=self.heading,
            )
        return unit.to_w_m2(self.step_s)

    def fitting(self, units: Iterable[Unit]) -> list[Unit]:
        """Return the units that give a real climate. Of those with equal values, the first."""
        distinct: list[Unit] = []
        for unit in units:
            if not fits_throughout(self.sums(unit), self.latitude_deg):
                continue
            if not any(np.allclose(self.factor(unit), self.factor(other)) for other in distinct):
                distinct.append(unit)
        return distinct

    def unlikeliness(self, unit: Unit) -> float:
        """Return what speaks against a unit: its distance from the climate, and its rarity."""
        off_climate = float(np.nan_to_num(abs(np.log(self.climate_fit(unit).level))))
        return off_climate + unit_misfit(unit, self.usual_step_s)

    def ranked_units(self) -> list[Unit]:
        """Return the units that give a real climate, the likeliest first."""
        rarer = [
            unit for unit in RARER_UNITS if unit not in LIGHT_UNITS or not self.records.is_daily
        ]
        return sorted(self.fitting([*USUAL_UNITS, *rarer]), key=self.unlikeliness)

    def figures(self, units: Sequence[Unit]) -> str:
        """Return a sentence with the daily mean that each unit gives, and the climate's."""
        means = [(spoken_unit(unit), self.climate_fit(unit).kwh_m2_day) for unit in units]
        return what_each_gives(means, self.climate_fit(units[0]).climate_kwh_m2_day)


def unit_of_series(raw: RawSeries, stated: Unit | None, usual: Unit | None, notes: Notes) -> Unit:
    """Return the unit of GHI: the user's, or else the file's, or else one that the values show.

    `stated` is the user's unit, and `usual` the one that the format has if nothing is said.
    """
    in_file = raw.columns["ghi"].unit
    if stated and in_file and not np.allclose(raw.factor(stated), raw.factor(in_file)):
        notes.assume(f"The unit is {stated} as given, not the file's {in_file}.")
    return stated or in_file or _inferred(raw, usual, notes)


def in_w_m2(raw: RawSeries, unit: Unit) -> Records:
    """Return the records in W/m². `unit` is that of GHI, and of the parts that state no other."""
    in_file = raw.columns["ghi"].unit
    converted = {}
    for role in raw.columns.keys() & set(RADIATION_ROLES):
        column_unit = raw.columns[role].unit
        factor = raw.factor(column_unit if column_unit and column_unit != in_file else unit)
        if np.any(factor != 1):
            converted[role] = getattr(raw.records, role) * factor
    if raw.plane:
        converted["ghi"] = raw.ghi_in(unit).ghi
    return replace(raw.records, **converted)


def _inferred(raw: RawSeries, usual: Unit | None, notes: Notes) -> Unit:
    """Return the unit that the values show, or refuse the file if they show none clearly."""
    if usual and not raw.records.is_daily:
        clearness = Clearness.of(raw.sums(usual), raw.latitude_deg)
        if not clearness.is_unreal and not clearness.is_doubtful and not clearness.mean > 1:
            notes.assume(f"The unit is {usual}, as in every plain series.")
            return usual
        if clearness.mean > 1 and _is_real_but_for_spells(raw, usual):
            notes.assume(f"The unit is {usual}, but for the days that diagnosis names.")
            return usual
    ranked = raw.ranked_units()
    if winner := _clear_winner(raw, ranked) or _by_clear_skies(raw, ranked):
        rivals = [unit for unit in ranked if not np.allclose(raw.factor(unit), raw.factor(winner))]
        why = f"only {spoken_unit(winner)} gives a real climate."
        if rivals or not ranked:
            figures = raw.figures([winner, *rivals])
            why = f"{spoken_unit(winner)} fits best (--unit names another). {figures}"
        notes.assume(f"No unit is stated; {why}")
        return winner
    if not ranked and (raw.sums(W_M2).is_impossible() or np.nanmax(raw.records.ghi) <= 0):
        check_daily_sums(raw, W_M2, notes)
    raise _unit_question(raw, ranked)


def _unit_question(raw: RawSeries, ranked: Sequence[Unit]) -> FileError:
    """Return the refusal of a series whose unit is neither stated nor clear from its values."""
    cause = "the sky does not settle it" if ranked else "none gives the clearness of a real climate"
    advice = _unit_hint(raw) or Advice("Add --unit, or name another column with --column.")
    if raw.records.is_daily and not _OVER_DAYLIGHT.side(level := raw.climate_fit(W_M2).level):
        text = (
            f"In W/m2 they are {level:.1f} times the climate, as means over daylight would be. "
            f"If they are, add --unit W/m2. {advice.text}"
        )
        advice = Advice(text, [("--unit", "W/m2"), *advice.ways])
    return FileError(
        f"no unit is stated, and {cause}. {advice.text}",
        column=raw.heading,
        ways=advice.ways,
        group=Cause.NO_UNIT,
    )


def _clear_winner(raw: RawSeries, ranked: Sequence[Unit]) -> Unit | None:
    """Return the unit that the climate clearly favours, if any.

    It is never a rare unit, since the values of a faulty sensor would fit some unit too.
    """
    usual = [unit for unit in ranked if not is_rare(unit, raw.usual_step_s)]
    if len(raw.sums(W_M2).day) < _LEAST_DAYS_FOR_CLIMATE:
        return usual[0] if len(usual) == 1 else None
    if not usual or (best := ranked[0]) not in usual:
        return None
    is_close = any(
        raw.unlikeliness(rival) < raw.unlikeliness(best) + CLEAR_LEAD
        or are_too_alike(best, rival, raw.usual_step_s)
        for rival in ranked[1:]
    )
    return None if is_close else best


def _by_clear_skies(raw: RawSeries, ranked: Sequence[Unit]) -> Unit | None:
    """Return the unit in which the clearest days match a clear sky, if one clearly does."""
    if raw.plane:
        return None
    records, position = raw.records, (raw.latitude_deg, raw.longitude_deg)
    values = replace(raw.columns["ghi"], numbers=records.ghi)
    series = Series(Place(), raw.line, records.solar_middle_s(position[1]), {}, step_s=raw.step_s)
    unit = clear_unit(series, values, position)
    has_usual_rival = not all(is_rare(rival, raw.usual_step_s) for rival in ranked)
    return None if unit and is_rare(unit, raw.usual_step_s) and has_usual_rival else unit


def check_daily_sums(raw: RawSeries, unit: Unit, notes: Notes) -> None:
    """Refuse values that no sky gives in that unit."""
    sums = raw.sums(unit)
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
            group=Cause.TOO_BRIGHT,
        )
    if clearness.is_unreal and not clearness.mean:
        raise FileError(
            "there is no radiation in this column: no value is above zero.",
            column=raw.heading,
            group=Cause.NO_RADIATION,
        )
    if clearness.is_unreal or clearness.is_doubtful:
        advice = _unit_hint(raw, unit) or Advice("Check --column and --unit.")
        cause = (
            f"in {unit}, the values are {clearness.mean:.1%} of what reaches the top of the "
            f"atmosphere, duller than any climate."
        )
        if clearness.is_unreal:
            raise FileError(
                f"{cause} {advice.text}",
                line=int(raw.line[0]),
                column=raw.heading,
                ways=advice.ways,
                group=Cause.TOO_DULL,
            )
        notes.warn(f'"{raw.heading}": {cause} Results use them as they are. {advice.text}')


def _without_spells(raw: RawSeries, unit: Unit) -> tuple[ExaminedHours, list[Finding]]:
    """Return the hours outside the far too bright spells that diagnosis would handle, and those.

    If too little would be left, it returns all the hours and no spell.
    """
    hours = ExaminedHours.of(raw.ghi_in(unit), raw.position)
    if not len(hours.records):
        return hours, []
    spells = [fault.finding for fault in offset(hours) if fault.finding.handled == LEFT_OUT]
    without_offsets = hours.after([correction for spell in spells for correction in spell.mends])
    if len(without_offsets.records):
        spells += [fault.finding for fault in bright_spells(without_offsets)]
    rest = hours.after(
        [Correction(spell.first_day, spell.last_day, "leave-out") for spell in spells]
    )
    is_enough = (
        len(rest.records) > _LEAST_SOUND_SHARE * len(hours.records)
        and len(rest.days) >= _LEAST_SOUND_DAYS
    )
    return (rest, spells) if is_enough else (hours, [])


def _is_real_but_for_spells(raw: RawSeries, unit: Unit) -> bool:
    """Return whether the values fit a real climate once their faulty spells are left out."""
    rest, spells = _without_spells(raw, unit)
    sums = daily_sums(rest.records, *rest.position)
    return bool(spells) and not sums.is_impossible() and fits_throughout(sums, raw.latitude_deg)


def _tilted_hint(raw: RawSeries, unit: Unit) -> Advice | None:
    """Return the advice to add --plane, if the values fit a steeply tilted sensor."""
    rest, spells = _without_spells(raw, unit)
    if raw.plane or (fitted := lean_of(rest)) is None:
        return None
    _, lean = fitted
    if lean.tilt_deg < STEEP_LEAN_DEG:
        return None
    plane = lean.tilt_deg, lean.azimuth_deg
    sums = daily_sums(levelled(rest.records, *rest.position, *plane), *rest.position)
    if sums.is_impossible() or not fits_throughout(sums, raw.latitude_deg):
        return None
    besides = "".join(
        f" Besides, from {date_of(spell.first_day)} to {date_of(spell.last_day)}: {spell.evidence}"
        for spell in spells[:_MOST_SPELLS_NAMED]
    )
    advice = Advice.to_add(
        "The values fit a tilted sensor.", [("--plane", "{:g},{:g}".format(*plane))]
    )
    return advice._replace(text=advice.text + besides)


def _way_out(raw: RawSeries, unit: Unit) -> Advice:
    """Return the likeliest advice on values that exceed the top of the atmosphere."""
    return (
        _hemisphere_hint(raw, unit)
        or _tilted_hint(raw, unit)
        or _unit_hint(raw, unit)
        or Advice("Check --unit, --column, --lat and --lon.")
    )


def _hemisphere_hint(raw: RawSeries, unit: Unit) -> Advice | None:
    """Return the advice to change the latitude's sign, if the values plainly belong there.

    It contradicts the position that was given, so it asks for strong evidence.
    """
    mirrored_deg = -raw.latitude_deg
    sums = raw.sums(unit, mirrored_deg)
    if sums.is_impossible() or not Clearness.of(sums, raw.latitude_deg).is_real:
        return None
    here, there = raw.climate_fit(unit), raw.climate_fit(unit, mirrored_deg)
    is_plain = here.has_wrong_seasons and not there.has_wrong_seasons
    if not is_plain and here.misshape is None and not _other_units(raw, unit):
        # A few weeks show no seasons, so then the other place must at least be on land.
        is_plain = bool(countries_at(np.array([mirrored_deg]), np.array([raw.longitude_deg]))[0])
    ways = [("--lat", f"{mirrored_deg:g}")]
    return Advice.to_add("The values fit the other hemisphere.", ways) if is_plain else None


def _other_units(raw: RawSeries, refused: Unit | None) -> list[Unit]:
    """Return the units that give a real climate, the likeliest first, less the refused one."""
    return [
        unit
        for unit in raw.ranked_units()
        if not refused or not np.allclose(raw.factor(unit), raw.factor(refused))
    ]


def _unit_hint(raw: RawSeries, refused: Unit | None = None) -> Advice | None:
    if not (units := _other_units(raw, refused)):
        return None
    ways = [("--unit", str(unit)) for unit in units]
    fitting, flags = " or ".join(map(spoken_unit, units)), " or ".join(map(" ".join, ways))
    return Advice(f"The values fit {fitting}. {raw.figures(units)} Add {flags}.", ways)
