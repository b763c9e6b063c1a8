"""Find which column of a series is GHI, and in which unit, where the headings do not say.

Each pair of a column and a unit is a `Fit`. Fits are ranked against a clear sky and the climate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from catalog.errors import Cause, FileError, Flags
from catalog.ingest.convert.timeline import row_steps_s
from catalog.ingest.identify.unit_ranking import (
    CLEAR_LEAD,
    are_too_alike,
    spoken_unit,
    unit_misfit,
    what_each_gives,
)
from catalog.quality.climate_fit import ClimateFit
from catalog.quality.corrections import Position
from catalog.quality.likeness import Likeness, likeness
from catalog.readers.columns.quantities import without_level_beam
from catalog.readers.reading import Candidate, Clue, Notes, Series, Values
from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.text.phrases import listing
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S
from catalog.timeseries.units import RARER_UNITS, USUAL_UNITS, W_M2, Unit

_LEAST_POSSIBLE_LEVEL, _MOST_POSSIBLE_LEVEL = 0.62, 1.35
"""A unit may be right if it puts the clearest skies between these shares of Haurwitz's."""
_LEAST_TRUSTED_LEVEL, _MOST_TRUSTED_LEVEL = 0.8, 1.2
"""Between these shares, a unit is trusted without asking."""
_MOST_SHOWN = 3
_WEATHER = 0.15
"""A sound series' mean may lie so far from the climate, as a logarithm, at no cost."""
_CLIMATE_AND_SHAPE_WEIGHT = 0.5
"""These count half as much as the clear sky, which the weather does not move."""
_SAME_SENSOR_SHARE = 0.005
"""Two columns that differ by less than this share of their sum come from one sensor."""
# What other sensors read for each W/m² of GHI. Their shape is GHI's own, so only this tells them.
_LOOKALIKES = {
    "PAR in µmol/m²/s": (1.65, 2.4),
    "PAR in W/m²": (0.4, 0.52),
    "reflected light": (0.1, 0.31),
    "UV": (0.025, 0.07),
    "lux": (95, 145),
}
_DAILY_LOOKALIKES = {
    "PAR in µmol/m²/s": (1.65, 2.4),
    "PAR in mol/m²": (0.14, 0.21),
    "reflected light in MJ/m²": (0.009, 0.021),
}
_MOST_CROSSING_SHARE = 0.002
"""A minimum or a maximum lies on the wrong side of its mean in at most this share of the rows."""
_LEAST_EXTREME_SHARE, _MOST_EXTREME_SHARE = 0.03, 0.5
"""How far from the mean, as a share of it, a column lies that is taken for a minimum or maximum."""
_LEAST_SUN_HEIGHT_SINE = 0.2
"""About 12°. Under a lower sun, too little of the beam falls on level ground to test a sum."""
_LEAST_PART_TO_GHI, _MOST_PART_TO_GHI = 0.1, 2
"""The ratios of sums at which a column is tried as DHI or as the beam. DNI can exceed GHI."""
_MOST_ROWS_ADDED_UP, _MOST_COLUMNS_ADDED_UP = 2000, 40
"""Every pair of columns is tried as the parts of GHI, so the search takes only a sample."""
_LEAST_SHINING_SHARE = 0.02
"""A part of GHI that is under this share of it counts as absent."""
_LEAST_DIFFUSE_PRESENCE = 0.97
"""Diffuse light never ceases by day, as the beam does, so it is in over this share of the rows."""
_MOST_CLOSURE_ERROR = 0.035
"""Two columns are the parts of GHI if their sum misses it by less than this share."""
_LEVEL_BEAM_MISSHAPE = 0.3
"""Below it, beam plus diffuse has the shape of GHI, as it does if the beam is on level ground."""
_NORMAL_BEAM_MISSHAPE = 0.45
"""From here on, that sum is so unlike GHI that the beam is taken for DNI without asking."""


