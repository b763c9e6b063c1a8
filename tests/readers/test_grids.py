"""Tables of months in the shapes that people give them."""

import csv
import json
import shlex

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from catalog.errors import FileError
from catalog.timeseries.periods import DAYS_IN_MONTH, MONTH_NAMES, MONTHS
from catalog.yardstick.climate import climate_kwh_m2_day
from tests.effort import examples
from tests.readers.loading import load, refusal
from tests.samples import DHAKA_KWH, real_file

DHAKA = (23.7, 90.4)
KWH, DAYS = np.array(DHAKA_KWH), np.array(DAYS_IN_MONTH)
AXES = {
    "names": MONTH_NAMES,
    "short": MONTHS,
    "misspelt": ["Jan", "Febuary", *MONTHS[2:8], "Sept.", *MONTHS[9:]],
    "initials": list("JFMAMJJASOND"),
    "numbers": [str(n) for n in range(1, 13)],
    "padded": [f"M{n:02}" for n in range(1, 13)],
    "roman": ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"],
    "stamps": [f"2010_{n:02}" for n in range(1, 13)],
    "spreadsheet": [f"{name}-21" for name in MONTHS],
    "firsts": [f"01.{n:02}.2019" for n in range(1, 13)],
    "american": [f"{n}/1/2019" for n in range(1, 13)],
    "seconds": [str(86_400 * sum(DAYS_IN_MONTH[:n])) for n in range(12)],
    "spanish": ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Set", "Oct", "Nov", "Dic"],
    "polish": ["sty", "lut", "mar", "kwi", "maj", "cze", "lip", "sie", "wrz", "paź", "lis", "gru"],
    "croatian": [
        "sij",
        "velj",
        "ožu",
        "tra",
        "svi",
        "lip",
        "srp",
        "kol",
        "ruj",
        "lis",
        "stu",
        "pro",
    ],
    "russian": ["Янв", "Фев", "Мар", "Апр", "Май", "Июн", "Июл", "Авг", "Сен", "Окт", "Ноя", "Дек"],  # noqa: RUF001
    "japanese": [f"{n}月" for n in range(1, 13)],
}
UNITS = {
    "kWh/m2/day": np.ones(12),
    "MJ/m2/day": np.full(12, 3.6),
    "Wh/m2/day": np.full(12, 1000),
    "W/m2": np.full(12, 1000 / 24),
    "kWh/m2/month": DAYS,
    "MJ/m2/month": DAYS * 3.6,
}
DECOYS = {
    "Humidity (%)": [69, 63, 62, 71, 78, 84, 85, 84, 84, 79, 72, 71],
    "Tmax": [25.4, 28.1, 32.5, 33.7, 32.9, 32.1, 31.4, 31.6, 31.6, 31.6, 29.6, 26.4],
    "RR": [7.7, 28.9, 65.8, 156.3, 339.4, 340.4, 373.1, 316.5, 300.4, 172.3, 34.4, 12.8],
    "KT": [0.63, 0.61, 0.59, 0.55, 0.48, 0.41, 0.39, 0.41, 0.41, 0.52, 0.6, 0.64],
}


def text_of(rows, delimiter=",", *, across=False):
    rows = zip(*rows, strict=True) if across else rows
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def table(columns, **shape):
    return text_of([list(columns), *zip(*columns.values(), strict=True)], **shape)


def means(text, position=DHAKA, **flags):
    return load(text, position, **flags).data.by_calendar_month(np.array([0])).ghi[0]


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("axis", AXES)
def test_months_are_known_from_their_cells(axis, across):
    text = table({"x": AXES[axis], "H": KWH, **DECOYS}, across=across)
    assert means(text) == approx(KWH)


@pytest.mark.parametrize("axis", ["names", "initials", "numbers", "roman", "polish"])
def test_a_year_may_start_in_any_month(axis):
    assert means(table({"": np.roll(AXES[axis], 6), "GHI": np.roll(KWH, 6)})) == approx(KWH)


