"""Rules of thumb for the tilt, and what they collect."""

from dataclasses import replace

import numpy as np

from catalog.solar.plane.liu_jordan import day_geometry
from catalog.solar.search.response import Response
from catalog.solar.search.strategies import Settings
from catalog.solar.year.monthly import MEAN_DAYS
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.periods import STRATEGIES


def closed_form_tilt_deg(latitude_deg: Array) -> Array:
    """Return the best tilt toward the equator for the beam alone, by site and month.

    Datta and others, eq. 13. Under the midnight sun it has no finite angle, and stops upright.
    """
    geometry = day_geometry(latitude_deg[:, None], MEAN_DAYS)
    sunset = np.radians(geometry.sunset_deg)
    stretch = ratio(sunset, np.sin(sunset), 1)
    sunward_deg = np.degrees(np.arctan(stretch * np.tan(np.radians(geometry.declination_deg))))
    southward_deg = latitude_deg[:, None] - sunward_deg
    hemisphere = np.where(latitude_deg < 0, -1, 1)[:, None]
    return np.clip(hemisphere * southward_deg, -90, 90)


def rule_tilts_deg(latitude_deg: Array, monthly_optima_deg: Array) -> dict[str, Array]:
    """Return the tilts of each of `RULES`, by site and month. Means leave dark months out."""
    latitude = np.abs(latitude_deg)[:, None]
    april_to_september = np.isin(np.arange(1, 13), STRATEGIES["semiannual"][0].months)
    is_summer = april_to_september != (latitude_deg < 0)[:, None]
    lit_month_count = (~np.isnan(monthly_optima_deg)).sum(axis=1, keepdims=True)
    tilts = {
        "latitude-plus-17": latitude + 17,
        "latitude-15-by-season": latitude + np.where(is_summer, -15, 15),
        "mean-of-months": ratio(
            np.nansum(monthly_optima_deg, axis=1, keepdims=True), lit_month_count
        ),
        "mean-of-months-unsigned": ratio(
            np.nansum(np.abs(monthly_optima_deg), axis=1, keepdims=True), lit_month_count
        ),
        "dhaka-closed-form": closed_form_tilt_deg(latitude_deg),
    }
    return {name: np.minimum(tilt_deg, 90) + np.zeros(12) for name, tilt_deg in tilts.items()}


def with_rules(settings: Settings, response: Response) -> Settings:
    """Add the rules as further strategies. Like the baselines they ignore the bounds on tilt."""
    monthly = [column for column, (name, _) in enumerate(settings.periods) if name == "monthly"]
    azimuth_deg = response.main_azimuth_deg[:, None]
    faces_away = np.cos(np.radians(settings.azimuth_deg[:, monthly] - azimuth_deg)) < 0
    rules = rule_tilts_deg(
        response.latitude_deg, np.where(faces_away, -1, 1) * settings.tilt_deg[:, monthly]
    )
    tilt_deg = np.stack(list(rules.values()), axis=-1)
    if settings.aim.has_own_azimuth:
        tilt_deg = np.maximum(tilt_deg, 0)
    # The means of the months' optima need all twelve months.
    has_all_months = ~np.isnan(settings.irradiation_kwh_m2[:, monthly].sum(axis=1))
    needs_all_months = np.array([name.startswith("mean") for name in rules])
    is_known = has_all_months[:, None, None] | ~needs_all_months
    azimuth_deg = np.broadcast_to(azimuth_deg[..., None], tilt_deg.shape)
    by_group = {}
    for figure, of_strategies in settings.by_group.items():
        of_rules = np.where(is_known, response.read(figure, tilt_deg, azimuth_deg), np.nan)
        by_group[figure] = np.concatenate([of_strategies, of_rules], axis=2)
    return replace(settings, strategies=[*settings.strategies, *rules], by_group=by_group)
