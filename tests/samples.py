"""Inputs: pvlib's typical years, series made with pvlib, and real files where they are at hand."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from catalog.timeseries.records import Records

ROOT = Path(__file__).parent.parent
PVLIB_DATA = Path(pvlib.__file__).parent / "data"
GREENSBORO_TMY3 = PVLIB_DATA / "723170TYA.CSV"
MIAMI_TMY2 = PVLIB_DATA / "12839.tm2"
GREENSBORO = (36.1, -79.95)
REAL_FILES = Path(os.environ.get("CATALOG_TEST_DATA", ROOT.parent / "shared" / "data"))

MONTH_HEADINGS = "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec"
# Uba and Sarsah, Table 1, MJ/m² a day at 10.01° N.
WA_MJ = [19.65, 20.01, 21.95, 22.35, 21.83, 19.76, 18.42, 16.37, 17.43, 21.36, 17.95, 18.77]
# NASA SSE 6.0, kWh/m² a day at 23.7° N.
DHAKA_KWH = [4.36, 4.92, 5.59, 5.76, 5.30, 4.53, 4.23, 4.29, 4.02, 4.32, 4.28, 4.21]
# A dull year in W/m², or a bright one in kWh/m² a month: Dhaka's climate lies halfway between.
DHAKA_IN_DOUBT = [round(kwh * 35.6, 1) for kwh in DHAKA_KWH]


def real_file(name):
    if not REAL_FILES.is_dir() and os.environ.get("CI") != "true":
        pytest.skip("The providers' and stations' files are not here; set CATALOG_TEST_DATA.")
    return REAL_FILES / name


def monthly_table(values=DHAKA_KWH, site="dhaka", position=(23.7, 90.4), unit="kWh/m2/day"):
    cells = ",".join(map(str, [site, *position, unit, *values]))
    return f"site,latitude,longitude,unit,{MONTH_HEADINGS}\n{cells}\n"


@cache
def greensboro():
    """As pvlib reads it, on 2001, and indexed by the start of each hour."""
    frame, _ = pvlib.iotools.read_tmy3(GREENSBORO_TMY3, coerce_year=2001, map_variables=True)
    frame.index -= pd.Timedelta(hours=1)
    return frame[["ghi", "dni", "dhi", "temp_air"]].astype(float)


def clear_sky(position, start, days, step="1h", zone="UTC"):
    """pvlib's clear sky in the middle of each interval, dimmed by a fixed pattern of days."""
    index = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=step, tz=zone)[
        :-1
    ]
    sun = pvlib.solarposition.ephemeris(index + pd.Timedelta(step) / 2, *position)
    clear = pvlib.clearsky.haurwitz(sun.apparent_zenith).ghi.to_numpy()
    dimming = np.array([1, 0.55, 0.9, 0.4, 0.95, 0.7, 0.8])[index.day_of_year % 7]
    return pd.DataFrame({"ghi": (clear * dimming).round(1)}, index)


def plain_series(frame):
    named = frame.rename(columns={"temp_air": "temperature"})
    return named.set_axis([time.isoformat() for time in frame.index]).to_csv(index_label="time")


def as_records(frame, step_s=3600):
    start_s = frame.index.tz_convert(None).to_numpy().astype("datetime64[s]").astype(np.int64)
    known = [name for name in ("ghi", "dni", "dhi", "albedo") if name in frame]
    return Records.of(start_s, step_s, **{name: frame[name].to_numpy(float) for name in known})


YEAR_FACTORS = {2019: 0.9, 2020: 1.0, 2021: 1.1}


def years_of_months():
    """Dhaka's means with duller and brighter winters."""
    rows = (
        f"23.7,90.4,{year},{month},{ghi * (factor if month in (1, 2, 11, 12) else 1):.4f}\n"
        for year, factor in YEAR_FACTORS.items()
        for month, ghi in enumerate(DHAKA_KWH, start=1)
    )
    return "latitude,longitude,year,month,ghi (kWh/m2/day)\n" + "".join(rows)


def many_sites(count, prefix="s", factor=1.0, first_latitude=23.7):
    """A table of sites some 12 km apart around Dhaka, each a little duller than the last."""
    rows = (
        f"{prefix}{n},{first_latitude + n // 40 * 0.11:.2f},{87.5 + n % 40 * 0.12:.2f},kWh/m2/day,"
        + ",".join(f"{ghi * factor * (1 - n / 20_000):.4f}" for ghi in DHAKA_KWH)
        for n in range(count)
    )
    return f"site,latitude,longitude,unit,{MONTH_HEADINGS}\n" + "\n".join(rows) + "\n"