@pytest.mark.parametrize(
    "text",
    [
        " ".join(map(str, KWH)),
        "\n".join(f"{value:.2f}".replace(".", ",") for value in KWH),
        ", ".join(f"{value:.2f}".replace(".", ",") for value in KWH),
        str(KWH.tolist()),
        json.dumps(dict(zip(MONTHS, DHAKA_KWH, strict=True))),
        "\n".join(map(str, ["Month", *MONTHS, "Radiation", *KWH])),
        text_of([["", 0], *enumerate(KWH)]),
        text_of([KWH[:6], KWH[6:]], " "),
        text_of([[*KWH, 4.65]], "\t"),
        str(dict(zip(MONTHS, KWH.tolist(), strict=True))),
        text_of([MONTHS[:6], KWH[:6], MONTHS[6:], KWH[6:]]),
        text_of(zip(MONTHS[:6], KWH[:6], MONTHS[6:], KWH[6:], strict=True)),
        text_of((name, f"{value} ± 0.3") for name, value in zip(MONTHS, KWH, strict=True)),
        text_of([["", *MONTHS, ""], ["", *["---"] * 12, ""], ["", *KWH, ""]], " | "),
        text_of([["Station", *MONTHS, "Year"], ["Old Dhaka", *KWH, 4.65]], " "),
        table({"Month": MONTHS, "Min": KWH - 1, "Mean": KWH, "Max": KWH + 1}),
        table({"Month": MONTHS, "Horas sol pico": KWH}),
        table({"Month": MONTHS, "PCPD": KWH * 1.05, "SOLARAV": KWH * 3.6}),
        table({"S": KWH * 0.1 + 0.4, "D": KWH * 0.9 - 0.4, "I": KWH}, across=True),
        table({"Month": MONTHS, "Irradiation": KWH * 4000, "Here": KWH}),
    ],
)
def test_as_people_type_them(text):
    assert means(text) == approx(KWH)


def test_years_may_label_rows_columns_or_blocks():
    years = {2018: KWH * 0.96, 2019: KWH * 1.04}
    blocks = "".join(f"{y}\n{table({'Month': MONTHS, 'GHI': v})}\n" for y, v in years.items())
    wide = {"Month": MONTHS, **years, "Both": KWH}
    long = {
        "Year": [2018, *[""] * 11, 2019, *[""] * 11],
        "Month": [*MONTHS] * 2,
        "H": np.concatenate(list(years.values())),
    }
    for text in (blocks, table(wide), table(wide, across=True), table(long)):
        rows = load(text, DHAKA).data
        assert (list(rows.year), rows.ghi) == (approx([2018] * 12 + [2019] * 12), approx(long["H"]))


@pytest.mark.parametrize("across", [False, True])
def test_days_by_months_are_a_daily_series(across):
    days = {
        name: [KWH[m] + day / 100 if day < DAYS[m] else "" for day in range(31)]
        for m, name in enumerate(MONTHS)
    }
    text = "Radiation (kWh/m2) in 2021\n" + table({"Day": range(1, 32), **days}, across=across)
    records = load(text, DHAKA).data
    assert len(records) == 365
    assert records.ghi[31 + 9] * 24 / 1000 == approx(KWH[1] + 0.09)


def test_a_row_for_each_month_with_its_days_across():
    rows = [[2021, m + 1, *[KWH[m] + day / 100 for day in range(DAYS[m])]] for m in range(12)]
    text = text_of([["Year", "Month", *range(1, 32)], *rows])
    assert load(text, DHAKA, unit="kWh/m2").data.ghi[31 + 9] * 24 / 1000 == approx(KWH[1] + 0.09)


def test_another_places_values_get_no_advice_on_the_unit():
    with pytest.raises(FileError, match="in no unit do the values fit this place") as refused:
        load(" ".join(map(str, KWH)), (52.5, 13.4))
    assert not refused.value.ways


