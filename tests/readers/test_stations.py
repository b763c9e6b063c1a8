"""One week, written here in each logger's and service's layout, must come back the same."""

import contextlib
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from catalog.errors import FileError
from tests.effort import examples
from tests.readers.loading import load, refusal
from tests.readers.test_general import mangled
from tests.samples import GREENSBORO, as_records, greensboro

WEEK = greensboro()["2001-08-10":"2001-08-16"]
LOCAL = "Etc/GMT+5"


def lines(write, zone="UTC", later="1h"):
    times = (WEEK.index + pd.Timedelta(later)).tz_convert(zone)
    return "".join(
        write(time, row) + "\n" for time, row in zip(times, WEEK.itertuples(), strict=True)
    )


def pvgis_hourly(slope, header, cells):
    above = f"Latitude (decimal degrees):\t36.1\nLongitude (decimal degrees):\t-79.95\n\nSlope: {slope} deg.\n"
    return f"{above}time,{header},H_sun\n" + lines(
        lambda t, r: f"{t:%Y%m%d:%H%M},{cells(r)},0", later="30min"
    )


def open_meteo_json():
    times = [f"{time:%Y-%m-%dT%H:%M}" for time in WEEK.index + pd.Timedelta("1h")]
    hourly = {
        "time": times,
        "shortwave_radiation": list(WEEK.ghi),
        "direct_radiation": list(WEEK.dni),
    }
    units = {"time": "iso8601", "shortwave_radiation": "W/m²", "direct_radiation": "W/m²"}
    return json.dumps(
        {
            "latitude": 36.1,
            "longitude": -79.95,
            "utc_offset_seconds": -18000,
            "hourly_units": units,
            "hourly": hourly,
        }
    )


FILES = {
    "toa5": '"TOA5","Roof","CR1000"\n"TIMESTAMP","RECORD","SlrkW_Avg","SlrkW_Max","SlrMJ_Tot"\n'
    '"TS","RN","kW/m^2","kW/m^2","MJ/m^2"\n"","","Avg","Max","Tot"\n'
    + lines(lambda t, r: f'"{t:%Y-%m-%d %H:%M:%S}",1,{r.ghi / 1000},1.2,{r.ghi * 0.0036}', LOCAL),
    "hobo": 'Plot Title: Roof\n"#","Date Time, GMT-05:00","Solar Radiation, W/m² (LGR S/N: 1)","Stopped"\n'
    + lines(lambda t, r: f"1,{t:%m/%d/%y %I:%M:%S %p},{r.ghi},", LOCAL, "30min")
    + "2,08/17/01 12:41:07 AM,,Logged\n",
    "davis": "\t\tTemp\tHi\tLow\tSolar\tSolar\tHi Solar\tArc.\n"
    "Date\tTime\tOut\tTemp\tTemp\tRad.\tEnergy\tRad.\tInt.\n"
    + lines(lambda t, r: f"{t:%d/%m/%y}\t{t:%I:%M %p}"[:-1].lower() + f"\t20\t21\t---\t{r.ghi}\t3\t999\t60", LOCAL),
    "surfrad": " Roof\n 36.10 79.95 273 m version 1\n"
    + lines(lambda t, r: f" {t:%Y %j %m %d %H %M} 0.0 50.0 {r.ghi} 0" + " -9999.9 1" * 19),
    "bsrn": "*U0001\n 99  8 2001  1\n*U0004\n" + " -1\n" * 5 + " 126.100 100.050  273\n*C0100\n"
    + lines(lambda t, r: f" {t.day} {t.hour * 60} {r.ghi} 0 0 0 -999 0 0 0\n -999" + " -99.9" * 10, later="0h"),
    "bsrn, from PANGAEA": "/* DATA DESCRIPTION:\nCoverage:\tLATITUDE: 36.1 * LONGITUDE: -79.95\n*/\n"
    "Date/Time\tHeight [m]\tSWD [W/m**2]\tSWD max [W/m**2]\n"
    + lines(lambda t, r: f"{t:%Y-%m-%dT%H:%M}\t2\t{r.ghi}\t1", later="0h"),
    "midc": "DATE (MM/DD/YYYY),EST,Global CMP22 [W/m^2],Global 40-South LI-200 [W/m^2]\n"
    + lines(lambda t, r: f"{t:%m/%d/%Y,%H:%M},{r.ghi},5", LOCAL),
    "sauran": "RF - Roof,Latitude: 36.1,Longitude: -79.95\nTmStamp,RecNum,GHI_Avg\n,,W/m^2\nTmStamp,RecNum,Avg\n"
    + lines(lambda t, r: f"{t:%d/%m/%Y %H:%M:%S},1,{r.ghi}", LOCAL),
    "inmet": "ESTAÇÃO:;ROOF\nLATITUDE:;36,1\nLONGITUDE:;-79,95\nData;Hora UTC;RADIACAO GLOBAL (Kj/m²);VENTO;\n"
    + lines(lambda t, r: f"{t:%Y/%m/%d;%H%M} UTC;{r.ghi * 3.6:.1f};,9;".replace(".", ",")),
    "dwd": "STATIONS_ID;MESS_DATUM;FD_LBERG;FG_LBERG;SD_LBERG;MESS_DATUM_WOZ;eor\n"
    + lines(lambda t, r: f"  183;{t:%Y%m%d%H:%M}; -999; {r.ghi * 0.36};  0;2001010101:00;eor"),
    "power-hourly": "-BEGIN HEADER-\nDates: 08/10/2001 through 08/16/2001 in LST\n"
    "Location: Latitude 36.1 Longitude -79.95\nALLSKY_SFC_SW_DWN All Sky (MJ/hr)\n-END HEADER-\n"
    "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN\n" + lines(lambda t, r: f"{t:%Y,%m,%d,%H},{r.ghi * 0.0036}", LOCAL, "0h"),
    "pvgis-hourly": pvgis_hourly(0, "G(i)", lambda r: r.ghi),
    "pvgis-hourly, in parts": pvgis_hourly(0, "Gb(i),Gd(i),Gr(i)", lambda r: f"{r.ghi - r.dhi},{r.dhi},0"),
    "cams": "# Latitude (positive North): 36.1\n# Longitude (positive East): -79.95\n"
    "# Observation period;TOA;Clear sky GHI;GHI\n"
    + lines(lambda t, r: f"{t:%Y-%m-%dT%H:%M:%S}.0/2001-08-17T00:00:00.0;1;2;{r.ghi}", later="0h"),
    "open-meteo": "latitude,longitude,elevation,utc_offset_seconds\n36.1,-79.95,273,-18000\n\n"
    "time,shortwave_radiation (W/m²),global_tilted_irradiance (W/m²)\n"
    + lines(lambda t, r: f"{t:%Y-%m-%dT%H:%M},{r.ghi},9", LOCAL)
    + "\ntime,shortwave_radiation_sum (MJ/m²)\n2001-08-10,21.3\n",
    "open-meteo, JSON": open_meteo_json(),
}  # fmt: skip
WITHOUT_POSITION = ("toa5", "hobo", "davis", "midc", "dwd")


