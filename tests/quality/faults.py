"""A generator of faults, on any sound hourly year. It shares no code with the checks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pvlib

from catalog.timeseries.records import Records


@dataclass(frozen=True)
class Station:
    name: str
    records: Records
    position: tuple[float, float]

    @classmethod
    def of(cls, year):
        return cls(
            year.name, year.series.records, (year.series.latitude_deg, year.series.longitude_deg)
        )

    @cached_property
    def sun(self):
        middle_s = self.records.start_s + self.records.duration_s // 2
        times = pd.to_datetime(middle_s, unit="s", utc=True)
        return pvlib.solarposition.ephemeris(times, *self.position)

    @cached_property
    def day(self):
        """Of each record, from the first, in solar time."""
        day = self.records.solar_middle_s(self.position[1]) // 86_400
        return day - day[len(day) // 365 // 2]

    def during(self, first, days):
        return (self.day >= first) & (self.day < first + days)

    def with_ghi(self, ghi):
        records = self.records
        return Records.of(records.start_s, records.duration_s, ghi=np.round(ghi, 4))

    def years(self, count):
        """GHI alone, over and over."""
        start_s = self.records.start_s + 365 * 86_400 * np.arange(count)[:, None]
        durations, ghi = (
            np.tile(column, count) for column in (self.records.duration_s, self.records.ghi)
        )
        return Records.of(start_s.ravel(), durations, ghi=ghi)


def scaled(station, first, days, factor):
    return station.with_ghi(station.records.ghi * np.where(station.during(first, days), factor, 1))


def constant(station, first, days, value):
    return station.with_ghi(np.where(station.during(first, days), value, station.records.ghi))


def offset(station, first, days, w_m2):
    return station.with_ghi(station.records.ghi + w_m2 * station.during(first, days))


def drifting(station, years, a_year):
    records = station.years(years)
    return replace(records, ghi=records.ghi * (1 + a_year) ** np.linspace(0, years, len(records)))


def clipped(station, share):
    return station.with_ghi(
        np.minimum(station.records.ghi, round(share * station.records.ghi.max()))
    )


def late(station, first, days, minutes):
    ghi = station.records.ghi
    steps = minutes * 60 // int(station.records.duration_s[0])
    return station.with_ghi(np.where(station.during(first, days), np.roll(ghi, steps), ghi))


def running_fast(station, minutes):
    middle_s = station.records.start_s
    true_s = middle_s - np.linspace(0, 60 * minutes, len(middle_s))
    return station.with_ghi(np.interp(true_s, middle_s, station.records.ghi))


def leaning(station, tilt, azimuth):
    records, sun = station.records, station.sun
    light = records.dni, records.ghi, records.dhi, 1367
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sun.apparent_zenith.to_numpy(), sun.azimuth.to_numpy(), *light, model="perez"
    )
    return station.with_ghi(np.nan_to_num(plane["poa_global"]))


def shaded(station, height, first_azimuth, width):
    """Azimuths count from the equator's, toward the west."""
    sun, records = station.sun, station.records
    aside = (
        sun.azimuth - 180 if station.position[0] >= 0 else 180 - (sun.azimuth + 180) % 360
    ).to_numpy()
    hidden = (
        (sun.apparent_elevation.to_numpy() < height)
        & (aside >= first_azimuth)
        & (aside < first_azimuth + width)
    )
    return station.with_ghi(np.where(hidden, np.minimum(records.dhi, records.ghi), records.ghi))


def stalled(station, first, days):
    records, during = station.records, station.during(first, days)
    return replace(
        records, dni=records.dni * ~during, dhi=np.where(during, records.ghi, records.dhi)
    )


def swapped(station, one, other):
    records = station.records
    return replace(records, **{one: getattr(records, other), other: getattr(records, one)})


def level_beam(station):
    up = np.cos(np.radians(station.sun.apparent_zenith.to_numpy())).clip(0)
    return replace(station.records, dni=station.records.dni * up)


# By kind and size: the generator, and its arguments in several seasons or directions.
FAULTS = {
    ("dead", "3 to 40 days"): (constant, [(100, 3, 0), (200, 40, 0)]),
    ("stuck", "2 to 25 days"): (constant, [(120, 2, 512), (230, 25, 14)]),
    ("covered", "3 to 10% for 15 to 45 days"): (scaled, [(45, 45, 0.1), (170, 15, 0.03)]),
    ("covered", "25% for 30 days"): (scaled, [(70, 30, 0.25), (250, 30, 0.25)]),
    ("unit-change", "kW, MJ or kJ"):
        (scaled, [(240, 200, 1e-3), (100, 60, 0.0036), (200, 200, 3.6)]),
    ("gain-step", "×0.6 to ×0.7, ×1.3"):
        (scaled, [(180, 200, 0.6), (100, 300, 0.7), (230, 200, 1.3)]),
    ("gain-step", "×0.8"): (scaled, [(120, 300, 0.8), (220, 200, 0.8)]),
    ("drift", "2 to 4% a year, for 4 to 6 years"): (drifting, [(6, -0.02), (4, -0.04)]),
    ("drift", "25% within a year"): (drifting, [(1, -0.25)]),
    ("clipped", "at 60 to 80% of the peak"): (clipped, [(0.6,), (0.8,)]),
    ("offset", "−30 or +15 W/m²"): (offset, [(-9, 400, -30), (150, 90, 15)]),
    ("clock-jump", "1 to 3 hours"): (late, [(90, 120, 60), (250, 12, -120), (200, 200, 180)]),
    ("clock-drift", "80 minutes in a year"): (running_fast, [(80,)]),
    ("tilted", "7°"): (leaning, [(7, 180), (7, 0), (7, 90)]),
    ("tilted", "15 to 30°"): (leaning, [(15, 250), (30, 180), (20, 20)]),
    ("shaded", "up to 30° or 40° high"): (shaded, [(30, -110, 90), (40, 30, 70)]),
    ("tracker", "20 to 75 days"): (stalled, [(60, 75), (200, 20)]),
    ("columns", "swapped"): (swapped, [("dni", "dhi"), ("ghi", "dhi")]),
    ("columns", "level beam"): (level_beam, [()]),
}  # fmt: skip


def misplaced(station, degrees):
    """Records, and a position, of a station whose latitude and longitude were swapped."""
    latitude, longitude = station.position
    records = station.with_ghi(station.records.ghi)
    on_time = replace(records, start_s=records.start_s + round((longitude - latitude) * 240))
    return on_time, (latitude + degrees, latitude)