def test_hours_by_months_add_up_to_days():
    share = np.sin(np.linspace(0, np.pi, 14))[1:-1]
    hours = {name: (1000 * KWH[m] * share / share.sum()).round(1) for m, name in enumerate(MONTHS)}
    text = "GHI (W/m2)\n" + table({"Hour": [f"{n}:00" for n in range(6, 18)], **hours})
    assert means(text) == approx(KWH, abs=0.001)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table({"Month": MONTHS, **DECOYS}), "radiation"),
        ("Air temperature\n" + table({"Month": MONTHS, 2019: KWH * 3.6}), "no row or column"),
        (table({"Month": MONTHS, "Tilted radiation (kWh/m2)": KWH}), "tilted plane"),
        (table({"Month": MONTHS, "H": [f"{v:.2f}".replace(".", ",") for v in KWH]}), "commas"),
        (table({"Month": MONTHS, "H": [*KWH[:4], "5.3o", *KWH[5:]]}), "line 6"),
        (table({"Month": MONTHS, "H1": KWH, "H2": KWH * 1.04}), '"H2" in kWh/m2/day gives 4.8'),
        (" ".join(map(str, KWH[:11])), "found no"),
        (text_of([AXES["initials"][::-1], KWH[::-1]]), "found no time"),
        (
            text_of([["Year", *MONTHS], [2018, *KWH[2:]], [2019, *KWH]], " "),
            "line 2: this line has",
        ),
    ],
)
def test_what_is_not_clearly_radiation_by_month_is_not_taken(text, cause):
    assert cause in refusal(text, DHAKA)


def test_values_that_start_in_july_get_a_warning():
    madrid = (40.4, -3.7)
    values = np.roll(climate_kwh_m2_day(*madrid) * 0.45, 6).round(2)
    loaded = load(" ".join(map(str, values)), madrid, unit="kWh/m2/day")
    assert "if the first were July's" in loaded.notes.warnings[0]


TOWNS = {"Dhaka": KWH, "Sylhet": KWH * 0.95, "Nowhere Char": KWH * 0.99, "Khulna": KWH * 1.03}


@pytest.mark.parametrize("across", [False, True])
def test_places_are_looked_up_and_the_rest_listed(shell, across):
    whole = np.mean(list(TOWNS.values()), axis=0)
    path = shell.write("t.csv", table({"x": MONTHS, **TOWNS, "Bangladesh": whole}, across=across))
    result = shell.run("ingest", path)
    assert 'cannot find, or tell from another of that name: "Nowhere Char".' in result.stderr
    sites = {row["site"]: row["latitude"] for row in shell.rows("site", "list")}
    assert sites == approx({"dhaka": 23.7, "sylhet": 24.9, "khulna": 22.8}, abs=0.1)


def test_places_are_never_poured_into_one_site(shell):
    path = shell.write("t.csv", table({"x": MONTHS, **TOWNS}, across=True))
    result = shell.run("ingest", path, "--lat", 24.5, "--lon", 91.8)
    assert result.stderr.splitlines()[-1] == "Try: --pick Sylhet"
    assert shell.row("ingest", path, "--at", "Khulna")["mean_ghi_kwh_m2_day"] == approx(4.79, 0.01)
    (row,) = shell.rows("ingest", path, "--lat", 24.5, "--lon", 91.8, "--pick", "sylhet")
    assert [r["ghi_kwh_m2_day"] for r in shell.rows("radiation", row["site"])] == approx(
        KWH * 0.95, abs=0.001
    )
    assert 'Did you mean "Sylhet"?' in shell.run("ingest", path, "--pick", "Silhet").stderr


@settings(max_examples=examples(120))
@given(
    position=st.sampled_from([DHAKA, (10.1, -2.5), (52.5, 13.4), (-33.9, 18.4), (39.9, 32.9)]),
    level=st.floats(0.85, 1.12),
    weather=st.lists(st.floats(0.92, 1.08), min_size=12, max_size=12),
    axis=st.sampled_from(list(AXES)),
    unit=st.sampled_from(list(UNITS)),
    heading=st.sampled_from(["GHI ({})", "GHI", "H ({})", "H", "Sonne"]),
    decoys=st.lists(st.sampled_from(list(DECOYS)), unique=True),
    delimiter=st.sampled_from([",", ";", "\t"]),
    across=st.booleans(),
    is_last=st.booleans(),
)
def test_any_plausible_means_in_any_shape_give_themselves_or_a_question(
    position, level, weather, axis, unit, heading, decoys, delimiter, across, is_last
):
    ghi = climate_kwh_m2_day(*position) * level * weather
    written = [f"{value:.3f}" for value in ghi * UNITS[unit]]
    if delimiter == ";":
        written = [value.replace(".", ",") for value in written]
    columns = [(name, DECOYS[name]) for name in decoys]
    columns.insert(len(columns) * is_last, (heading.format(unit), written))
    text = table({"x": AXES[axis], **dict(columns)}, delimiter=delimiter, across=across)
    try:
        read = means(text, position)
    except FileError as question:
        read = None if question.ways else question
    assert read is None or read == approx(ghi, abs=0.002)


