"""The assumptions under which an optimum is computed."""

import json
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, Protocol, TypedDict

from catalog.assumptions.heater import Heater
from catalog.assumptions.mount import Mount
from catalog.assumptions.mount_arguments import parse_mount
from catalog.assumptions.profile import Profile
from catalog.assumptions.slope import Slope
from catalog.assumptions.tariff import DEFAULT_DC_AC, parse_tariff
from catalog.assumptions.weathering import Monthly, Snow, parse_snow, parse_soiling
from catalog.errors import UsageError
from catalog.text.names import Names
from catalog.text.numerals import number_with_point
from catalog.text.typed import azimuth_deg, comma_separated, fraction, tilt_deg
from catalog.timeseries.periods import YEAR

SKIES = ("isotropic", "hamilton", "hay-davies", "hdkr", "perez")
OBJECTIVES = {
    "irradiation": ("irradiation_kwh_m2",),
    "worst-month": ("worst_month_kwh_m2_day",),
    "pv": ("ac_kwh_kwp",),
    "value": ("value_per_kwp", "ac_kwh_kwp"),
    "self-use": ("self_use_kwh", "ac_kwh_kwp"),
    "hot-water": (
        "delivered_kwh", "useful_kwh", "dumped_kwh", "tank_loss_kwh", "auxiliary_kwh",
        "solar_fraction",
    ),
}  # fmt: skip
"""The figures that each objective reports. The tilt maximises the first, and gains refer to it."""
DEFAULT_SKY = "perez"
FORMER_SKY = "hay-davies"
"""The default for daily and monthly data up to method 2. Queries still reckon with it."""
DEFAULT_ALBEDO = 0.2
ASSUMED_AIR_C = 20.0
"""The air temperature for PV, where neither the data nor the user give one."""
METHOD_VERSION = 4
"""Raise it with any change that alters a computed number: stored results then turn stale."""

MONTHLY, DAILY = "monthly", "daily"
"""A dataset's resolution is one of these, or a step within the day such as "hourly"."""
HOURLY, CLIMATE = "hourly", "climate"
"""A result's basis is one of these four. A climate is all that a place without data has."""
_MOUNT_ARGUMENTS = ("gcr", "row_width", "height", "bifacial", "east_west", "slope")
_COLDEST_MEAN_C, _HOTTEST_MEAN_C = -70, 50
"""About the range of monthly mean air temperatures on Earth, with room at the hot end."""


def is_subdaily(resolution: str) -> bool:
    """Return whether a dataset of that resolution has several records a day."""
    return resolution not in (MONTHLY, DAILY)


def basis_of(resolution: str) -> str:
    """Return what a result rests on, given its dataset's resolution."""
    return HOURLY if is_subdaily(resolution) else resolution


class Contents(Protocol):
    """What a dataset holds, as far as a model needs to know whether it can be computed."""

    @property
    def resolution(self) -> str: ...
    @property
    def has_albedo(self) -> bool: ...
    @property
    def has_temperature(self) -> bool: ...
    @property
    def has_snow(self) -> bool: ...
    @property
    def missing_month_mask(self) -> int: ...


class PurposeArguments(TypedDict, total=False):
    """The model's arguments, but for the plane's azimuth and its limits of tilt."""

    sky: str | None
    albedo: float | str | None
    objective: str | None
    temperature: float | str | Sequence[float] | None
    heater: Names
    gcr: float | str | None
    row_width: float | str | None
    height: float | str | None
    bifacial: float | str | None
    east_west: bool
    prices: Any
    load: Any
    kwp: float | str | None
    soiling: float | str | Sequence[float] | None
    snow: str | Sequence[float] | None
    slope: str | Sequence[float] | None
    dc_ac: float | str | None
    no_curtailing: bool


class ModelArguments(PurposeArguments, total=False):
    """All the model's arguments, as the Python API takes them."""

    azimuth: float | str | None
    min_tilt: float | str | None
    max_tilt: float | str | None


