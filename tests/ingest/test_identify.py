"""Files whose headings do not say what their columns are."""

import csv
import shlex
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import catalog
from catalog.errors import CatalogWarning, FileError
from catalog.quality.flags import Flag
from tests.effort import examples
from tests.readers.decoys import decoys_of
from tests.readers.loading import load, refusal
from tests.samples import (
    GREENSBORO,
    GREENSBORO_TMY3,
    clear_sky,
    greensboro,
    plain_series,
    real_file,
)

AT_GREENSBORO = "--lat", GREENSBORO[0], "--lon", GREENSBORO[1]
HOURLY_UNITS = {"W/m2": 1, "kW/m2": 1e-3, "kJ/m2": 3.6, "J/cm2": 0.36, "MJ/m2": 0.0036}
HONEST_NAMES = {
    "sunshine": "Solar sunshine (h)",
    "temperature": "Radiation shield temperature",
    "PV power": "Solar power (W)",
    "PAR": "PAR radiation",
    "UV": "UV radiation (W/m2)",
    "net": "Net radiation (W/m2)",
    "reflected": "SW_OUT",
    "tilted": "GlobInc (W/m2)",
    "clear sky": "Clear-sky GHI",
}


@cache
def decoys():
    return decoys_of(greensboro(), GREENSBORO)


def table(columns, time="when", **options):
    frame = pd.DataFrame(columns).round(5)
    return frame.set_axis(frame.index.strftime("%Y-%m-%d %H:%M")).to_csv(
        index_label=time, **options
    )


def assert_is_greensboro(records, roles=("ghi",)):
    year = greensboro().iloc[: len(records)]
    assert records.start_s[0] == year.index[0].timestamp()
    for role in roles:
        assert getattr(records, role) == approx(year[role].to_numpy(), abs=0.1)


def ways_out(message):
    return [shlex.split(line[5:]) for line in message.splitlines() if line.startswith("Try: ")]


@pytest.mark.slow
def test_the_real_layouts_load_with_only_their_flags(tmp_path):
    with real_file("layouts/cases.tsv").open() as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert cases
    for case in cases:
        words = shlex.split(case["flags"])
        flags = {name[2:]: value for name, value in zip(words[::2], words[1::2], strict=True)}
        with catalog.open(":memory:") as archive:
            row = archive.ingest(
                real_file("layouts") / case["file"], no_compute=True, **flags
            ).iloc[0]
        position = float(case["latitude"]), float(case["longitude"])
        assert (row.latitude, row.longitude) == approx(position, abs=0.01), case["file"]
        assert row.mean_ghi_kwh_m2_day == approx(float(case["mean_ghi_kwh_m2_day"]), rel=0.03), (
            case["file"]
        )


@settings(max_examples=examples(12))
@given(
    st.lists(st.sampled_from([*HONEST_NAMES, "DNI", "DHI"]), max_size=4, unique=True),
    st.sampled_from(list(HOURLY_UNITS)),
    st.randoms(use_true_random=False),
)
@pytest.mark.slow
def test_a_disguised_series_gives_the_same_records_or_a_question(others, unit, random):
    columns = [greensboro().ghi * HOURLY_UNITS[unit], *(decoys()[name] for name in others)]
    random.shuffle(columns)
    try:
        loaded = load(table({f"v{at}": column for at, column in enumerate(columns)}), GREENSBORO)
    except FileError as question:
        assert question.ways
    else:
        assert_is_greensboro(loaded.data)


def test_unnamed_parts_are_found_by_adding_up():
    year = greensboro()
    loaded = load(
        table({"a": year.dni, "b": year.temp_air, "c": year.ghi, "d": year.dhi}), GREENSBORO
    )
    assert_is_greensboro(loaded.data, ("ghi", "dni", "dhi"))
    assert any('GHI is "c"' in text for text in loaded.notes.assumptions)


