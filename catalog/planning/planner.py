"""Turns one site's data under one model into responses for the strategies to work on."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from catalog.assumptions.model import ASSUMED_AIR_C, MONTHLY, Model, is_subdaily
from catalog.assumptions.tariff import curtailing_note
from catalog.planning.doubts import ROUGH, UNTRUSTWORTHY
from catalog.planning.simulation import Simulation, monthly_air_c
from catalog.planning.site_data import SiteData
from catalog.planning.uncertainty import Evidence
from catalog.planning.weathering.cover import Cover
from catalog.quality import clock
from catalog.solar.plane.curves import TILTS_DEG, PlaneParts, equator_azimuth_deg, value_at
from catalog.solar.plane.transposition import Transposition
from catalog.solar.search.best_dates import smoothed
from catalog.solar.search.objective import TWILIGHT_KWH_M2_DAY, Objective
from catalog.solar.search.response import IRRADIATION, RING_DEG, Response, closed_ring
from catalog.solar.search.strategies import Settings, best_dates, best_settings
from catalog.solar.year.daily import table_kwh_m2
from catalog.solar.year.mean_year import filled_days, month_sums
from catalog.solar.year.monthly import MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH, MONTH_OF_DAY
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import MONTHS, months_named

_MOST_FLAT_MISS = 0.06
"""The share by which a flat plane's light, from beam and diffuse, may miss the GHI in all."""
_MOST_MONTH_FLAT_MISS = 3 * _MOST_FLAT_MISS
_SPARE_KWH_M2, _SPARE_MONTH_KWH_M2 = 1, 5
"""Allowed beyond those shares, so that nearly dark data raise no alarm."""
_SYNTHETIC_WEATHER_DAYS = 5
"""The standard deviation of the blur on synthetic days."""
_HALF_RING_DEG = RING_DEG[: len(RING_DEG) // 2].tolist()
"""Signed tilts toward these azimuths cover the whole ring."""
_LEAST_SHARE = 1e-9
"""So that the days of a month under snow can still be scaled to its sum."""
_ON_SYNTHETIC_HOURS = {
    "mean days": "simulated on synthetic mean days",
    "each day": "simulated on synthetic hours of each day",
}
_AIR_AS_GIVEN = "air temperature from --temperature"


def objective_of(model: Model) -> Objective:
    """Return the figure that the model maximises, with its limits on the plane."""
    return Objective(model.figures[0], model.bounds_deg, isinstance(model.azimuth, float))


def albedo_of(model: Model, months: MonthRows) -> Array:
    """Return the albedo by site and month.

    Data lack it only in months that have no light to reflect.
    """
    if model.albedo == "data":
        return np.nan_to_num(months.albedo)
    return np.full(months.ghi.shape, model.albedo)


def exposure_of(model: Model, months: MonthRows) -> Transposition:
    """Return the model's transposition for sites in the open, without a horizon."""
    return Transposition(model.sky_for(), albedo_of(model, months), mount=model.layout)


def without_unmodelled(tracked: Array, model: Model) -> Array:
    """Return the trackers' figures, with NaN where the layout is not modelled.

    Two-axis trackers do not stand in long rows, so beside rows they have no figure.
    """
    if model.slope:  # nor is an axis that runs uphill modelled
        return tracked * np.nan
    return tracked * np.array([1, np.nan]) if model.gcr else tracked


@dataclass(frozen=True)
class Planner:
    """One site's data under one model, with its yield at each tilt worked out on demand."""

    data: SiteData
    model: Model

    @cached_property
    def aim(self) -> Objective:
        """The objective of the search.

        Where the best azimuth cannot be told, the plane may again face either way.
        """
        return objective_of(
            replace(self.model, azimuth=None) if self._azimuth_doubt else self.model
        )

    @cached_property
    def exposure(self) -> Transposition:
        """The site's sky, albedo, horizon and mount. Any snow has brightened the albedo."""
        albedo = albedo_of(self.model, self.data.all_months)[0]
        if self._cover:
            albedo = self._cover.whitened(albedo)
        return Transposition(self.model.sky_for(), albedo, self.data.horizon, self.model.layout)

    @cached_property
    def evidence(self) -> Evidence:
        """What the results rest on, from which their uncertainty follows."""
        return Evidence.of(self.data, self.exposure.sky)

    @property
    def extrapolated_month_mask(self) -> int:
        """The months that lie outside the range of the monthly diffuse fit.

        Only the textbook's method uses that fit.
        """
        return 0 if self.exposure.needs_hours else self.data.extrapolated_month_mask

    @cached_property
    def by_month(self) -> Response:
        """The yield at every tilt in each month, with the trackers'."""
        return self._response(by_day=False)

    @cached_property
    def by_day(self) -> Response:
        """The yield at every tilt on each of a mean year's 365 days."""
        return self._response(by_day=True)

    def dated_settings(self, most_settings: int) -> Settings | None:
        """Return the settings of best-2 and up, to that many settings a year.

        They need all twelve months, and without them the result is None.
        """
        if most_settings < 2 or self.data.missing_month_mask:
            return None
        return best_settings(
            self.by_day, best_dates(self.by_day, most_settings, self.aim), self.aim
        )

    def plane(self, tilt_deg: float, azimuth_deg: float) -> tuple[PlaneParts, dict[str, Array]]:
        """Return one plane's irradiation in parts, and its additive figures, both by month."""

        def parts_of(climate: SeriesClimate | MonthlyClimate) -> Array:
            return np.column_stack(
                astuple(climate.plane_kwh_m2(self.exposure, tilt_deg, azimuth_deg))
            )

        by_part = self._measured_or_filled(parts_of, parts_of)
        if self._cover:
            shares = self._simulation.passed_shares([azimuth_deg])[0][:, : len(TILTS_DEG)]
            by_part = by_part * value_at(shares, np.full((12, 1), float(tilt_deg)))
        parts = PlaneParts(*by_part.T)
        figures = {IRRADIATION: parts.total}
        if self.model.is_simulated:
            days = self._simulation.by_day(
                lambda hours: hours.on_collector(np.array([[tilt_deg]]), azimuth_deg)
            )
            figures |= {name: month_sums(by_day)[:, 0] for name, by_day in days.items()}
        return parts, figures

    def all_around(self) -> Response:
        """Return the response by month at every azimuth.

        It does so whether or not the data can tell east from west.
        """
        return self._response_at(_HALF_RING_DEG, by_day=False)

    @cached_property
    def notes(self) -> list[str]:
        """What a person must know beside any result. These texts are stored with it."""
        data, model = self.data, self.model
        notes = [self.inconsistency] if self.inconsistency else []
        if self._azimuth_doubt:
            notes.append(f"azimuth left on the north-south line, since {self._azimuth_doubt}")
        elif self._faces_aside and self._side_doubt:
            notes.append(f"east and west are uncertain, since {self._side_doubt}")
        if model.is_simulated and not is_subdaily(data.resolution):
            is_mean = data.resolution == MONTHLY and not self.exposure.needs_hours
            notes.append(_ON_SYNTHETIC_HOURS["mean days" if is_mean else "each day"])
        if model.temperature and data.has_temperature:
            notes.append("air temperature from the dataset, not --temperature")
        elif model.temperature:
            notes.append(_AIR_AS_GIVEN)
        elif model.is_simulated and not data.has_temperature:
            notes.append(f"{ROUGH}: the air is taken to be {ASSUMED_AIR_C:g} °C (--temperature)")
        if self.leaves_out_polar_night:
            notes.append("polar night left out of the search for the worst month")
        if curtailing := curtailing_note(model):
            notes.append(curtailing)
        if self._cover:
            notes += self._cover.notes
        return [*notes, *self._filling_assumptions]

    @property
    def notes_beside_advice(self) -> list[str]:
        """The notes that a plan gives as warnings.

        That the user's own temperature was used is no cause for one. The advice already says what
        dust and snow it allows for, so that note stays only if it also says what air they assume.
        """
        needless = [_AIR_AS_GIVEN]
        if self._cover and not self._cover.assumes_air:
            needless += self._cover.notes
        return [self._with_way_out(note) for note in self.notes if note not in needless]

    def _with_way_out(self, note: str) -> str:
        """Return the note with its cost and what to do, if its stored words leave them out."""
        if note in _ON_SYNTHETIC_HOURS.values():
            return f"{note}, so the yield is less sure. A typical year has real hours"
        if self._cover and note in self._cover.notes:
            return f"{note}. Snow lies longer in colder air, so give --temperature by month"
        return note

    @property
    def leaves_out_polar_night(self) -> bool:
        """Whether the tilt is for the worst month that has sun, since some month has none."""
        has_dark_month = bool((self.data.all_months.ghi <= TWILIGHT_KWH_M2_DAY).any())
        return self.model.objective == "worst-month" and has_dark_month

    @property
    def _filling_assumptions(self) -> list[str]:
        """The notes on what the model uses, but the filled months' sources lacked."""
        if (filling := self.data.filling) is None:
            return []
        estimated = {}
        if self.model.uses_air and self.data.has_temperature:
            estimated["air temperature"] = filling.estimated_temperature_mask
        if self.model.albedo == "data":
            estimated["albedo"] = filling.estimated_albedo_mask
        return [
            f"{what} in {months_named(mask)} estimated from the rest of the data"
            for what, mask in estimated.items()
            if mask
        ]

    @cached_property
    def inconsistency(self) -> str | None:
        """A warning, if a flat plane in the open does not get about the data's GHI.

        This is the last guard before a result.
        """
        if (series := self.data.series) is None:
            return None
        if self.data.horizon is None and self.exposure.is_plain and not self._cover:
            flat = self.by_month.curves[IRRADIATION][0, 0, :, len(TILTS_DEG) // 2]
        else:
            flat = series.plane_kwh_m2(Transposition(self.exposure.sky, 0), 0, 180).total
        ghi = self.data.months.ghi[0] * DAYS_IN_MONTH
        miss = np.abs(flat - ghi)
        known = ~np.isnan(miss)
        year_misses = miss[known].sum() > _MOST_FLAT_MISS * ghi[known].sum() + _SPARE_KWH_M2
        a_month_misses = (miss > _MOST_MONTH_FLAT_MISS * ghi + _SPARE_MONTH_KWH_M2).any()
        if not (year_misses or a_month_misses):
            return None
        worst = int(np.nanargmax(miss))
        return (
            f"{UNTRUSTWORTHY}: in {MONTHS[worst]} a flat plane gets {flat[worst]:.0f} kWh/m² from "
            f"the data's beam and diffuse parts, but their GHI is {ghi[worst]:.0f}. Ingest them "
            "again with --column dni= --column dhi= under another --dataset"
        )

    @cached_property
    def _side_doubt(self) -> str | None:
        """Why the data may mistake mornings for afternoons, or None if they do not."""
        series = self.data.series
        if series is None or series.is_daily:
            return f"{self.data.resolution} data cannot tell mornings from afternoons"
        lag_s = clock.stored_lag_s(series.records, series.latitude_deg, series.longitude_deg)
        if lag_s is None:
            return "the clock is unchecked"
        return f"the clock is {clock.spoken_lag(lag_s)}" if abs(lag_s) >= clock.DOUBTFUL_S else None

    @property
    def _azimuth_doubt(self) -> str | None:
        """Why the best azimuth cannot be sought, or None if it can or is not asked for.

        It always can under a tariff, which turns the plane far more than the weather of mornings
        and afternoons does.
        """
        has_tariff = self.model.prices or self.model.load
        return self._side_doubt if self.model.azimuth == "best" and not has_tariff else None

    @property
    def _faces_aside(self) -> bool:
        """Whether the plane may face off the north-south line, to one side only."""
        azimuth = self.model.azimuth
        return not self.model.east_west and (azimuth == "best" or bool(azimuth and azimuth % 180))

    @cached_property
    def _azimuths_deg(self) -> Sequence[float]:
        """The azimuths at which this model's curves are drawn."""
        if self.model.azimuth == "best" and not self._azimuth_doubt:
            return _HALF_RING_DEG
        if isinstance(self.model.azimuth, float):
            return [self.model.azimuth]
        return [self.model.layout.line_deg(float(equator_azimuth_deg(self.data.latitude_deg)))]

    def _response(self, *, by_day: bool) -> Response:
        return self._response_at(self._azimuths_deg, by_day=by_day)

    def _response_at(self, azimuths_deg: Sequence[float], *, by_day: bool) -> Response:
        """Return the response at one azimuth, or from `_HALF_RING_DEG` at all of them.

        Each figure is first one wide table: the curves side by side, and then the trackers.
        """
        tables = {IRRADIATION: self._irradiation(azimuths_deg, by_day)}
        if self.model.is_simulated:
            is_usual = azimuths_deg == self._azimuths_deg
            days = self._usual_simulation if is_usual else self._simulation.curves(azimuths_deg)
            tables |= {name: table if by_day else month_sums(table) for name, table in days.items()}
        width, is_ring = len(azimuths_deg) * len(TILTS_DEG), len(azimuths_deg) > 1
        curves, tracked = {}, {}
        for name, table in tables.items():
            half = table[:, :width].reshape(len(table), len(azimuths_deg), -1).swapaxes(0, 1)
            curves[name] = np.ascontiguousarray(closed_ring(half) if is_ring else half)[None]
            if not by_day:
                tracked[name] = without_unmodelled(table[None, :, width:], self.model)
        return Response(
            latitude_deg=np.array([self.data.latitude_deg]),
            azimuth_deg=np.array([RING_DEG if is_ring else azimuths_deg]),
            curves=curves,
            tracked=tracked,
        )

    def _irradiation(self, azimuths_deg: Sequence[float], by_day: bool) -> Array:
        """Return the irradiation less what dust and snow take. The days add up to the months."""
        bare = self._bare_irradiation(azimuths_deg, by_day)
        if not self._cover:
            return bare
        is_usual = azimuths_deg == self._azimuths_deg
        of_months, of_days = (
            self._passed_shares if is_usual else self._simulation.passed_shares(azimuths_deg)
        )
        if not by_day:
            return bare * of_months
        days = bare * np.maximum(of_days, _LEAST_SHARE)
        return days * ratio(month_sums(bare) * of_months, month_sums(days), 1)[MONTH_OF_DAY]

    def _bare_irradiation(self, azimuths_deg: Sequence[float], by_day: bool) -> Array:
        """Return the wide table of irradiation by month or day, without dust or snow on it."""

        def of_means(means: MonthlyClimate) -> Array:
            by_month = means.tables_kwh_m2(self.exposure, azimuths_deg)[0]
            if not by_day:
                return np.asarray(by_month)
            days = table_kwh_m2(means.days(self.exposure), azimuths_deg)
            if self.exposure.needs_hours:  # which days are clear is our own invention
                days = smoothed(days, _SYNTHETIC_WEATHER_DAYS)
            return filled_days(days, np.ones(365), by_month)

        return self._measured_or_filled(
            lambda series: series.tables_kwh_m2(self.exposure, azimuths_deg, by_day=by_day),
            of_means,
        )

    def _measured_or_filled(
        self,
        of_series: Callable[[SeriesClimate], Array],
        of_means: Callable[[MonthlyClimate], Array],
    ) -> Array:
        """Return a table by month or day: from the records where measured, and else from means."""
        data = self.data
        if data.series is None:
            return of_means(data.monthly)
        table, is_missing = of_series(data.series), np.isnan(data.months.ghi[0])
        rows = is_missing if len(table) == 12 else is_missing[MONTH_OF_DAY]
        filled = of_means(data.monthly) if data.filling else np.nan
        return np.where(rows[:, None], filled, table)

    @cached_property
    def _simulation(self) -> Simulation:
        return Simulation(self.data, self.model, self.exposure, self._cover)

    @cached_property
    def _cover(self) -> Cover | None:
        if not self.model.is_weathered:
            return None
        return Cover.of(self.data, self.model, monthly_air_c(self.data, self.model))

    @cached_property
    def _passed_shares(self) -> tuple[Array, Array]:
        return self._simulation.passed_shares(self._azimuths_deg)

    @cached_property
    def _usual_simulation(self) -> dict[str, Array]:
        return self._simulation.curves(self._azimuths_deg)