@dataclass(frozen=True)
class Model:
    """The assumptions under which an optimum is computed.

    `sky=None` is `DEFAULT_SKY`, and `albedo="data"` is the dataset's own. Without `azimuth` the
    plane turns about an east-west axis. `temperature`, one mean or twelve, serves datasets that
    have none.

    Stored results are found by `key`, which is made of the fields' names and of the values that
    differ from their defaults. So no field may be renamed, and no default changed.
    """

    sky: str | None = None
    albedo: float | Literal["data"] = DEFAULT_ALBEDO
    azimuth: float | Literal["best"] | None = None
    min_tilt: float | None = None
    max_tilt: float | None = None
    objective: str = "irradiation"
    temperature: tuple[float, ...] | None = None
    heater: Heater | None = None
    gcr: float | None = None
    row_width: float = Mount.width_m
    height: float = Mount.height_m
    bifacial: float = 0.0
    east_west: bool = False
    prices: Profile | None = None
    load: Profile | None = None
    kwp: float | None = None
    soiling: tuple[float, ...] | None = None
    snow: Snow = None
    slope: Slope | None = None
    dc_ac: float = DEFAULT_DC_AC
    no_curtailing: bool = False

    @classmethod
    def parse(
        cls,
        sky: str | None = None,
        albedo: float | str | None = None,
        azimuth: float | str | None = None,
        min_tilt: float | str | None = None,
        max_tilt: float | str | None = None,
        objective: str | None = None,
        temperature: float | str | Sequence[float] | None = None,
        heater: Names = None,
        *,
        prices: Any = None,
        load: Any = None,
        kwp: float | str | None = None,
        soiling: Monthly = None,
        snow: Monthly = None,
        dc_ac: float | str | None = None,
        no_curtailing: bool | None = False,
        **mount: Any,
    ) -> "Model":
        """Check a user's arguments, and return the model that they ask for.

        `prices` and `load` are numbers here. `query.arguments` also takes their files.
        """
        if sky is not None and sky.lower() not in SKIES:
            raise UsageError(f'There is no sky model "{sky}". Choose from {", ".join(SKIES)}.')
        objective = "irradiation" if objective is None else objective.lower()
        if objective not in OBJECTIVES:
            raise UsageError(
                f'There is no objective "{objective}". Choose from {", ".join(OBJECTIVES)}.'
            )
        if heater and objective != "hot-water":
            raise UsageError("--heater needs --objective hot-water.")
        least_deg, most_deg = _parse_bounds(min_tilt, max_tilt)
        model = cls(
            sky=sky and sky.lower(),
            albedo=_parse_albedo(albedo),
            azimuth=_parse_azimuth(azimuth),
            min_tilt=least_deg,
            max_tilt=most_deg,
            objective=objective,
            temperature=_parse_temperature(temperature),
            heater=Heater.parse(heater) if objective == "hot-water" else None,
            soiling=parse_soiling(soiling),
            snow=parse_snow(snow),
            **parse_mount(**mount),
            **parse_tariff(objective, prices, load, kwp, dc_ac, no_curtailing),
        )
        if model.east_west and model.azimuth is None:
            model = replace(model, azimuth=90.0)
        model.layout.require_direction(model.azimuth)
        model.layout.require_clearance(model.bounds_deg, model.azimuth)
        if model.temperature and not model.uses_air:
            raise UsageError(
                "--temperature needs --objective pv, value, self-use or hot-water, or --snow."
            )
        return model

    @classmethod
    def parse_for_plane(cls, **given: Any) -> "Model":
        """Return the model for a given plane, to be compared with all that clear the ground."""
        mount = {name: given[name] for name in _MOUNT_ARGUMENTS if name in given}
        layout = cls(**parse_mount(**mount)).layout
        layout.require_room_for_rivals()
        model = cls.parse(**given | {"slope": None}, max_tilt=layout.steepest_deg)
        return replace(model, slope=layout.slope)  # the plane's own azimuth is checked against it

    def require_clearance(self, tilt_deg: float) -> None:
        """Refuse a tilt at which the plane would reach into the ground."""
        self.layout.require_clearance((tilt_deg, tilt_deg))

    @property
    def layout(self) -> Mount:
        """How the collectors stand."""
        return Mount(
            self.gcr, self.row_width, self.height, self.bifacial, self.east_west, self.slope
        )

    @property
    def mount(self) -> str:
        """The layout's name, such as "rows"."""
        return self.layout.name

    @property
    def is_simulated(self) -> bool:
        """Whether the objective is simulated hour by hour, and with the air's temperature."""
        return self.objective not in ("irradiation", "worst-month")

    @property
    def is_weathered(self) -> bool:
        """Whether it has dust or snow, which are reckoned hour by hour."""
        return bool(self.soiling or self.snow)

    @property
    def uses_air(self) -> bool:
        """Whether its results depend on the air's temperature."""
        return self.is_simulated or bool(self.snow)

    @property
    def has_monthly_temperature(self) -> bool:
        """Whether each month has a mean. The year's says nothing of the months with snow."""
        return len(self.temperature or ()) > 1

    @property
    def figures(self) -> tuple[str, ...]:
        """The names of the objective's figures. The first is the one that is maximised."""
        return OBJECTIVES[self.objective]

    @property
    def bounds_deg(self) -> tuple[float, float]:
        """The bounds of the signed tilt. Only a plane with no azimuth of its own passes flat."""
        most = 90.0 if self.max_tilt is None else self.max_tilt
        least = -most if self.min_tilt is None else max(self.min_tilt, -most)
        if self.azimuth is not None:
            least = max(least, 0.0)
        return least, most

    def sky_for(self, *, subdaily: bool = True) -> str:
        """Return the sky model, the same for all data; `subdaily` stays for older callers."""
        return self.sky or DEFAULT_SKY

    def resolved(self, *, subdaily: bool = True) -> "Model":
        """Return the model with its sky named, even if that is the default."""
        return replace(self, sky=self.sky_for())

    @property
    def arguments(self) -> dict[str, float | str]:
        """The arguments from which `parse` gives this model back, without the defaults."""
        arguments = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if value == field.default:
                continue
            if isinstance(value, tuple):
                value = ",".join(f"{number:.12g}" for number in value)
            elif isinstance(value, Heater | Profile):
                value = str(value)
            arguments[field.name] = value
        return arguments

    @property
    def key(self) -> str:
        """The text under which its results are stored. A new field with a default keeps it."""
        heater = {"heater": self.heater.settings} if self.heater else {}
        return json.dumps(self.arguments | heater, sort_keys=True)

    @property
    def flags(self) -> list[str]:
        """The command-line flags that ask for this model."""
        files = {
            name: profile.file
            for name in ("prices", "load")
            if (profile := getattr(self, name)) and profile.file
        }
        flags = []
        for name, value in sorted((self.arguments | files).items()):
            flag = f"--{name.replace('_', '-')}"
            if value is not True:
                flag += f" {shlex.quote(str(value).removesuffix('.0'))}"
            flags.append(flag)
        return flags

    def obstacle(self, data: Contents) -> str | None:
        """Return why such a dataset cannot be computed with this model, or None if it can."""
        if data.missing_month_mask == YEAR.mask:
            return "no month has enough data"
        if self.albedo == "data" and not data.has_albedo:
            return "the data hold no albedo; give a number, such as --albedo 0.2"
        if self.snow == "data" and not data.has_snow:
            return (
                "the data hold no snow; give the twelve monthly snowfalls in cm, such as "
                "--snow 30,20,15,5,0,0,0,0,0,0,10,25, or ingest a file that has snow depths again"
            )
        if self.snow == "data" and not (data.has_temperature or self.has_monthly_temperature):
            return "the data hold no air temperature; give twelve means in °C with --temperature"
        if self.heater and not (data.has_temperature or self.temperature):
            return "the data hold no air temperature; give its mean in °C with --temperature"
        return None


