"""What the user says about a file's units and clock."""

from dataclasses import dataclass, field

from catalog.geo.zones import Zone
from catalog.solar.sky.sunshine import Angstrom
from catalog.timeseries.units import Unit


@dataclass(frozen=True)
class ConvertOptions:
    """Each of these options overrides what the file says."""

    unit: Unit | None = None
    zone: Zone | None = None
    stamp: str | None = None
    angstrom: Angstrom = field(default_factory=Angstrom)
    plane: tuple[float, float] | None = None
