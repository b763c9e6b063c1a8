"""The names of Köppen's climate zones, and of their groups."""

from catalog.geo.places import countries
from catalog.text.names import name_key

TROPIC_DEG = 23.44
"""The latitude of the two tropics, which is the tilt of the Earth's axis."""
ZONES = (
    "Af", "Am", "As", "Aw", "BSh", "BSk", "BWh", "BWk", "Cfa", "Cfb", "Cfc", "Csa", "Csb", "Csc",
    "Cwa", "Cwb", "Cwc", "Dfa", "Dfb", "Dfc", "Dfd", "Dsa", "Dsb", "Dsc", "Dsd", "Dwa", "Dwb",
    "Dwc", "Dwd", "EF", "ET",
)  # fmt: skip
"""The zones are in the order in which the map numbers them."""
MAIN_GROUPS = {"A": "tropical", "B": "arid", "C": "temperate", "D": "continental", "E": "polar"}
GROUPS = {
    **{name: letter for letter, name in MAIN_GROUPS.items()},
    **{"equatorial": "A", "dry": "B", "desert": "BW", "steppe": "BS", "semi arid": "BS"},
    **{"mediterranean": "Cs", "tundra": "ET"},
}
"""This maps each group's name to the letters with which its zones' codes begin."""


def zones_named(text: str) -> list[str]:
    """Return the zones that a code, its first letters or a group's name means; else none."""
    key = name_key(text)
    start = GROUPS.get(key, key).lower()
    zones = [zone for zone in ZONES if start and zone.lower().startswith(start)]
    # "Af" is the rainforest, but "AF" was more likely meant for Afghanistan.
    if text in countries() and not any(zone.startswith(text) for zone in zones):
        return []
    return zones
