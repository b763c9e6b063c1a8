"""The assumptions under which an optimum is computed."""

import json
from dataclasses import asdict, dataclass, fields, replace
from typing import Literal

from catalog.errors import UsageError
from catalog.periods import YEAR

SKIES = ("isotropic", "hamilton", "hay-davies", "hdkr", "perez")
DEFAULT_ALBEDO = 0.2
METHOD_VERSION = 1
"""Raise it with any change that alters a computed number: stored results then turn stale."""

MONTHLY, DAILY = "monthly", "daily"
"""A dataset's resolution is one of these, or a step within the day such as "hourly"."""


def is_subdaily(resolution: str) -> bool:
    return resolution not in (MONTHLY, DAILY)


@dataclass(frozen=True)
class Model:
    """`sky=None` is the best sky for each dataset; `albedo="data"` is the dataset's own."""

    sky: str | None = None
    albedo: float | Literal["data"] = DEFAULT_ALBEDO

    @classmethod
    def parse(cls, sky: str | None = None, albedo: float | str | None = None) -> "Model":
        if sky is not None and sky.lower() not in SKIES:
            raise UsageError(f'There is no sky model "{sky}". Choose from {", ".join(SKIES)}.')
        return cls(sky and sky.lower(), _parse_albedo(albedo))

    def sky_for(self, *, subdaily: bool) -> str:
        return self.sky or ("perez" if subdaily else "hay-davies")

    def resolved(self, *, subdaily: bool) -> "Model":
        return replace(self, sky=self.sky_for(subdaily=subdaily))

    @property
    def key(self) -> str:
        """Its content as text. Defaults are left out, so a new setting keeps old keys valid."""
        defaults = {setting.name: setting.default for setting in fields(self)}
        chosen = {name: value for name, value in asdict(self).items() if value != defaults[name]}
        return json.dumps(chosen, sort_keys=True)

    @property
    def flags(self) -> list[str]:
        """The command-line flags that ask for this model."""
        return [f"--{name} {value}" for name, value in json.loads(self.key).items()]

    def obstacle(self, resolution: str, has_albedo: bool, missing_month_mask: int) -> str | None:
        """Why such a dataset cannot be computed with this model, if it cannot."""
        if missing_month_mask == YEAR.mask:
            return "no month has enough data"
        if self.sky == "perez" and not is_subdaily(resolution):
            return "the Perez sky needs hourly or finer data; use --sky hay-davies or hdkr"
        if self.albedo == "data" and not has_albedo:
            return "the data hold no albedo; give a number, such as --albedo 0.2"
        return None


def _parse_albedo(albedo: float | str | None) -> float | Literal["data"]:
    if albedo is None:
        return DEFAULT_ALBEDO
    if str(albedo).lower() == "data":
        return "data"
    try:
        if 0 <= float(albedo) <= 1:
            return abs(float(albedo))
    except ValueError:
        pass
    raise UsageError(f'--albedo takes a number from 0 to 1, or "data", not "{albedo}".')
