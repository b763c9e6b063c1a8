"""One year, written here in each format's layout, must come back as pvlib reads the original."""

import gzip
import io
import json
import zipfile
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from tests.readers.loading import load, refusal
from tests.samples import GREENSBORO_TMY3, MIAMI_TMY2, as_records, greensboro


def hours(leap_february=False, zone=None):
    """Each month on a year of its own, as in a typical year."""
    frame = greensboro()
    if zone:
        frame = frame.tz_convert(zone)
        frame = frame.iloc[np.lexsort((frame.index.hour, frame.index.day_of_year))]
    for time, row in zip(frame.index, frame.itertuples(), strict=True):
        yield (1996 if leap_february and time.month == 2 else 1977 + 3 * time.month % 29), time, row


@cache
def epw():
    lines = [
        "LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273",
        *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"),
        *("HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", "COMMENTS 2,"),
        "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
    ]
    for year, time, row in hours(leap_february=True):
        cells = [year, time.month, time.day, time.hour + 1, 60, "?9?9", row.temp_air, *[0] * 6]
        lines.append(",".join(map(str, [*cells, row.ghi, row.dni, row.dhi, *[999] * 19])))
    return "\n".join(lines) + "\n"


def sam(minute=False):
    lines = [
        "Source,City,Latitude,Longitude,Time Zone,Elevation",
        "TMY3,Greensboro,36.1,-79.95,-5,273",
    ]
    lines.append("Year,Month,Day,Hour," + "Minute," * minute + "Clearsky GHI,GHI,DNI,DHI,Tdry")
    for year, time, row in hours():
        cells = [year, time.month, time.day, time.hour, *[30] * minute, 999]
        lines.append(",".join(map(str, [*cells, row.ghi, row.dni, row.dhi, row.temp_air])))
    return "\n".join(lines) + "\n"


def pvgis_rows():
    return [
        {
            "time(UTC)": f"{year}{time:%m%d:%H}00",
            "T2m": row.temp_air,
            "G(h)": row.ghi,
            "Gb(n)": row.dni,
            "Gd(h)": row.dhi,
        }
        for year, time, row in hours(zone="UTC")
    ]


def pvgis_csv():
    header = "Latitude (decimal degrees): 36.1\nLongitude (decimal degrees): -79.95\n"
    header += "Elevation (m): 273\n"
    header += "Irradiance Time Offset (h): 0.5\nmonth,year\n" + "".join(
        f"{m},2005\n" for m in range(1, 13)
    )
    return header + pd.DataFrame(pvgis_rows()).to_csv(index=False) + "\nT2m: air temperature\n"


def pvgis_json():
    location = {
        "latitude": 36.1,
        "longitude": -79.95,
        "elevation": 273,
        "irradiance_time_offset": 0.5,
    }
    return json.dumps({"inputs": {"location": location}, "outputs": {"tmy_hourly": pvgis_rows()}})


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


WRITERS = {
    "tmy3": GREENSBORO_TMY3.read_text,
    "epw": epw,
    "epw, gzip": lambda: gzip.compress(epw().encode()),
    "epw, zip": lambda: zipped(ddy="! design days\n", weather=epw(), stat="Statistics\n"),
    "epw, UTF-16 and CRLF": lambda: epw().replace("\n", "\r\n").encode("utf-16"),
    "epw, from a German spreadsheet": lambda: epw().replace(",", ";").replace(".", ","),
    "sam": sam,
    "sam, minutes": lambda: sam(minute=True),
    "pvgis-tmy, csv": pvgis_csv,
    "pvgis-tmy, json": pvgis_json,
}


@pytest.mark.parametrize("form", WRITERS)
def test_each_format_gives_the_same_year(form):
    loaded, expected = load(WRITERS[form]()), as_records(greensboro())
    assert (loaded.reading.reader, loaded.reading.origin.kind) == (
        form.split(",")[0],
        "typical-year",
    )
    assert (loaded.place.latitude, loaded.place.longitude, loaded.place.elevation_m) == (
        36.1,
        -79.95,
        273,
    )
    ours = loaded.data[np.argsort((loaded.data.start_s - expected.start_s[0]) % (365 * 86_400))]
    assert not ((ours.start_s - expected.start_s) % (365 * 86_400)).any()
    for name in ("duration_s", "ghi", "dni", "dhi"):
        assert np.array_equal(getattr(ours, name), getattr(expected, name))
    assert np.array_equal(ours.temperature, greensboro().temp_air)
    assert loaded.notes.warnings == []


def test_tmy2_as_pvlib_reads_it():
    theirs, station = pvlib.iotools.read_tmy2(MIAMI_TMY2)
    loaded = load(MIAMI_TMY2.read_bytes())
    assert (loaded.place.latitude, loaded.place.longitude) == approx(
        (station["latitude"], station["longitude"])
    )
    assert np.array_equal(
        [loaded.data.ghi, loaded.data.dni, loaded.data.dhi], theirs[["GHI", "DNI", "DHI"]].T
    )
    assert loaded.data.temperature == approx(theirs.DryBulb.to_numpy() / 10)
    assert loaded.data.start_s[0] == pd.Timestamp("2001-01-01 05:00").timestamp()


def test_a_leap_day_is_left_out_of_a_typical_year():
    lines = epw().splitlines()
    leap_day = [
        line.replace("1996,2,28", "1996,2,29") for line in lines if line.startswith("1996,2,28")
    ]
    loaded = load("\n".join([*lines[:1424], *leap_day, *lines[1424:]]))
    assert len(loaded.data) == 8760
    assert "29 February" in loaded.notes.assumptions[0]


@pytest.mark.parametrize(
    "write", [epw, sam, pvgis_csv, GREENSBORO_TMY3.read_text, MIAMI_TMY2.read_text]
)
@pytest.mark.parametrize("into_line", [0, 17])
def test_a_truncated_year_is_refused_with_its_line(write, into_line):
    lines = write().splitlines(keepends=True)
    message = refusal("".join(lines[:5000]) + lines[5000][:into_line])
    assert "truncated" in message
    assert f"line {5001 if into_line else 5000}" in message


def test_a_lost_row_is_found():
    lines = epw().splitlines(keepends=True)
    assert "line 101: rows are missing" in refusal("".join(lines[:100] + lines[101:]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"\xef\xbb\xbf \n\n", "empty"),
        (lambda: b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "binary"),
        (lambda: gzip.compress(epw().encode())[:9000], "truncated"),
        (lambda: zipped(a=epw())[:9000], "truncated"),
        (lambda: zipped(a=epw(), b=epw()), "--member"),
        (lambda: pvgis_json()[:9000], "line 1: the JSON is truncated"),
        (lambda: '{"colour": "red"}', "no format"),
        (lambda: "<html><body>404 Not Found</body></html>", "no rows"),
        (lambda: epw()[:400].rpartition("12/31")[0], "no rows"),
        (
            lambda: epw().replace(",?9?9,10.0,", ",?9?9,ten,", 1),
            'line 9, column "temperature": "ten" is not a number',
        ),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content())
