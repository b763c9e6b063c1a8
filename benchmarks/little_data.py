"""Compares answers from less than hourly data with pvlib's Perez on the real hours."""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.measuring import Figure
from scripts.reference_years import PVLIB_YEARS, ReferenceYear, sound_years
from tests.samples import REAL_FILES

_NAMES = ("yearly tilt", "worst loss", "monthly tilts", "monthly", "single-axis", "two-axis")
TARGETS = {
    "climate": {"loss": 0.3, "worst loss": 1.3},
    "monthly": dict(zip(_NAMES, (1.2, 0.15, 2.0, 0.7, 4, 4), strict=True)),
    "daily": dict(zip(_NAMES, (0.9, 0.15, 1.4, 0.5, 4, 4), strict=True)),
    "hourly": {"yearly tilt": 0.8, "monthly tilts": 0.9, "monthly": 0.3},
}
"""Tilts are in degrees, losses in per cent, and each strategy's gain over `fixed` in points."""


def mean_errors(
    years: Sequence[ReferenceYear], basis: str, sky: str | None = None, with_diffuse: bool = False
) -> dict[str, float]:
    errors = [year.errors(year.reduced(basis, with_diffuse=with_diffuse), sky) for year in years]
    means = {name: np.mean([abs(of_year[name]) for of_year in errors]) for name in errors[0]}
    return means | {"worst loss": max(of_year["loss"] for of_year in errors)}


def run() -> Iterator[Figure]:
    years = sound_years([*PVLIB_YEARS, *sorted((REAL_FILES / "providers").glob("*"))])
    cases = [(basis, basis, None, False) for basis in TARGETS] + [
        ("monthly with diffuse", "monthly", None, True),
        ("monthly by the textbook", "monthly", "hay-davies", False),
    ]
    for label, *case in cases:
        for name, error in mean_errors(years, *case).items():
            target = TARGETS.get(label, {}).get(name)
            yield Figure(f"{label}, error of {name}", error, f"{len(years)} years", at_most=target)