@dataclass(frozen=True)
class Rows:
    """A series' rows in order and once each, on one clock if its stamps have offsets."""

    series: Series
    position: Position

    @cached_property
    def _times(self) -> tuple[Array, Array]:
        """The distinct times in order, and the row of each."""
        offset_s = 0 if self.series.utc_offset_s is None else self.series.utc_offset_s
        return np.unique(self.series.face_s - offset_s, return_index=True)

    @cached_property
    def step_s(self) -> Array:
        return row_steps_s(self.series)[self._times[1]]

    @property
    def usual_step_s(self) -> float:
        return float(np.median(self.step_s))

    def of(self, values: Values) -> Array:
        """Return a column's numbers in these rows."""
        return values.numbers[self._times[1]]

    def likeness(self, numbers: Array) -> Likeness:
        """Return how much those numbers, one for each of these rows, look like GHI."""
        return likeness(self._times[0], self.step_s, numbers, self.position)

    def sun_height(self, offset_s: float) -> Array:
        """Return the sine of the sun's elevation in each row."""
        start_s = (self._times[0] - offset_s - self.step_s // 2).astype(np.int64)
        return sun_in_intervals(ephemeris(start_s, self.step_s), *self.position).up


@dataclass(frozen=True)
class Fit:
    """How well one column in one unit fits GHI.

    `level` is its clearest skies' share of a clear sky. `doubt` is why it cannot be taken without
    asking, if there is such a reason.
    """

    candidate: Candidate
    unit: Unit
    likeness: Likeness
    level: float
    doubt: str | None
    step_s: float = HOUR_S

    @property
    def climate(self) -> ClimateFit:
        in_w_m2 = self.likeness.climate
        return replace(in_w_m2, level=in_w_m2.level * float(self.unit.to_w_m2(self.step_s)))

    @property
    def misfit(self) -> float:
        """How far it is from a clear sky, from the climate and from the shape of GHI."""
        off_climate = np.fmax(abs(np.log(self.climate.level)) - _WEATHER, 0)
        off_shape = self.likeness.misshape + (self.climate.misshape or 0)
        return float(
            abs(np.log(self.level)) + _CLIMATE_AND_SHAPE_WEIGHT * (off_climate + off_shape)
        )

    @property
    def unlikeliness(self) -> float:
        """The misfit, plus what speaks against the unit if no heading gives it."""
        if self.candidate.values.unit:
            return self.misfit
        return self.misfit + unit_misfit(self.unit, self.step_s)

    def flags(self, stated: Unit | None) -> Flags:
        """Return the flags that choose this fit. `stated` is the user's unit."""
        is_known = stated or self.candidate.values.unit
        unit = () if is_known else ("--unit", str(self.unit))
        return "--column", f"ghi={self.candidate.name}", *unit


def fits_of(rows: Rows, candidate: Candidate, like: Likeness, stated: Unit | None) -> Iterator[Fit]:
    """Yield the column's fit in each unit that it could have.

    Of units that give the same values, only the first is yielded.
    """
    known_unit, step_s = stated or candidate.values.unit, rows.usual_step_s
    yielded_levels = set()
    lookalikes = _DAILY_LOOKALIKES if step_s >= DAY_S - HOUR_S else _LOOKALIKES
    other_quantities = [name for name, (low, high) in lookalikes.items() if low < like.scale < high]
    for unit in [known_unit] if known_unit else [*USUAL_UNITS, *RARER_UNITS]:
        level = 0 if unit.per == "month" else like.scale * float(unit.to_w_m2(step_s))
        if (
            _LEAST_POSSIBLE_LEVEL < level < _MOST_POSSIBLE_LEVEL
            and round(level, 6) not in yielded_levels
        ):
            yielded_levels.add(round(level, 6))
            is_trusted = _LEAST_TRUSTED_LEVEL < level < _MOST_TRUSTED_LEVEL
            doubt = None
            if other_quantities and not known_unit:
                doubt = f"it could as well be {other_quantities[0]}"
            elif not (known_unit and candidate.clue) and not is_trusted:
                doubt = f"its clearest skies would then be {level:.0%} of a clear sky"
            yield Fit(candidate, unit, like, level, doubt, step_s)


def clear_unit(series: Series, ghi: Values, position: Position) -> Unit | None:
    """Return the unit of a column that is known to be GHI, if one unit clearly wins."""
    rows = Rows(series, position)
    if (like := rows.likeness(rows.of(ghi))).flaw:
        return None
    fits = fits_of(rows, Candidate("", ghi, Clue.NAME), like, None)
    ranked = sorted(fits, key=lambda fit: fit.unlikeliness)
    if not ranked or (best := ranked[0]).doubt:
        return None
    is_close = any(
        rival.unlikeliness < best.unlikeliness + CLEAR_LEAD
        or are_too_alike(best.unit, rival.unit, best.step_s)
        for rival in ranked[1:]
    )
    return None if is_close else best.unit


def _is_clear(fits: Sequence[Fit]) -> bool:
    return bool(fits) and not fits[0].doubt and not _is_close(fits)


def _is_close(fits: Sequence[Fit]) -> bool:
    """Return whether a rival fits nearly as well as the first.

    Where no heading names the column, a unit's rarity orders the fits but rules out none.
    """
    return any(rival.misfit < fits[0].misfit + CLEAR_LEAD for rival in fits[1:])


def with_ghi_chosen(series: Series, position: Position, unit: Unit | None, notes: Notes) -> Series:
    """Return the series with GHI chosen from its candidate columns, and without those.

    If no fit clearly wins it refuses the file, unless a column such as sunshine stands in for GHI.
    """
    rows = Rows(series, position)
    likenesses = [
        (candidate, rows.likeness(rows.of(candidate.values))) for candidate in series.candidates
    ]
    fits = [
        fit
        for candidate, like in likenesses
        if not like.flaw
        for fit in fits_of(rows, candidate, like, unit)
    ]
    best_clue = max((fit.candidate.clue for fit in fits), default=Clue.NONE)
    fits = _distinct(rows, [fit for fit in fits if fit.candidate.clue == best_clue])
    fits = _without_extremes(rows, fits)
    named = [candidate for candidate in series.candidates if candidate.clue == Clue.NAME]
    if len(named) == 1:  # the others were empty
        return _with_ghi(series, named[0], None, notes, "the only such column with values")
    if _is_clear(fits):
        why = f"in {fits[0].unit}, its clear days fit a clear sky best"
        series = _with_ghi(series, fits[0].candidate, fits[0].unit, notes, why)
        return _with_parts(series, rows, fits[0], notes)
    if "ghi" in series.values:
        return replace(series, candidates=())
    raise _question(likenesses, fits, unit)


def _with_ghi(
    series: Series, chosen: Candidate, unit: Unit | None, notes: Notes, why: str
) -> Series:
    if chosen.fault:
        raise chosen.fault
    values = replace(chosen.values, unit=unit or chosen.values.unit)
    notes.assume(f'GHI is "{values.heading}": {why} (--column ghi=NAME names another).')
    return replace(series, values={**series.values, "ghi": values}, candidates=())


def _distinct(rows: Rows, fits: Sequence[Fit]) -> list[Fit]:
    """Return the fits, the best first. One sensor in two units, or also with gaps, counts once."""

    def in_w_m2(fit: Fit) -> Array:
        return rows.of(fit.candidate.values) * fit.unit.to_w_m2(rows.usual_step_s)

    def repeats(fit: Fit, other: Fit) -> bool:
        ghi, other_ghi = in_w_m2(fit), in_w_m2(other)
        is_other_form = fit.unit != other.unit or np.isnan(ghi).sum() > np.isnan(other_ghi).sum()
        difference = np.nansum(np.abs(ghi - other_ghi))
        return bool(is_other_form and difference < _SAME_SENSOR_SHARE * np.nansum(ghi))

    def gaps_and_doubt(fit: Fit) -> tuple[int, bool]:
        return int(np.isnan(in_w_m2(fit)).sum()), bool(fit.doubt)

    kept: list[Fit] = []
    for fit in sorted(fits, key=gaps_and_doubt):
        if not any(repeats(fit, kept_fit) for kept_fit in kept):
            kept.append(fit)
    return sorted(kept, key=lambda fit: fit.unlikeliness)


def _without_extremes(rows: Rows, fits: list[Fit]) -> list[Fit]:
    """Return the fits without a sensor's minimum and maximum, where its mean is among them.

    A column that lies between just two others in every row is taken for their mean.
    """
    if len(fits) <= 1:
        return fits
    candidates = rows.series.candidates
    for fit in fits:
        mean = fit.candidate.values.numbers
        minima = [other for other in candidates if _is_extreme(mean - other.values.numbers, mean)]
        maxima = [other for other in candidates if _is_extreme(other.values.numbers - mean, mean)]
        if len(minima) == len(maxima) == 1:
            return [
                kept
                for kept in fits
                if kept.candidate is not minima[0] and kept.candidate is not maxima[0]
            ]
    return fits


def _is_extreme(beyond_mean: Array, mean: Array) -> bool:
    """Return whether a column that lies so far beyond the mean is its minimum or its maximum."""
    return bool(
        np.mean(beyond_mean < 0) < _MOST_CROSSING_SHARE
        and _LEAST_EXTREME_SHARE < np.nansum(beyond_mean) / np.nansum(mean) < _MOST_EXTREME_SHARE
    )


def _question(
    likenesses: Sequence[tuple[Candidate, Likeness]], fits: Sequence[Fit], unit: Unit | None
) -> FileError:
    """Return the refusal that asks which column is GHI, with the flags for each possible one."""

    def quoted(candidates: Sequence[Candidate]) -> str:
        return listing(
            list(dict.fromkeys(f'"{candidate.values.heading}"' for candidate in candidates)), 60
        )

    named = [candidate for candidate, _ in likenesses if candidate.clue == Clue.NAME]
    ways = [fit.flags(unit) for fit in fits]
    ways += [
        ("--column", f"ghi={candidate.name}")
        for candidate in named
        if all(candidate is not fit.candidate for fit in fits)
    ]
    could_be = named or [fit.candidate for fit in fits]
    if len({candidate.name for candidate in could_be}) > 1 and (_is_close(fits) or named):
        cause = f"several columns could be the global horizontal radiation: {quoted(could_be)}"
    elif fits:
        doubt = fits[0].doubt or "other units fit as well"
        cause = f"{quoted(could_be[:1])} may be GHI in {fits[0].unit}, but {doubt}"
    else:
        sunlike = [(candidate, like) for candidate, like in likenesses if like.scale > 0][:2]
        cause = "found no column of global horizontal radiation (GHI) among "
        cause += quoted([candidate for candidate, _ in likenesses])
        cause += "".join(
            f". As to {quoted([candidate])}, {like.flaw or 'it fits no known unit'}"
            for candidate, like in sunlike
        )
    figures = ""
    if shown := [fit for fit in fits[:_MOST_SHOWN] if fit.climate.level > 0]:
        means = [
            (f"{quoted([fit.candidate])} in {spoken_unit(fit.unit)}", fit.climate.kwh_m2_day)
            for fit in shown
        ]
        figures = f"{what_each_gives(means, shown[0].climate.climate_kwh_m2_day)} "
    return FileError(
        f'{cause}. {figures}Name the column that holds it with --column "ghi=NAME".',
        ways=ways,
        group=Cause.WHICH_COLUMN,
    )


def _with_parts(series: Series, rows: Rows, ghi: Fit, notes: Notes) -> Series:
    """Return the series with two unnamed columns as its diffuse and beam, if they add up to GHI."""
    if rows.usual_step_s > HOUR_S or series.values.keys() & {"dni", "dhi"}:
        return series
    total, sun_height = rows.of(ghi.candidate.values), rows.sun_height(ghi.likeness.offset_s)
    sunlit = np.flatnonzero((sun_height > _LEAST_SUN_HEIGHT_SINE) & (total > 0))
    sample = sunlit[:: len(sunlit) // _MOST_ROWS_ADDED_UP + 1]
    total, sun_height = total[sample], sun_height[sample]
    possible_parts = []
    for candidate in rows.series.candidates[:_MOST_COLUMNS_ADDED_UP]:
        numbers = rows.of(candidate.values)[sample]
        if _LEAST_PART_TO_GHI < np.nansum(numbers) / total.sum() < _MOST_PART_TO_GHI:
            possible_parts.append((candidate.values, numbers))

    def presence(part: Array) -> float:
        return float(np.mean(part > _LEAST_SHINING_SHARE * total))

    for (diffuse_column, diffuse), (beam_column, beam) in permutations(possible_parts, 2):
        if not presence(diffuse) > max(_LEAST_DIFFUSE_PRESENCE, presence(beam)):
            continue
        for role, level_beam in (("dni", beam * sun_height), ("bhi", beam)):
            error = np.abs(total - diffuse - level_beam)
            if np.nansum(error) < _MOST_CLOSURE_ERROR * total[~np.isnan(error)].sum():
                notes.assume(
                    f'"{diffuse_column.heading}" is the diffuse part and "{beam_column.heading}" '
                    "the beam: they add up to GHI."
                )
                values = {**series.values, "dhi": diffuse_column}
                if role == "dni":
                    values["dni"] = beam_column
                return replace(series, values=values)
    return series


def with_kind_of_beam(series: Series, position: Position, notes: Notes) -> Series:
    """Return the series with its "direct" column taken as DNI or as the beam on level ground.

    Its sum with the diffuse column shows which it is.
    """
    values = dict(series.values)
    beam, rows = values.pop("beam"), Rows(series, position)
    if "ghi" in values:
        return replace(series, values=values)
    is_level = rows.usual_step_s > HOUR_S  # DNI over so long a step would give no GHI.
    if not is_level:
        sum_likeness = rows.likeness(rows.of(beam) + rows.of(values["dhi"]))
        sum_level = sum_likeness.scale * float((beam.unit or W_M2).to_w_m2(rows.usual_step_s))
        is_level = (
            sum_likeness.hours is not None
            and sum_likeness.misshape < _LEVEL_BEAM_MISSHAPE
            and sum_level < _MOST_TRUSTED_LEVEL
        )
        if not is_level and sum_likeness.misshape < _NORMAL_BEAM_MISSHAPE:
            raise FileError(
                f'"{beam.heading}" may be the beam on level ground, or facing the sun. Say which '
                "with --column bhi=NAME or --column dni=NAME.",
                ways=[("--column", f"{role}={beam.heading}") for role in ("dni", "bhi")],
            )
    role, kind = ("bhi", "on level ground") if is_level else ("dni", "facing the sun")
    notes.assume(f'"{beam.heading}" is taken as the beam {kind}.')
    return replace(series, values=without_level_beam(values | {role: beam}, notes))