@pytest.mark.parametrize("name", HONEST_NAMES)
def test_no_other_quantity_is_taken_for_ghi(name):
    for heading in ("x", HONEST_NAMES[name]):
        assert refusal(table({heading: decoys()[name]}), GREENSBORO)


def test_a_mean_wins_over_its_extremes_and_two_sensors_are_a_question(shell):
    ghi = greensboro().ghi
    assert_is_greensboro(load(table({"a": 0.9 * ghi, "b": ghi, "c": 1.1 * ghi}), GREENSBORO).data)
    assert_is_greensboro(load(table({"a": 0.0036 * ghi, "b": ghi}), GREENSBORO).data)
    two = shell.write("two.csv", table({"roof 1": ghi[:1500], "mast": 1.04 * ghi[:1500]}))
    ways = ways_out(shell.refusal("ingest", two, *AT_GREENSBORO))
    assert sorted(way[1] for way in ways) == ["ghi=mast", "ghi=roof 1"]


def test_a_refusal_gives_every_flag_at_once_and_each_way_loads(shell):
    days = clear_sky(GREENSBORO, "2021-06-01", 9, zone="Etc/GMT+5").ghi
    rows = "".join(f"{at:%d/%m/%Y %H:%M},{ghi},{1.03 * ghi:.1f}\n" for at, ghi in days.items())
    file = shell.write("both.csv", "time,Solar 1 (W/m2),Solar 2 (W/m2)\n" + rows)
    ways = ways_out(shell.refusal("ingest", file, *AT_GREENSBORO))
    assert ways[0] == ["--date-order", "dmy", "--column", "ghi=Solar 1 (W/m2)"]
    assert len(ways) <= 3
    for way in ways:
        assert shell.row("ingest", file, *AT_GREENSBORO, "--dry-run", *way)["records"] == len(days)
    nowhere = shell.refusal("ingest", file)
    assert not ways_out(nowhere) and "--date-order" in nowhere and "--lat and --lon" in nowhere


TIMES = {
    "any name": lambda t: {"Zeitpunkt?": t.strftime("%Y-%m-%dT%H:%M")},
    "unix": lambda t: {"day": t.strftime("%Y-%m-%d"), "u": [int(time.timestamp()) for time in t]},
    "two unnamed": lambda t: {"p": t.strftime("%Y%m%d"), "q": t.strftime("%H%M")},
    "numbers": lambda t: {"a": t.year, "b": t.month, "c": t.day, "d": t.hour},
    "ordinal": lambda t: {"a": t.year, "b": t.day_of_year, "c": t.hour + 0.0},
    "decimal day": lambda t: {"year": t.year, "doy": (t.day_of_year + t.hour / 24).round(4)},
    "no year": lambda t: {"time": t.strftime("%m/%d %H:%M")},
    "hour of the year": lambda t: {"n": np.arange(len(t))},
}


@pytest.mark.parametrize("name", TIMES)
def test_times_are_found_by_their_values(name):
    year = greensboro()
    frame = pd.DataFrame({"id": 94082} | TIMES[name](year.index) | {"ghi": year.ghi.to_numpy()})
    assert_is_greensboro(load(frame.to_csv(index=False), GREENSBORO).data)


def test_the_years_last_instant_and_rows_in_falling_order():
    ends = greensboro().index + pd.Timedelta(hours=1)
    day = np.where(ends.year > 2001, 366, ends.day_of_year)
    frame = pd.DataFrame(
        {"Year": 2001, "DoY": day, "Hour": ends.hour, "Rg": greensboro().ghi.to_numpy()}
    )
    assert_is_greensboro(load(frame[::-1].to_csv(index=False), GREENSBORO).data)


