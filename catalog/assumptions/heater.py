"""A solar water heater and its load, as users describe them."""

import re
from dataclasses import dataclass, fields, replace
from typing import Any

from catalog.errors import UsageError
from catalog.text.names import Names, names
from catalog.text.numerals import number_with_point

# Our own shape: a morning and an evening peak.
_HOUSEHOLD_PROFILE = (0, 0, 0, 0, 0, 1, 6, 12, 10, 6, 4, 4, 4, 4, 3, 3, 4, 6, 8, 9, 7, 5, 3, 1)
_WEIGHT_LIMIT = 1e9
"""Far above any real weight of an hour. It keeps out infinity."""


@dataclass(frozen=True)
class Heater:
    """A flat-plate collector on a fully mixed tank. The defaults are a household's.

    `optical` is FR(τα) and `loss_w_m2k` FR·UL. `profile` weights the 24 hours of local standard
    time. Without `mains_c` the mains have the year's mean air temperature, and without `room_c`
    the tank stands outdoors.
    """

    area_m2: float = 4.0
    optical: float = 0.7
    loss_w_m2k: float = 4.0
    incidence_b0: float = 0.1
    tank_l: float = 300.0
    tank_loss_w_k: float = 2.5
    load_l_day: float = 200.0
    hot_c: float = 55.0
    most_c: float = 90.0
    mains_c: float | None = None
    room_c: float | None = 20.0
    profile: tuple[float, ...] = _HOUSEHOLD_PROFILE

    @classmethod
    def parse(cls, given: Names) -> "Heater":
        """Parse a preset's name and NAME=VALUE pairs, apart or with commas between."""
        words = [word.strip().lower() for text in names(given) for word in text.split(",")]
        presets = [word for word in words if "=" not in word] or ["household"]
        if len(presets) > 1 or presets[0] not in PRESETS:
            raise UsageError(
                f"--heater takes one of {', '.join(PRESETS)}, and settings such as area_m2=3; "
                f'not "{presets[-1]}".'
            )
        pairs = (word.split("=", 1) for word in words if "=" in word)
        settings: dict[str, Any] = dict(_setting(name, text) for name, text in pairs)
        heater = replace(PRESETS[presets[0]], **settings)
        if not (heater.mains_c or 0) < heater.hot_c <= heater.most_c:
            raise UsageError("--heater needs mains_c below hot_c, and hot_c no higher than most_c.")
        return heater

    @property
    def settings(self) -> str:
        """All of its settings as text, so that a stored model does not depend on a preset."""
        return ",".join(f"{name}={_text(value)}" for name, value in vars(self).items())

    def __str__(self) -> str:
        """The shortest text that `parse` turns into it."""
        texts = []
        for name, preset in PRESETS.items():
            changes = [
                f"{key}={_text(value)}"
                for key, value in vars(self).items()
                if value != getattr(preset, key)
            ]
            texts.append(",".join([name, *changes]))
        return min(texts, key=len)


def _profile_of_hours(first: int, last: int) -> tuple[float, ...]:
    """Return 24 weights for an even load from hour `first` up to `last`.

    The span may pass midnight. If the two hours are the same, it is the whole day.
    """
    length_h = (last - first) % 24 or 24
    return tuple(float((hour - first) % 24 < length_h) for hour in range(24))


PRESETS = {
    "household": Heater(),
    # The Bauchi study states the area, the tank and the hours. The rest are our choices.
    "school": Heater(
        area_m2=2.04,
        tank_l=65.0,
        tank_loss_w_k=1.0,
        load_l_day=130.0,
        hot_c=60.0,
        room_c=None,
        profile=_profile_of_hours(8, 16),
    ),
}
_RANGES = {
    "area_m2": (0.1, 10_000),
    "optical": (0.05, 1),
    "loss_w_m2k": (0, 30),
    "incidence_b0": (0, 0.5),
    "tank_l": (1, 1e6),
    "tank_loss_w_k": (0, 10_000),
    "load_l_day": (1, 1e6),
    "hot_c": (20, 100),
    "most_c": (20, 150),
    "mains_c": (0, 50),
    "room_c": (-20, 50),
}


def _setting(name: str, text: str) -> tuple[str, object]:
    """Return a setting's field and its value. The first word of a field's name will do."""
    known = [field.name for field in fields(Heater)]
    matching = [full for full in known if name.strip() in (full, full.partition("_")[0])]
    if not matching:
        raise UsageError(f'--heater has no setting "{name}". There are {", ".join(known)}.')
    name, text = matching[0], text.strip()
    if name == "profile":
        return name, _profile(text)
    if text == "air" and name in ("mains_c", "room_c"):
        return name, None
    low, high = _RANGES[name]
    if not low <= number_with_point(text) <= high:
        raise UsageError(f'--heater {name} takes {low:g} to {high:g}, not "{text}".')
    return name, float(text)


def _profile(text: str) -> tuple[float, ...]:
    """Parse the hours of a load, such as "8-16", or 24 weights with slashes between them."""
    if hours := re.fullmatch(r"([01]?\d|2[0-4])-([01]?\d|2[0-4])", text):
        return _profile_of_hours(int(hours[1]), int(hours[2]))
    weights = tuple(map(number_with_point, text.split("/")))
    if (
        len(weights) != 24
        or not all(0 <= weight < _WEIGHT_LIMIT for weight in weights)
        or not any(weights)
    ):
        raise UsageError(
            "--heater profile takes the hours of the load, as in profile=8-16, or 24 weights with "
            "/ between them."
        )
    return weights


def _text(value: float | tuple[float, ...] | None) -> str:
    """Return a setting's value as `parse` takes it."""
    if isinstance(value, tuple):
        return "/".join(map(_text, value))
    return "air" if value is None else f"{value:.12g}"