@pytest.mark.parametrize("form", FILES)
def test_each_format_gives_the_same_week(form):
    loaded = load(FILES[form], GREENSBORO if form in WITHOUT_POSITION else (None, None))
    assert (loaded.reading.reader, loaded.notes.warnings) == (form.split(",")[0], [])
    assert form in WITHOUT_POSITION or (loaded.place.latitude, loaded.place.longitude) == GREENSBORO
    assert np.array_equal(loaded.data.start_s, as_records(WEEK).start_s)
    assert loaded.data.ghi == approx(WEEK.ghi.to_numpy())


def test_what_surfrad_rejects_is_flagged_and_kept():
    noon = f" {WEEK.ghi.iloc[12]} 0 -9999.9"
    records = load(FILES["surfrad"].replace(noon, noon.replace(" 0 ", " 2 "), 1)).data
    assert (records.ghi[12], records.flags[12]) == (WEEK.ghi.iloc[12], 2048)


def test_a_daily_toa5_record_at_midnight_belongs_to_the_day_before():
    text = '"TOA5","Roof"\n"TIMESTAMP","SlrMJ_Tot"\n"TS","MJ/m^2"\n"","Tot"\n'
    records = load(text + '"2001-08-11 00:00:00",20\n"2001-08-12 00:00:00",22\n', GREENSBORO).data
    assert (
        str(pd.Timestamp(records.solar_middle_s(GREENSBORO[1])[0], unit="s"))
        == "2001-08-10 12:00:00"
    )


def test_pvgis_on_a_slope_and_a_clear_sky_alone_are_refused():
    assert "tilted plane" in refusal(pvgis_hourly(30, "G(i)", lambda r: r.ghi))
    assert "no column" in refusal(FILES["cams"].replace(";GHI\n", ";Clear sky BHI\n"))


@settings(max_examples=examples(250))
@given(mangled(st.sampled_from(list(FILES.values()))))
@pytest.mark.slow
def test_a_mangled_file_gives_a_result_or_our_own_error(content):
    with contextlib.suppress(FileError):
        assert len(load(content, GREENSBORO).data) > 0