def test_a_picked_state_is_not_taken_for_a_town_abroad(shell):
    states = {"Goa": KWH, "Kerala": KWH * 0.98, "Tamil Nadu": KWH * 1.05, "Mizoram": KWH * 0.9}
    path = shell.write("t.csv", table({"x": MONTHS, **states}, across=True))
    assert 'does not say where "Goa" is' in shell.refusal("ingest", path, "--pick", "Goa")


def test_rows_with_positions_and_no_names_are_sites(shell):
    rows = [["lat", "lon", *AXES["stamps"]], [23.5, 90.5, *KWH], [24.5, 90.5, *KWH]]
    loaded = shell.rows("ingest", shell.write("t.csv", text_of(rows)))
    assert [row["site"] for row in loaded] == ["23.50n-90.50e", "24.50n-90.50e"]


def test_two_sound_sources_are_asked_about_in_their_order():
    with pytest.raises(FileError) as question:
        load(table({"Month": MONTHS, "GHI ground": KWH * 0.8, "GHI NASA": KWH}), DHAKA)
    assert [way[1] for way in question.value.ways] == ["ghi=GHI ground", "ghi=GHI NASA"]


def test_a_french_west_and_a_longitude_of_zero(shell):
    months = table({"Mois": MONTHS, "GHI (kWh/m2/j)": KWH}, delimiter=";")
    assert load(f"lat : 17°33'S, lon : 149°36'O\n{months}").place.longitude == approx(-149.6)
    path = shell.write("t.csv", f"latitude = 9.5\nlongitude = 0\n{months}")
    assert "longitude is exactly 0" in shell.run("ingest", path).stderr


@pytest.mark.slow
def test_the_sample_tables_are_right_at_once_or_by_their_first_way_out(shell):
    with real_file("tables/cases.tsv").open() as file:
        cases = [case for case in csv.DictReader(file, delimiter="\t") if ".gz" not in case["file"]]
    for case in cases:
        command = ["ingest", "--dry-run", real_file("tables") / case["file"]]
        command += shlex.split(case["flags"])
        if case["file"].endswith((".pen", ".cli")):  # Nothing in them names the radiation.
            command += shlex.split(shell.refusal(*command).split("Try: ")[1])
        row = shell.row(*command)
        for field in ("latitude", "longitude", "mean_ghi_kwh_m2_day"):
            assert row[field] == approx(float(case[field]), rel=0.005), case["file"]


def test_a_place_is_picked_from_a_column_whose_heading_we_do_not_know():
    rows = [
        [name, latitude, 90.4, month, value * gain]
        for name, latitude, gain in (("North farm", 24.7, 0.9), ("South farm", 23.7, 1))
        for month, value in enumerate(KWH, start=1)
    ]
    text = text_of([["holding", "lat", "lon", "mth", "ghi"], *rows])
    assert means(text, pick="south farm") == approx(KWH)


def test_months_with_and_without_a_year_are_refused(shell):
    rows = [
        *zip(MONTHS[:8], KWH, [""] * 8, strict=False),
        *zip(MONTHS[8:], KWH[8:], [2020] * 4, strict=True),
    ]
    text = text_of([["Month", "kWh/m2", ""], *rows], "|").replace(
        "Jun|4.53|\nJul|4.23|", "9999|9999|9999"
    )
    refused = shell.refusal("ingest", shell.write("t.txt", text), "--lat", 23.7, "--lon", 90.4)
    assert "line 2: this month has no year" in refused