@pytest.mark.parametrize(
    "above",
    [
        "",
        "Station 7\n",
        "# Columns:\n# time\n# global radiation (J/cm2)\n# air temperature\n",
        "# 1 time\n# 2 global radiation (J/cm2)\n",
        "when,Q,T\n",
        "A long story about the station.\n" * 700
        + "Q = global radiation (J/cm2)\nT = temperature\nwhen,Q,T\n",
    ],
    ids=range(6),
)
def test_columns_may_be_named_above_the_table_or_nowhere(above):
    year = greensboro()
    rows = table({"q": 0.36 * year.ghi, "t": year.temp_air}, header=False)
    assert_is_greensboro(load(above + rows, GREENSBORO).data)


def test_a_position_in_each_row_is_taken_and_one_above_is_offered(shell):
    rows = table({"v": 2.4, "x": -79.95, "y": 36.1, "q": greensboro().ghi}, header=False)
    row = shell.row("ingest", shell.write("rows.txt", rows), "--dry-run")
    assert (row["latitude"], row["longitude"]) == GREENSBORO
    above = "Greensboro\n36.100 -79.950 273 -5\n" + table({"G_Gh": greensboro().ghi})
    ways = ways_out(shell.refusal("ingest", shell.write("above.dat", above)))
    assert ways[0] == ["--lat", "36.1", "--lon", "-79.95"]


@pytest.mark.parametrize(
    "above",
    [
        "Former latitude: 35.2, longitude: -80.9\nLatitude: 36.1, longitude: -79.95\n",
        "Lat 36.1 Lon -79.95 from 1999\nLat 35.2 Lon -80.9 from 1961\n",
        "From,To,Latitude,Longitude\n1961-01-01,1998-12-31,35.2,-80.9\n1999-01-01,,36.1,-79.95\n\n",
        "location,G,36.1,-79.95\n",
    ],
)
def test_a_station_stands_at_its_latest_position(above):
    place = load(above + table({"ghi": greensboro().ghi[:200]}, "time"), GREENSBORO).place
    assert (place.latitude, place.longitude) == GREENSBORO


def test_an_empty_latitude_is_named(shell):
    file = shell.write("a.csv", "Latitude: ,Longitude: -79.95\n" + plain_series(greensboro()[:200]))
    assert "its latitude is empty or cannot be read" in shell.refusal("ingest", file)


@pytest.mark.parametrize("beam", ["BHI", "Direct horizontal", "Direct"])
def test_ghi_is_the_sum_of_its_parts(beam):
    year = greensboro()
    assert_is_greensboro(
        load(table({beam: year.ghi - year.dhi, "Diffuse": year.dhi}), GREENSBORO).data
    )
    facing_the_sun = load(table({"Direct": year.dni, "Diffuse": year.dhi}), GREENSBORO).data
    assert facing_the_sun.ghi.sum() == approx(year.ghi.sum(), rel=0.01)


@pytest.mark.parametrize("reset_hour", [0, 13, None])
def test_running_totals_are_taken_apart(reset_hour):
    ghi = greensboro().ghi
    day = 0 * ghi if reset_hour is None else np.cumsum(ghi.index.hour == reset_hour)
    totals = (3600 * ghi).groupby(day).cumsum()
    assert_is_greensboro(load(table({"ssrd (J/m2)": totals}), GREENSBORO, stamp="start").data)


def test_totals_of_days_among_the_hours_are_left_out():
    ghi = greensboro().ghi[:720]
    days = ghi.resample("D").sum().shift(freq="1439min")
    assert_is_greensboro(load(table({"ghi": pd.concat([ghi, days]).sort_index()}), GREENSBORO).data)


def test_lux_give_an_estimate_and_a_warning(shell):
    file = shell.write("lux.csv", table({"Light (lx)": 127 * greensboro().ghi}))
    row = shell.row("ingest", file, *AT_GREENSBORO, "--dry-run")
    assert (row["kind"], row["mean_ghi_kwh_m2_day"]) == ("estimated", approx(4.29, abs=0.02))
    assert any("lux" in text for text in row["warnings"])


