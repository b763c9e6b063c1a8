import json

import numpy as np
import pytest
from pytest import approx

from catalog.timeseries.periods import DAYS_IN_MONTH, MONTH_NAMES, MONTHS
from tests.readers.loading import load, refusal
from tests.samples import DHAKA_KWH, MONTH_HEADINGS, monthly_table

DHAKA = (23.7, 90.4)
KWH, DAYS = np.array(DHAKA_KWH), np.array(DAYS_IN_MONTH)
IN_UNIT = {
    "kWh/m2/day": KWH,
    "MJ/m2/day": KWH * 3.6,
    "Wh/m²/d": KWH * 1000,
    "W/m2": KWH * 1000 / 24,
    "kWh/m2/month": KWH * DAYS,
    "MJ/m2/month": KWH * DAYS * 3.6,
}


def cells(values):
    return ",".join(map(str, values))


def long_table(header, *columns):
    return header + "\n" + "".join(cells(row) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize("unit", IN_UNIT)
def test_each_unit_in_a_column_a_heading_or_a_flag(unit):
    values = IN_UNIT[unit]
    assert load(monthly_table(values, unit=unit)).data.ghi == approx(KWH)
    assert load(long_table(f"month,ghi ({unit})", MONTHS, values), DHAKA).data.ghi == approx(KWH)
    assert load(long_table("month,ghi", range(1, 13), values), DHAKA, unit=unit).data.ghi == approx(
        KWH
    )


@pytest.mark.parametrize("unit", ["kWh/m2/day", "kWh/m2/month", "MJ/m2/day", "MJ/m2/month"])
def test_a_bare_energy_is_a_days_or_a_months_whichever_is_physical(unit):
    bare, _, period = unit.rpartition("/")
    loaded = load(monthly_table(IN_UNIT[unit], unit=bare))
    assert loaded.data.ghi == approx(KWH)
    assert f"a {period}'s sum" in loaded.notes.assumptions[0]


def test_without_a_unit_a_clear_winner_is_taken_and_close_ones_are_asked():
    loaded = load(long_table("month,ghi", MONTH_NAMES, KWH * 3.6), DHAKA)
    assert loaded.data.ghi == approx(KWH)
    assert "MJ/m2/day" in loaded.notes.assumptions[0]
    assert load(long_table("month,ghi", MONTHS, KWH * DAYS), DHAKA).data.ghi == approx(KWH)
    # Midway between the two, 5.44 kWh/m² a day as a month's sums and 3.97 as W/m².
    message = refusal(long_table("month,ghi", MONTHS, KWH * DAYS * 1.17), DHAKA)
    assert "kWh/m2/month gives 5.44" in message
    assert "W/m2 gives 3.97" in message


def test_the_long_form_with_years_diffuse_and_albedo():
    columns = (
        [2019] * 12 + [2020] * 12,
        [*range(1, 13)] * 2,
        [*KWH * DAYS] * 2,
        [*KWH * DAYS / 2] * 2,
        [0] * 24,
    )
    rows = load(long_table("year,month,ghi,dhi,albedo", *columns), DHAKA, unit="kWh/m2/month").data
    assert rows.ghi[[1, 13]] == approx([KWH[1], KWH[1] * 28 / 29])
    assert rows.dhi == approx(rows.ghi / 2)
    assert not rows.albedo.any()


def test_dates_a_month_apart_are_months():
    dates = [f"2019-{month:02}-01" for month in range(1, 13)]
    rows = load(long_table("date,ghi", dates, KWH), DHAKA).data
    assert (list(rows.year), list(rows.ghi)) == ([2019] * 12, approx(KWH))


def test_years_are_averaged_by_calendar_month(shell):
    text = f"year,{MONTH_HEADINGS}\n2018,{cells(KWH)}\n"
    text += f"2019,{cells(KWH[:3] + 1)}{',-999' * 9}\nMean,{cells(KWH)}\n"
    shell.rows("ingest", shell.write("a.csv", text), "--site", "a", "--lat", 23.7, "--lon", 90.4)
    means = [row["ghi_kwh_m2_day"] for row in shell.rows("radiation", "a")]
    assert means == approx(KWH + ([0.5] * 3 + [0] * 9))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (monthly_table(KWH * 3.6), "--unit MJ/m2/day"),
        (monthly_table([*KWH[:11], 7.5]), "line 2: Dec has 7.5"),
        (
            monthly_table([2, 3, 4, 5, 6, 7, 7, 6, 5, 4, 2, 2], position=(-41, 29)),
            "other hemisphere",
        ),
        (monthly_table(KWH / 40), "duller than any climate"),
        (monthly_table([-1, *KWH[1:]]), "negative"),
        (monthly_table([*KWH[:4], "5.3o", *KWH[5:]]), 'column "may": "5.3o" is not a number'),
        (monthly_table(unit="bar"), '"bar" is not a unit'),
        (monthly_table([str(value).replace(".", ",") for value in KWH]), "28 cells"),
        (monthly_table() + "other,24,90,kWh/m2/day,4.3,4.", "truncated"),
        (long_table("month,ghi,dhi", MONTHS, KWH, KWH + 1), "diffuse"),
        (long_table("month,ghi", range(2, 14), KWH), "line 13"),
    ],
)
def test_what_cannot_be_right_is_refused(text, cause):
    assert cause in refusal(text, DHAKA if text.startswith("month") else (None, None))


