"""Sky models. Each splits diffuse light into terms that a tilt scales in a known way.

On a plane of tilt b with normal n, with the sun at s, the sky gives

    circumsolar * max(0, n.s) + sum of weight * shape(|b|)

where only the shapes depend on b. That lets one pass over the samples serve every tilt.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from catalog.timeseries.arrays import Array, ratio

Shape = Callable[[Array], Array]


@dataclass(frozen=True)
class Light:
    """Mean irradiances in W/m², of short intervals or of whole days.

    `normal_w_m2` is the extraterrestrial irradiance facing the sun. For a day, `cos_zenith` is its
    mean over 24 hours, and `dni` the steady beam that would give the day's beam on level ground.
    Light `is_synthetic` if its hours were made from daily or monthly sums.
    """

    ghi: Array
    dni: Array
    dhi: Array
    cos_zenith: Array
    normal_w_m2: Array
    least_cos_zenith: float = 0.01745  # a sun 1° high: keeps the beam ratio of an instant finite
    is_synthetic: bool = False

    def scaled(self, factor: Array) -> "Light":
        """Return the same light in another unit. The skies depend on ratios alone."""
        energies = ("ghi", "dni", "dhi", "normal_w_m2")
        return replace(self, **{name: getattr(self, name) * factor for name in energies})


@dataclass(frozen=True)
class Sky:
    """Diffuse light, split up by a sky model, in the unit of its `Light`.

    `circumsolar` reaches a plane as DNI does. Each of `terms` is a weight, and a function of the
    tilt in radians that scales it. The first is the dome; a second is the bright band at the
    horizon.
    """

    circumsolar: Array
    terms: tuple[tuple[Array, Shape], ...]


def dome_shape(tilt_rad: Array) -> Array:
    """Return the view factor from a tilted plane to the sky."""
    return (1 + np.cos(tilt_rad)) / 2


def ground_shape(tilt_rad: Array) -> Array:
    """Return the view factor from a tilted plane to the ground."""
    return (1 - np.cos(tilt_rad)) / 2


def isotropic(light: Light) -> Sky:
    """Return a sky that is equally bright all over, after Liu and Jordan (1963)."""
    return Sky(np.zeros_like(light.dhi), ((light.dhi, dome_shape),))


def hamilton(light: Light) -> Sky:
    """Return a sky with Hamilton's factor (2 + cos b) / 3, as Uba and Sarsah use it."""
    return Sky(np.zeros_like(light.dhi), ((light.dhi, lambda tilt: (2 + np.cos(tilt)) / 3),))


def hay_davies(light: Light) -> Sky:
    """Return the sky of Hay and Davies (1980).

    The clearer the beam, the more of the diffuse light comes from around the sun.
    """
    around_sun = light.dhi * np.minimum(light.dni / light.normal_w_m2, 1)
    circumsolar = ratio(around_sun, np.maximum(light.cos_zenith, light.least_cos_zenith))
    return Sky(circumsolar, ((light.dhi - around_sun, dome_shape),))


def hdkr(light: Light) -> Sky:
    """Return Hay and Davies's sky with Klucher's bright horizon.

    Reindl, Beckman and Duffie (1990).
    """
    base = hay_davies(light)
    beam_share = np.minimum(ratio(light.dni * light.cos_zenith, light.ghi), 1)
    dome, _ = base.terms[0]
    horizon = dome * np.sqrt(beam_share)
    return Sky(
        base.circumsolar,
        (*base.terms, (horizon, lambda tilt: dome_shape(tilt) * np.sin(tilt / 2) ** 3)),
    )


# Perez, Ineichen, Seals, Michalsky and Stewart (1990), Table 6: a column for each clearness bin.
_PEREZ_BIN_EDGES = (1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2)
_PEREZ_COEFFICIENTS = np.array([
    [-0.008, 0.130, 0.330, 0.568, 0.873, 1.132, 1.060, 0.678],
    [0.588, 0.683, 0.487, 0.187, -0.392, -1.237, -1.600, -0.327],
    [-0.062, -0.151, -0.221, -0.295, -0.362, -0.412, -0.359, -0.250],
    [-0.060, -0.019, 0.055, 0.109, 0.226, 0.288, 0.264, 0.156],
    [0.072, 0.066, -0.064, -0.152, -0.462, -0.823, -1.127, -1.377],
    [-0.022, -0.029, -0.026, -0.014, 0.001, 0.056, 0.131, 0.251],
], np.float32)  # fmt: skip
_COS_85_DEG = float(np.cos(np.radians(85)))


def perez(light: Light) -> Sky:
    """Return the sky of Perez and others (1990), with Kasten and Young's air mass.

    It holds for sub-daily light only.
    """
    zenith = np.arccos(light.cos_zenith)
    air_mass = 1 / (light.cos_zenith + 0.50572 * (96.07995 - zenith * (180 / np.pi)) ** -1.6364)
    brightness = light.dhi * air_mass / light.normal_w_m2
    clearness = 1 + ratio(light.dni, light.dhi) / (1 + 1.041 * zenith * zenith * zenith)
    bins = sum((clearness >= edge).view(np.uint8) for edge in _PEREZ_BIN_EDGES)
    f11, f12, f13, f21, f22, f23 = _PEREZ_COEFFICIENTS.take(bins, axis=1)
    sunlit_dhi = light.dhi * (light.cos_zenith > 0)  # twilight is taken as isotropic
    around_sun = sunlit_dhi * np.maximum(f11 + f12 * brightness + f13 * zenith, 0)
    horizon = sunlit_dhi * (f21 + f22 * brightness + f23 * zenith)
    circumsolar = around_sun / np.maximum(light.cos_zenith, _COS_85_DEG)
    if light.is_synthetic:  # level ground must get back the given sum, however low the sun
        around_sun = circumsolar * light.cos_zenith
    return Sky(circumsolar, ((light.dhi - around_sun, dome_shape), (horizon, np.sin)))


SKY_MODELS: dict[str, Callable[[Light], Sky]] = {
    "isotropic": isotropic,
    "hamilton": hamilton,
    "hay-davies": hay_davies,
    "hdkr": hdkr,
    "perez": perez,
}