@pytest.mark.parametrize("empty", [["dni", "dhi"], ["dni"], ["dhi"], ["ghi"]])
def test_a_part_that_is_all_zero_is_derived(empty):
    def fixed(frame):
        return catalog.optimize(frame, *GREENSBORO, strategy="fixed").iloc[0]

    found, expected = (
        fixed(greensboro().assign(**dict.fromkeys(empty, 0))),
        fixed(greensboro().drop(columns=empty)),
    )
    assert (found.tilt_deg, found.irradiation_kwh_m2) == (
        expected.tilt_deg,
        expected.irradiation_kwh_m2,
    )
    assert found.tilt_deg == approx(32.1, abs=1)


def test_parts_that_are_zero_for_some_months_are_derived_there():
    year = greensboro().copy()
    year.loc["2001-11":, ["dni", "dhi"]] = 0
    with pytest.warns(CatalogWarning, match="2001-11-01"):
        assert catalog.optimize(year, *GREENSBORO, strategy="fixed").tilt_deg[0] == approx(
            32.1, abs=0.7
        )


def test_no_result_leaves_unwarned_whose_flat_plane_is_far_from_ghi(shell):
    year = greensboro()
    file = shell.write("low.csv", plain_series(year.assign(dni=0.8 * year.dni)))
    row = shell.row("ingest", file, *AT_GREENSBORO, "--kind", "satellite")
    assert any("not to be trusted" in text for text in row["warnings"])
    assert "not to be trusted" in shell.run("optima").stderr
    assert not shell.row("ingest", GREENSBORO_TMY3)["warnings"]


def test_the_kind_is_what_the_file_says_and_a_dull_day_is_not_stuck():
    ghi = greensboro().ghi[:720].copy()
    ghi["2001-01-10 09:00":"2001-01-10 15:00"] = 45
    assert not (load(table({"ghi": ghi}), GREENSBORO).data.flags & Flag.GHI_STUCK).any()
    for title, kind in (("Satellite-derived", "satellite"), ("Logger model CR1000", None)):
        assert load(f"# {title}\n" + table({"ghi": ghi}), GREENSBORO).reading.origin.kind == kind


@pytest.mark.parametrize("heading", ["SUR_TEMP", "Back of module temp", "Temp"])
def test_a_surface_is_not_taken_for_the_air(heading):
    hot = greensboro().temp_air + 0.035 * greensboro().ghi
    loaded = load(table({"ghi": greensboro().ghi, heading: hot.clip(upper=61)}), GREENSBORO)
    assert np.isnan(loaded.data.temperature).all()


@pytest.mark.parametrize("spoilt", ["2001-01-0x 00:00", "yesterday", "#####", "01.01.", ""])
def test_a_spoilt_first_row_is_never_dropped_without_a_word(spoilt):
    header, first, rest = table(
        {"ghi": greensboro().ghi[12:300], "wind": 3, "rh": 50}, "time"
    ).split("\n", 2)
    try:
        notes = load("\n".join([header, spoilt + first[16:], rest]), GREENSBORO).notes
    except FileError as error:
        assert error.line == 2
    else:
        assert any("line 2" in text for text in notes.warnings)


def test_a_name_in_two_unicode_forms_is_one_site():
    names = np.where(np.arange(200) < 100, "S\u00e3o Tom\u00e9", "Sa\u0303o Tome\u0301")
    loaded = load(
        table(
            {"station": pd.Series(names, greensboro().index[:200]), "ghi": greensboro().ghi[:200]}
        ),
        GREENSBORO,
    )
    assert len(loaded.reading.series) == 1


def test_unnamed_daily_values_may_repeat_a_date():
    days = (greensboro().ghi.resample("D").sum() / 1000).round(2)
    lines = [f"{day:%Y-%m-%d},{kwh}\n" for day, kwh in days.items()]
    records = load("date,x\n" + "".join([*lines[:50], *lines[49:]]), GREENSBORO).data
    assert records.ghi * 24 / 1000 == approx(days.to_numpy())