POWER_HEADER = """-BEGIN HEADER-
NASA/POWER Climatologies
Location: Latitude  23.7   Longitude 90.4
Parameter(s):
CLRSKY_SFC_SW_DWN     Clear Sky (MJ/m^2/day)
ALLSKY_SFC_SW_DWN     All Sky (MJ/m^2/day)
ALLSKY_SFC_SW_DIFF    Diffuse (MJ/m^2/day)
-END HEADER-
"""
POWER = {
    "CLRSKY_SFC_SW_DWN": KWH * 4.4,
    "ALLSKY_SFC_SW_DWN": KWH * 3.6,
    "ALLSKY_SFC_SW_DIFF": KWH * 1.8,
}


def power_csv(parameters=POWER):
    rows = "".join(f"{name},{cells(values)},17\n" for name, values in parameters.items())
    return f"{POWER_HEADER}PARAMETER,{MONTH_HEADINGS.upper()},ANN\n{rows}"


def power_json(keys):
    return json.dumps(
        {
            "geometry": {"coordinates": [90.4, 23.7, 9]},
            "properties": {
                "parameter": {n: dict(zip(keys, [*v, 17], strict=True)) for n, v in POWER.items()}
            },
            "parameters": {name: {"units": "MJ/m^2/day"} for name in POWER},
        }
    )


@pytest.mark.parametrize(
    ("text", "reader"),
    [
        (power_csv(), "power-climatology"),
        (power_json([*MONTH_HEADINGS.upper().split(","), "ANN"]), "power-climatology"),
        (power_json([f"2019{month:02}" for month in range(1, 14)]), "power-monthly"),
    ],
)
def test_nasa_power(text, reader):
    loaded = load(text)
    assert (loaded.reading.reader, loaded.place.latitude, loaded.place.longitude) == (
        reader,
        *DHAKA,
    )
    assert (loaded.data.ghi, loaded.data.dhi) == (approx(KWH), approx(KWH / 2))


def test_clear_sky_is_never_read_as_the_real_one():
    assert "no row holds" in refusal(power_csv({"CLRSKY_SFC_SW_DWN": KWH * 4.4}))


def test_pvgis_monthly_totals_with_their_diffuse_share():
    header = "Latitude (decimal degrees):\t23.7\nLongitude (decimal degrees):\t90.4\n\n"
    table = long_table(
        "year,month,H(i_opt)_m,H(h)_m,Kd", [2019] * 12, MONTHS, [200] * 12, KWH * DAYS, [0.4] * 12
    )
    rows = load(header + table.replace(",", "\t\t")).data
    assert (rows.ghi, rows.dhi) == (approx(KWH), approx(0.4 * KWH))
    assert "tilted plane" in refusal(
        header + table.replace("H(h)_m", "H(i)_m").replace(",", "\t\t")
    )


def test_an_sse_cell_is_placed_at_its_centre():
    text = "NASA Surface meteorology and Solar Energy (SSE)\nParameter: {} (kWh/m^2/day)\n"
    text += f"Lat Lon {' '.join(MONTHS)} Ann\n23 90 {' '.join(map(str, KWH))} 4.65\n"
    loaded = load(text.format("Insolation Incident On A Horizontal Surface"))
    assert (loaded.place.latitude, loaded.place.longitude, list(loaded.data.ghi)) == (
        23.5,
        90.5,
        DHAKA_KWH,
    )
    assert "not the global" in refusal(text.format("Direct Normal Radiation"))


@pytest.mark.parametrize("row", ["{year},{month},{ghi}\n", "{month},{year},{ghi}\n"])
def test_unnamed_months_of_several_years_are_not_days_of_january(row):
    rows = [
        row.format(year=year, month=month, ghi=ghi)
        for year in (2019, 2020, 2021)
        for month, ghi in enumerate(DHAKA_KWH, start=1)
    ]
    months = load("a,b,ghi\n" + "".join(rows), (23.7, 90.4), unit="kWh/m2/day").reading.months
    assert months.rows.year.tolist() == [2019] * 12 + [2020] * 12 + [2021] * 12
    assert months.rows.month.tolist() == list(range(1, 13)) * 3
    assert months.rows.ghi == approx(list(DHAKA_KWH) * 3)