def _parse_azimuth(azimuth: float | str | None) -> float | Literal["best"] | None:
    if azimuth is None:
        return None
    if str(azimuth).lower() == "best":
        return "best"
    if not 0 <= (degrees := azimuth_deg(azimuth)) <= 360:
        raise UsageError(
            "--azimuth takes 0 to 360 degrees clockwise from north, a word such as south, or "
            f'"best", not "{azimuth}".'
        )
    return degrees % 360


def _parse_bounds(
    least: float | str | None, most: float | str | None
) -> tuple[float | None, float | None]:
    """Return the least and the greatest signed tilt, to 0.1°. One that limits nothing is None."""
    # Adding zero turns -0.0 into 0.0, so that both give one key.
    low = -90 if least is None else round(tilt_deg(least), 1) + 0.0
    high = 90 if most is None else round(tilt_deg(most), 1) + 0.0
    if not -90 <= low <= high <= 90 or high < 0:
        raise UsageError(
            "--min-tilt takes -90 (upright, past flat) to 90, and --max-tilt 0 to 90 and no less "
            "than --min-tilt."
        )
    return None if low == -90 else low, None if high == 90 else high


def _parse_temperature(given: float | str | Sequence[float] | None) -> tuple[float, ...] | None:
    if given is None:
        return None
    means = tuple(map(number_with_point, comma_separated(given)))
    if len(means) not in (1, 12) or not all(
        _COLDEST_MEAN_C <= mean <= _HOTTEST_MEAN_C for mean in means
    ):
        raise UsageError(
            "--temperature takes one mean in °C, or twelve separated by commas, from "
            f'{_COLDEST_MEAN_C} to {_HOTTEST_MEAN_C}, not "{given}".'
        )
    return means


def _parse_albedo(albedo: float | str | None) -> float | Literal["data"]:
    if albedo is None:
        return DEFAULT_ALBEDO
    if str(albedo).lower() == "data":
        return "data"
    if 0 <= (share := fraction(albedo)) <= 1:
        return abs(share)
    raise UsageError(f'--albedo takes 0 to 1, a share such as 20%, or "data", not "{albedo}".')
