"""Headers with no digit before a decimal mark, with lost letters, and above no radiation."""

import pytest
from pytest import approx

from catalog.geo.coordinates import coordinate, coordinates
from catalog.readers.tables.month_names import month_number
from catalog.readers.tables.vocabulary import field_of, role_of
from catalog.timeseries.units import find_unit
from tests.readers.loading import load, refusal
from tests.samples import DHAKA_KWH, GREENSBORO, MONTH_HEADINGS, clear_sky, real_file
from tests.shell import on_sqlite

WEEK = clear_sky(GREENSBORO, "2021-06-01", 7)


def place_of(above, delimiter):
    months = (MONTH_HEADINGS.split(","), map(str, DHAKA_KWH))
    table = "".join(delimiter.join(row) + "\n" for row in months)
    return load(f"{above}\n{table}", (0, 0), unit="kWh/m2/day").place


@pytest.mark.parametrize(
    ("above", "delimiter", "latitude", "longitude"),
    [
        ("LATITUDE:;,694\nLONGITUDE:;-,727", ";", 0.694, -0.727),
        ("Latitude: ,5 S  Longitude: .25 W", "\t", -0.5, -0.25),
        ("lat;lon\n-,5;,25", ";", -0.5, 0.25),
        ("# lat=-.5 lon=.25", ",", -0.5, 0.25),
        ("Location: .5, -.25", ",", 0.5, -0.25),
        ('lat,",694"\nlon,"-,727"', ",", 0.694, -0.727),
        ("lat,.694,lon,-.727", ",", 0.694, -0.727),
        # These commas separate.
        ("lat,6,lon,94", ",", 6, 94),
        ("Latitude:,6\nLongitude: ,94", ",", 6, 94),
        ("# lat,6 lon,94", ";", 6, 94),
        ("# lat:,6.5 lon:,94.5", ";", 6.5, 94.5),
    ],
)
def test_a_position_above_a_table_needs_no_leading_zero(above, delimiter, latitude, longitude):
    place = place_of(above, delimiter)
    assert (place.latitude, place.longitude) == (latitude, longitude)


def test_nor_does_an_elevation_a_unit_or_a_typed_position():
    assert place_of("LATITUDE:;1\nALTITUDE:;,5", ";").elevation_m == 0.5
    assert find_unit("Q (.1 MJ/m2)").size == find_unit("Q (,1 MJ/m2)").size == approx(1e5)
    assert find_unit("GHI.1 W/m2").size == 1
    assert [coordinate(text, "latitude") for text in ("-,5", ",5S", "S .5°")] == [-0.5] * 3
    assert coordinates(".5S,.25E") == coordinates("-,5; ,25") == (-0.5, 0.25)
    assert coordinates("40 ,5") == (40, 5)


@pytest.mark.parametrize("mark", ["?", "\ufffd", "??"])
def test_a_heading_with_lost_letters_keeps_its_meaning(mark):
    def lost(text):
        return "".join(letter if letter.isascii() else mark for letter in text)

    fields = [field_of(lost(text)) for text in ("ESTACÃO:", "ESTAÇÃO", "Año", "Höhe (m)", "m²")]
    assert fields == ["name", "name", "year", "elevation", None]
    assert role_of(lost("Radiación (W/m²)")) == "ghi"
    assert role_of(lost("Radiación máxima (W/m²)")) is None
    assert [month_number(lost(text)) for text in ("März", "Février", "Şubat")] == [3, 2, 2]


def inmet(name, days=WEEK, latitude="36,1", other="", cells=lambda ghi: f"{ghi * 3.6:.1f}"):
    rows = (f"{time:%Y/%m/%d;%H%M} UTC;{cells(ghi)};21\n" for time, ghi in days.ghi.items())
    return (
        f"ESTAC?O:;{name}\nLATITUDE:;{latitude}\nLONGITUDE:;-79,95\n"
        f"Data;Hora UTC;RADIACAO GLOBAL (Kj/m²);{other}TEMPERATURA DO AR (°C)\n{''.join(rows)}"
    )


@pytest.mark.parametrize("names", [("SÃO JOSÉ", "S?O JOS?"), ("S\ufffdO JOS\ufffd", "SAO JOSE")])
def test_a_name_with_lost_letters_is_the_same_site_at_the_same_place(shell, names):
    files = [
        inmet(names[0], WEEK[:96]),
        inmet(names[1], WEEK[96:]),
        inmet("S?O JO?O"),
        inmet("S??O JOS??", latitude="36,2"),
    ]
    paths = [shell.write(f"{at}.csv", text) for at, text in enumerate(files)]
    first, second, *others = (row["site"] for row in shell.rows("ingest", *paths, "--no-compute"))
    assert first == second and len({first, *others}) == 3


def test_a_zone_may_follow_a_no_break_space():
    text = inmet("A").replace("0 UTC", "0\xa0UTC")
    assert load(text).data.ghi == approx(WEEK.ghi.to_numpy(), abs=0.02)


@pytest.mark.parametrize("cell", ["", "-9999", "0"])
def test_a_file_without_radiation_is_said_to_have_none(cell):
    message = refusal(inmet("A", cells=lambda ghi: cell))
    assert "no radiation" in message and "--column" not in message


def test_so_is_a_file_of_other_weather():
    rows = "".join(f"{time.isoformat()},21,{ghi / 100}\n" for time, ghi in WEEK.ghi.items())
    message = refusal(f"time,temperature,rain (mm)\n{rows}", GREENSBORO)
    assert "holds no radiation" in message and "--column" not in message


def test_another_column_is_offered_if_it_could_be_the_radiation():
    message = refusal(inmet("A", other="SENSOR 2;", cells=lambda ghi: f";{ghi}"))
    assert 'If "SENSOR 2" holds the radiation, add --column' in message


@on_sqlite
def test_real_stations_at_the_equator_and_with_a_garbled_header(shell):
    files = ["brazil-2023/A249", "others/sao-paulo/2019"]
    paths = [real_file(f"network/{name}.csv.gz") for name in files]
    near_equator, garbled = shell.rows("ingest", *paths, "--no-compute")
    assert near_equator["latitude"] == approx(0.035, abs=1e-4)
    assert garbled["site"] == "sao-paulo-mirante"


@pytest.mark.parametrize(
    ("latitude", "longitude", "east_deg"),
    [("Breite", "Länge", 13.06), ("Latitud", "Longitud", -13.06)],
)
def test_o_is_east_in_german_and_west_in_spanish(latitude, longitude, east_deg):
    above = f"{latitude}: 52,38 N\n{longitude}: 13,06 O\n"
    assert place_of(above, ";").longitude == approx(east_deg)

    headings = ["name", latitude, longitude, *MONTH_HEADINGS.split(",")]
    cells = ["Here", "52,38 N", "13,06 O", *map(str, DHAKA_KWH)]
    across = f"{';'.join(headings)}\n{';'.join(cells)}\n"
    down = "".join(f"{heading};{cell}\n" for heading, cell in zip(headings, cells, strict=True))
    for table in (across, down):
        assert load(table, (0, 0), unit="kWh/m2/day").place.longitude == approx(east_deg)
