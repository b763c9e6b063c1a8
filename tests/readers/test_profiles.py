"""Loads and prices as meters and markets write them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from catalog.assumptions.model import Model
from catalog.assumptions.tariff import tariff_notes
from catalog.errors import CatalogError
from catalog.query.arguments import model_of
from tests.effort import examples

KW = np.array([0.2] * 7 + [0.6, 0.4] + [0.3] * 8 + [1.2, 1.6, 1.4, 0.8, 0.6, 0.4, 0.24])
YEAR = pd.date_range("2023-01-01", "2024-01-01", freq="30min", tz="Europe/Berlin")[:-1]
HOURS, HALF_HOUR, HOUR = YEAR[::2], pd.Timedelta("30min"), pd.Timedelta("1h")
WALL = YEAR.tz_localize(None)
DAY = pd.date_range("2023-01-01", periods=288, freq="5min")
WALL_HOURS = pd.date_range("2023-01-01", periods=8760, freq="h")
SPRING = WALL[3500:4500]


def table(columns, **layout):
    return pd.DataFrame(columns).to_csv(index=False, **layout)


def model_in(folder, text, name="load"):
    (folder / "f.csv").write_text(text)
    purpose = {"objective": "self-use", "kwp": 3} if name == "load" else {"objective": "value"}
    return model_of(**purpose, **{name: folder / "f.csv"})


def numbered_hours():
    dates = pd.Series(HOURS.strftime("%d/%m/%Y"))
    return {"Fecha": dates, "Hora": dates.groupby(dates).cumcount() + 1, "kWh": KW[HOURS.hour]}


def imports_and_exports():
    kinds = {"Active Import (kW)": KW[SPRING.hour], "Active Export (kW)": 0 * SPRING.hour + 3.5}
    rows = [pd.DataFrame({"time": SPRING, "value": kw, "type": kind}) for kind, kw in kinds.items()]
    return pd.concat(rows).to_csv(index=False)


def changing_step():
    stamps, hours = SPRING[:400:2].append(SPRING[400:]), np.repeat([1, 0.5], [200, 600])
    return table({"time": stamps, "kWh": KW[stamps.hour] * hours})


LOADS = {
    "watts": lambda: table({"hour": range(24), "load [W]": 1000 * KW}),
    "five minutes": lambda: table({"time": DAY.strftime("%H:%M"), "kW": KW[DAY.hour]}),
    "bare five minutes": lambda: table({"kW": KW[DAY.hour]}),
    "bare half hours": lambda: table({"Wh": 500 * KW.repeat(2)}),
    "ranges": lambda: table(
        {"time": [f"{a:%H:%M}-{a + HALF_HOUR:%H:%M}" for a in DAY[::6]], "kWh": KW.repeat(2) / 2}
    ),
    "two columns": lambda: table({"hour": range(24), "Import kWh": KW, "Export kWh": KW[::-1]}),
    "bare year": lambda: table({"kW": np.tile(KW, 365)}),
    "two bare years": lambda: table({"kW": np.tile(KW, 730)}),
    "a bare year of half hours": lambda: table({"kW": np.tile(KW.repeat(2), 365)}),
    "bare days by hours": lambda: table(np.tile(KW, (365, 1)), header=False),
    "a day's ends": lambda: table(
        {"time": (DAY[::6] + HALF_HOUR).strftime("%H:%M"), "kWh": KW.repeat(2) / 2}
    ),
    "JSON": lambda: pd.DataFrame({"start": SPRING, "load_kw": KW[SPRING.hour]}).to_json(
        orient="records", date_format="iso"
    ),
    "daylight saving": lambda: table({"time": WALL, "kWh": KW[WALL.hour] / 2}),
    "gaps": lambda: table(
        pd.DataFrame({"time": WALL, "kWh": KW[WALL.hour] / 2}).sample(frac=0.8, random_state=1)
    ),
    "ends, and a unit above": lambda: (
        "Compteur;Unite\nx;W\n"
        + table({"Horodate": SPRING + HALF_HOUR, "Valeur": 1000 * KW[SPRING.hour]}, sep=";")
    ),
    "a unit column": lambda: (
        "Name,A B\nAddress,12 W Main St\n\n"
        + table(
            {
                "TYPE": "Electric usage",
                "DATE": SPRING.strftime("%m/%d/%Y"),
                "START TIME": SPRING.strftime("%H:%M"),
                "END TIME": (SPRING + pd.Timedelta("29min")).strftime("%H:%M"),
                "USAGE": KW[SPRING.hour] / 2,
                "UNITS": "kWh",
                "COST": "$0.08",
            }
        )
    ),
    "hours 1 to 25": lambda: table(numbered_hours(), sep=";", decimal=","),
    "days by hours": lambda: (
        "Usage in kWh\n"
        + pd.DataFrame([KW] * 40, pd.date_range("2023-05-01", periods=40))
        .rename(columns="{:02}:00".format)
        .to_csv(index_label="date")
    ),
    "a running total": lambda: table(
        {"time": SPRING + HALF_HOUR, "meter (kWh)": (5000 + KW[SPRING.hour].cumsum() / 2).round(3)}
    ),
    "imports and exports in turn": imports_and_exports,
    "a step that changes": changing_step,
}


@pytest.mark.parametrize("name", LOADS)
def test_one_load_is_the_same_however_it_is_written(tmp_path, name):
    model = model_in(tmp_path, LOADS[name]())
    assert model.load.values == approx(KW) and model.load.utc_offset_h is None
    assert f"{365 * KW.sum():,.0f} kWh a year" in tariff_notes(model)[0]


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("price (EUR/MWh)", 1000), ("ct/kWh", 100), ("Unit rate (p)", 100), ("GBP/kWh", 1)],
)
def test_prices_come_per_kwh(tmp_path, heading, factor):
    text = table({"hour": range(24), "Volume (MWh)": 900 + KW, heading: factor * KW})
    assert model_in(tmp_path, text, "prices").prices.values == approx(KW)


def test_a_market_year_keeps_its_instants_whatever_its_clock(tmp_path):
    price = 100 * KW[HOURS.tz_convert("UTC").hour]
    ranges = [f"{at:%d.%m.%Y %H:%M} - {at + HOUR:%d.%m.%Y %H:%M}" for at in HOURS]
    for heading, stamps, ahead_h in (
        ("MTU (CET/CEST)", ranges, 1),
        ("time", HOURS, 1),
        ("time (UTC)", HOURS.tz_convert(None), 0),
    ):
        prices = model_in(
            tmp_path, table({heading: stamps, "Area": "BZN|FR", "EUR/MWh": price}), "prices"
        ).prices
        assert prices.utc_offset_h == ahead_h
        assert prices.values[-24:] == approx(np.roll(KW, ahead_h) / 10, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "columns", "cause"),
    [
        ("load", {"load": 1000 * KW}, r"could be kW or W\. Head"),
        ("load", {"time": SPRING, "load": 0.3}, "kWh or Wh in each step"),
        ("prices", {"price": 100 * KW}, "per MWh or in cents"),
        ("load", {"hour": range(24), "EUR/kWh": KW}, "that of a price"),
        ("load", {"time": SPRING, "A (kW)": 1, "B (kW)": 2}, 'any of "A .*", "B'),
        ("load", {"time": WALL[:500].append(WALL[-500:]), "kW": 1}, "94% of its time is missing"),
        ("load", {"time": WALL[::48].normalize(), "kWh": 9}, "24 hours apart"),
        ("load", {"time": SPRING, "kW": KW[SPRING.hour] - 0.5}, "below zero"),
        ("load", {"time": SPRING.repeat(2), "kW": [1, 2] * 1000}, "several meters"),
    ],
)
def test_doubt_is_asked_about(tmp_path, name, columns, cause):
    with pytest.raises(CatalogError, match=cause):
        model_in(tmp_path, table(columns), name)


def test_the_heading_that_a_refusal_asks_for_settles_the_column(tmp_path):
    text = table({"hour": range(24), "Demand (kW)": 5, "load (kW)": KW, "Load B (kW)": 2})
    assert model_in(tmp_path, text).load.values == approx(KW)


@settings(max_examples=examples(4))
@given(st.integers(0, 99), st.sampled_from(["load", "prices"]), st.floats(0.01, 1e4))
def test_a_year_fits_an_index_and_comes_back_from_its_key(tmp_path_factory, seed, name, size):
    values = size * (np.random.default_rng(seed).lognormal(size=8760) - 0.3 * (name == "prices"))
    text = table({"kW" if name == "load" else "EUR/kWh": values})
    model = model_in(tmp_path_factory.mktemp("year"), text, name)
    assert len(model.key) < 2100 and Model.parse(**model.arguments) == model
    by_month = pd.Series(values).groupby([WALL_HOURS.month, WALL_HOURS.hour]).mean()
    assert getattr(model, name).values == approx(by_month.to_numpy(), abs=1e-3 * size)


def test_the_keys_of_earlier_models_stand():
    key = Model.parse(objective="value", prices=[1] * 23 + [2.5]).key
    assert key == '{"objective": "value", "prices": "' + "1," * 23 + '2.5"}'
