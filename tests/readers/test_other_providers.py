"""Invented values in the layouts of providers that have no reader, and in rarer ones of ours."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.readers.loading import load, refusal
from tests.samples import DHAKA_KWH, GREENSBORO, clear_sky, greensboro, real_file

HOUR = pd.Timedelta(hours=1)
DAYS = clear_sky(GREENSBORO, "2021-06-10", 14, zone="Etc/GMT+5").ghi


def rows(write, days=DAYS):
    return "".join(write(start, ghi) + "\n" for start, ghi in days.items())


def utc(time):
    return f"{time.tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}"


LAYOUTS = {
    "solcast": "air_temp,clearsky_ghi,cloud_opacity,ghi,gti,period_end,period\n"
    + rows(lambda t, g: f"21,{1.2 * g:.0f},10,{g},{1.1 * g:.0f},{utc(t + HOUR)},PT60M"),
    "solcast, older": "PeriodEnd,PeriodStart,Period,AirTemp,CloudOpacity,Ebh,Ghi,GtiFixedTilt\n"
    + rows(lambda t, g: f"{utc(t + HOUR)},{utc(t)},PT60M,21,10,{0.6 * g:.1f},{g},{g}"),
    "solcast, JSON": json.dumps(
        {
            "estimated_actuals": [
                {"ghi": g, "period_end": utc(t + HOUR), "period": "PT60M"} for t, g in DAYS.items()
            ]
        }
    ),
    "solargis": "#HOURLY VALUES\n#File type: Solargis_TS60\n#Latitude: 36.1\n#Longitude: -79.95\n"
    "#Columns:\n#Date - Day, format DD.MM.YYYY\n#Time - Centre, time reference UTC-5\n"
    "#GHI - Global horizontal irradiation [Wh/m2], no data value -9\n"
    "#GTI - Global tilted irradiation [Wh/m2]\n#Data:\nDate;Time;GHI;GTI;flagR;SE;TEMP\n"
    + rows(lambda t, g: f"{t:%d.%m.%Y;%H}:30;{g};{g};1;40;21.5"),
    "meteonorm": "Greensboro\n36.100 -79.950 273 -5 -30\n\n y m dy h G_Gh G_Gk Ta\n"
    + rows(lambda t, g: f"{t.year} {t.month} {t.day_of_year} {t.hour + 1} {g} {g} 21.5"),
    "ameriflux": "# Site: US-Xyz,,,,,\n# Version: 1-5,,,,,\n"
    "TIMESTAMP_START,TIMESTAMP_END,SW_IN_POT,SW_IN,SW_OUT,PPFD_IN,NETRAD\n"
    + rows(
        lambda t, g: f"{t:%Y%m%d%H%M},{t + HOUR:%Y%m%d%H%M},{1.4 * g},{g},{g / 5},{2 * g},-9999"
    ),
    "ecowitt": "Time,Indoor Temperature(℃),Outdoor Temperature(℃),Solar Rad.(w/m2),UVI\n"
    + rows(lambda t, g: f"{t.year}/{t.month}/{t.day} {t.hour}:00,24,21.5,{g},3"),
    "ecowitt, in lux": "Time,Outdoor Temperature(℃),Solar Rad.(lux),UVI\n"
    + rows(lambda t, g: f"{t:%Y/%m/%d %H:%M},21.5,{127 * g:.1f},3"),
    "ambient": "Date,Simple Date,Outdoor Temperature (°F),Solar Radiation (W/m^2),"
    "Ultra-Violet Radiation Index\n"
    + rows(lambda t, g: f"{t.isoformat()},{t:%Y-%m-%d %H:%M:%S},70.7,{g},3", DAYS[::-1]),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_an_export_that_has_no_reader_loads(name):
    records = load(LAYOUTS[name], GREENSBORO).data
    assert records.start_s[0] == DAYS.index[0].timestamp()
    assert records.ghi == approx(DAYS.to_numpy(), abs=0.1)


def test_global_solar_atlas_monthly_sums():
    sums = np.multiply(DHAKA_KWH, [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]).tolist()
    monthly = {
        "data": {"PVOUT_csi": [120] * 12, "GHI": sums, "GTI_opta": [160] * 12},
        "metadata": {"layers": {"GHI": {"unit": "kWh/m2"}}},
    }
    document = json.dumps({"annual": {"data": {"GHI": sum(sums)}}, "monthly": monthly})
    assert load(document, (23.7, 90.4)).data.ghi == approx(DHAKA_KWH)


def epw(location, ghi=None):
    year = greensboro()
    hours = (
        f"2001,{t.month},{t.day},{t.hour + 1},60,?,9,9,9,9,9,9,9,{row.ghi if ghi is None else ghi},"
        f"{row.dni},{row.dhi}" + ",0" * 19
        for t, row in zip(year.index, year.itertuples(), strict=True)
    )
    return "\n".join([f"LOCATION,{location}", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31", *hours])


@pytest.mark.parametrize(
    "location",
    [
        "Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5,273,12",
        "Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5,273,made by us",
        "Greensboro, Airport,NC,USA,TMY3,723170,36.1,-79.95,-5,273",
        "Greensboro,USA,TMY3,723170,36.1,-79.95,-5,273",
    ],
)
def test_an_epw_is_placed_rightly_with_a_field_more_or_less(location):
    place = load(epw(location)).place
    assert (place.latitude, place.longitude, place.elevation_m) == (*GREENSBORO, 273)


def test_an_epw_without_ghi_gets_it_from_its_parts():
    records = load(epw("G,NC,USA,TMY3,1,36.1,-79.95,-5,273", ghi=9999)).data
    assert records.ghi.sum() == approx(greensboro().ghi.sum(), rel=0.01)


def test_sam_counts_hours_from_one_too():
    header = "Source,Latitude,Longitude,Time Zone\nown,36.1,-79.95,-5\n"
    header += "Year,Month,Day,Hour,Min,GHI,tamb\n"
    for minute in (30, 0):
        hours = rows(lambda t, g, m=minute: f"{t:%Y,%m,%d},{t.hour + 1},{m},{g},12")
        records = load(header + hours).data
        assert (records.start_s[0], records.temperature[0]) == (DAYS.index[0].timestamp(), 12)


def test_pvgis_years_from_era5_are_for_the_half_hour():
    year = greensboro().ghi.tz_convert("UTC")
    text = "Latitude (decimal degrees): 36.1\nLongitude (decimal degrees): -79.95\ntime(UTC),G(h)\n"
    records = load(text + rows(lambda t, g: f"{t:%Y%m%d:%H%M},{g}", year)).data
    assert not (records.start_s % 3600).any()


def test_the_providers_own_rules():
    def made_up(name, *position):
        return load(real_file(f"layouts/made-up/{name}.gz").read_bytes(), *position)

    assert made_up("nsrdb-tmy-spliced-at-utc-midnight.csv").reading.typical
    dwd = made_up("dwd-ten-minutes-1999.txt", (52.38, 13.06))
    assert dwd.data.start_s[0] == pd.Timestamp("1999-06-01 00:00Z").timestamp()
    assert len(made_up("open-meteo-current-block.csv").data) == 31 * 24
    assert np.nanmax(made_up("open-meteo-direct.csv").data.dhi) > 50
    assert "tracks the sun" in refusal(
        real_file("layouts/made-up/pvgis-tracker.csv.gz").read_bytes()
    )
