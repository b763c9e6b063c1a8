"""Daily means over the hours of daylight, as Daymet's are, become means over 24 hours."""

from dataclasses import replace

import numpy as np

from catalog.ingest.convert.series_units import RawSeries
from catalog.readers.reading import RADIATION_ROLES, Notes
from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.timeseries.units import LIGHT_UNITS, W_M2, Unit

_FAR_TOO_BRIGHT = 1.4
"""No year of any place reaches this multiple of its climate."""
_CLEARLY_BETTER_SHAPE = 0.03
"""Near the equator the day's length hardly changes, and the two shapes differ by less."""


def over_whole_days(raw: RawSeries, stated: Unit | None, notes: Notes) -> RawSeries:
    """Return the series as means over 24 hours.

    It stays as it is, unless the file hints at daylight or the values are otherwise far too bright.
    """
    ghi = raw.columns["ghi"]
    unit = stated or ghi.unit or (W_M2 if ghi.may_be_over_daylight else None)
    if not raw.records.is_daily or not unit or not unit.is_power or unit in LIGHT_UNITS:
        return raw
    as_written = raw.climate_fit(unit)
    if not ghi.may_be_over_daylight and not as_written.level > _FAR_TOO_BRIGHT:
        return raw
    records = raw.records
    sun = sun_in_intervals(ephemeris(records.start_s, records.duration_s), *raw.position)
    scaled = {role: getattr(records, role) * sun.sunlit_share for role in RADIATION_ROLES}
    whole_days = replace(raw, records=replace(records, **scaled))
    fit = whole_days.climate_fit(unit)
    if not fit.level > 0 or abs(np.log(fit.level)) >= abs(np.log(as_written.level)):
        return raw
    shape_gain = (as_written.misshape or 0) - (fit.misshape or 0)
    if not ghi.may_be_over_daylight and (not fit.is_sound or shape_gain < -_CLEARLY_BETTER_SHAPE):
        return raw
    assumption = (
        f'"{raw.heading}" is taken as the mean over daylight, which gives {fit.kwh_m2_day:.2f} '
        f"kWh/m² a day. Over 24 hours it would give {as_written.kwh_m2_day:.2f}, where the climate "
        f"gives {fit.climate_kwh_m2_day:.2f}."
    )
    if ghi.may_be_over_daylight or shape_gain > _CLEARLY_BETTER_SHAPE:
        notes.assume(assumption)
    else:
        notes.warn(f"{assumption} Another unit could give the same; if so, add --unit.")
    return whole_days
