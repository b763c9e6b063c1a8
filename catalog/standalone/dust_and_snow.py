"""Judge whether a place is dusty or snowy enough for a plan to mention it."""

import numpy as np

from catalog.planning.site_data import SiteData

_HARMATTAN_LATITUDES_DEG, _HARMATTAN_LONGITUDES_DEG = (5, 20), (-18, 20)
"""Each winter Saharan dust reaches the Guinea coast, far south of the arid zones."""
_ARID_GROUP, _SNOWY_GROUPS = "B", ("D", "E")
"""The first letter of a Köppen zone: B is arid, D is continental and E is polar."""
_LEAST_SNOW_DAYS = 14
"""Snow that lies for fewer days of a year, in its darkest months, costs too little to mention."""


def likely_weathering(
    latitude_deg: float, longitude_deg: float, country: str | None, data: SiteData
) -> frozenset[str]:
    """Return those of the model's arguments `soiling` and `snow` that would matter there."""
    (south, north), (west, east) = _HARMATTAN_LATITUDES_DEG, _HARMATTAN_LONGITUDES_DEG
    if country and south <= latitude_deg <= north and west <= longitude_deg <= east:
        return frozenset({"soiling"})
    from catalog.geo.geocode import climates_at

    (zone,) = climates_at(np.array([latitude_deg]), np.array([longitude_deg]), [country])
    group = zone[0] if zone else None
    snow_days = 0 if data.snow_depth_cm is None else np.count_nonzero(data.snow_depth_cm > 0)
    matters = {
        "soiling": group == _ARID_GROUP,
        "snow": group in _SNOWY_GROUPS or snow_days >= _LEAST_SNOW_DAYS,
    }
    return frozenset(name for name in matters if matters[name])
