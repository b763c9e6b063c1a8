"""Counts how often GHI is told from other columns that have no heading, on real years."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure
from catalog.errors import FileError
from catalog.ingest.identify.columns import with_ghi_chosen
from catalog.readers.reading import Candidate, Clue, Notes, Place, Series, Values
from scripts.reference_years import PVLIB_YEARS, sound_years
from tests.readers.decoys import decoys_of
from tests.samples import REAL_FILES

HOURLY_UNITS = {"W/m2": 1, "kJ/m2": 3.6, "J/cm2": 0.36, "MJ/m2": 0.0036}
DAILY_UNITS = {"MJ/m2": 0.0864, "kWh/m2": 0.024, "J/cm2": 8.64, "W/m2": 1}


def verdict(column, position):
    """Return the mean GHI in W/m² that the column is read as, or None if the user is asked."""
    face_s = column.index.tz_localize(None).to_numpy().astype("datetime64[s]").astype(np.int64)
    candidate = Candidate("x", Values("x", column.to_numpy(float)), Clue.NONE)
    series = Series(Place(), np.arange(len(face_s)), face_s, {}, candidates=[candidate])
    try:
        ghi = with_ghi_chosen(series, position, None, Notes()).values["ghi"]
    except FileError:
        return None
    return ghi.numbers.mean() * ghi.unit.to_w_m2(face_s[1] - face_s[0])


def tally(years):
    """Count, by step and column, how often it was read rightly or wrongly, or led to a question."""
    counts = defaultdict(Counter)
    for frame, position in years:
        hourly = decoys_of(frame, position).assign(GHI=frame.ghi)
        for step, table, units in (
            ("hourly", hourly, HOURLY_UNITS),
            ("daily", hourly.resample("D").mean(), DAILY_UNITS),
        ):
            for name, column in table.items():
                is_radiation = name not in ("sunshine", "PAR", "PV power") and "temp" not in name
                sizes = [*units.values()][: None if name == "GHI" else 1] if is_radiation else [1]
                for size in sizes if name != "sunshine" or step == "hourly" else [24]:
                    mean = verdict(column * size, position)
                    is_right = name == "GHI" and mean and abs(mean / column.mean() - 1) < 0.01
                    counts[step, name]["right" if is_right else "wrong" if mean else "asked"] += 1
    return counts


def frames(files):
    for year in sound_years(files):
        records, longitude = year.series.records, year.series.longitude_deg
        start_s = records.start_s + round(longitude / 15) * 3600
        zone = datetime.timezone(datetime.timedelta(hours=round(longitude / 15)))
        index = pd.to_datetime(start_s, unit="s").tz_localize(zone)
        values = {name: getattr(records, name) for name in ("ghi", "dni", "dhi")}
        frame = pd.DataFrame(values | {"temp_air": records.temperature}, index)
        yield frame, (year.series.latitude_deg, longitude)


def run() -> Iterator[Figure]:
    counts = tally(frames([*PVLIB_YEARS, *sorted((REAL_FILES / "providers").glob("*"))]))
    for (step, name), outcomes in counts.items():
        label = f"{step} {name} with no name, taken wrongly"
        yield Figure(label, outcomes["wrong"], str(dict(outcomes)), at_most=0)
