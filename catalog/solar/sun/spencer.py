"""The sun's coordinates by Spencer's (1971) Fourier series in the day of the year."""

import numpy as np

from catalog.solar.sun.position import SOLAR_CONSTANT_W_M2, Ephemeris
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, day_of_year, solar_offset_s

# A constant, then the cosine and sine of each multiple of the day angle.
_DECLINATION_RAD = (0.006918, -0.399912, 0.070257, -0.006758, 0.000907, -0.002697, 0.00148)
_EQUATION_OF_TIME_RAD = (0.000075, 0.001868, -0.032077, -0.014615, -0.04089)
_INVERSE_SQUARE_DISTANCE = (1.00011, 0.034221, 0.00128, 0.000719, 0.000077)


def spencer_ephemeris(start_s: Array, duration_s: Array, longitude_deg: float) -> Ephemeris:
    """Return the sun's coordinates on each interval's local day, after Spencer (1971).

    Duffie and Beckman, eqs. 1.4.1b, 1.5.3 and 1.6.1b.
    """
    middle_s = start_s + duration_s // 2
    angle = 2 * np.pi * (day_of_year(middle_s + solar_offset_s(longitude_deg)) - 1) / 365

    def series(terms: tuple[float, ...]) -> Array:
        pairs = enumerate(zip(terms[1::2], terms[2::2], strict=True), start=1)
        waves = [a * np.cos(n * angle) + b * np.sin(n * angle) for n, (a, b) in pairs]
        return terms[0] + np.sum(waves, axis=0)

    declination = series(_DECLINATION_RAD)
    return Ephemeris(
        np.sin(declination),
        np.cos(declination),
        2 * np.pi * (middle_s % DAY_S / DAY_S - 0.5) + series(_EQUATION_OF_TIME_RAD),
        duration_s * (np.pi / DAY_S),
        SOLAR_CONSTANT_W_M2 * series(_INVERSE_SQUARE_DISTANCE),
    )
