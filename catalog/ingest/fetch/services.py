"""The services that `fetch` knows: what each is asked, and how often it may be."""

from collections.abc import Callable
from dataclasses import dataclass

Query = dict[str, str | float]


@dataclass(frozen=True)
class Service:
    """A web service, which allows at most `calls` in any `window_s`.

    `query` builds a request's parameters from a latitude, a longitude and whether the site has a
    horizon.
    """

    title: str
    base_url: str
    path: str
    dataset: str
    calls: int
    window_s: float
    query: Callable[[float, float, bool], Query]


def _power_query(latitude: float, longitude: float, _: bool) -> Query:
    parameters = "ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DIFF,ALLSKY_SRF_ALB,T2M"
    return {
        "parameters": parameters,
        "community": "RE",
        "latitude": latitude,
        "longitude": longitude,
        "format": "JSON",
    }


def _pvgis_query(latitude: float, longitude: float, has_horizon: bool) -> Query:
    """Return PVGIS's parameters. Its horizon is left out where the site has one of its own."""
    return {
        "lat": latitude,
        "lon": longitude,
        "usehorizon": int(not has_horizon),
        "outputformat": "json",
    }


SERVICES = {
    "power": Service(
        "NASA POWER",
        "https://power.larc.nasa.gov/api",
        "temporal/climatology/point",
        "power-climatology",
        30,
        60,
        _power_query,
    ),
    "pvgis": Service(
        "PVGIS", "https://re.jrc.ec.europa.eu/api/v5_3", "tmy", "pvgis-tmy", 25, 1, _pvgis_query
    ),
}
