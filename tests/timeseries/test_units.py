import pytest
from pytest import approx

from catalog.timeseries.units import find_unit


@pytest.mark.parametrize(
    ("text", "size", "is_power", "per"),
    [
        ("GHI (W/m^2)", 1, True, None),
        ("Solar Radiation, W/m² (LGR S/N: 2)", 1, True, None),
        ("ghi_w_m2", 1, True, None),
        ("SWdown [W m-2]", 1, True, None),
        ("Wm-2", 1, True, None),
        ("watts per square metre", 1, True, None),
        ("kW/m**2", 1000, True, None),
        ("mW/cm2", 10, True, None),
        ("Wh/m²", 3600, False, None),
        ("kW-hr/m^2/day", 3.6e6, False, "day"),
        ("kWh/m2/mo", 3.6e6, False, "month"),
        ("kWh/day/m2", 3.6e6, False, "day"),
        ("MJ m-2 d-1", 1e6, False, "day"),
        ("MJ/m2/hr", 1e6, False, "hour"),
        ("RADIACAO GLOBAL (Kj/m²)", 1000, False, None),
        ("J/cm2", 1e4, False, None),
        ("langleys", 41_840, False, None),
        ("cal/cm2/min", 41_840, False, "minute"),
    ],
)
def test_spellings(text, size, is_power, per):
    unit = find_unit(text)
    assert (unit.size, unit.is_power, unit.per) == (approx(size), is_power, per)


@pytest.mark.parametrize("text", ["ghi", "Jan", "m/s", "G(h)", "mW", "Global radiation"])
def test_text_without_a_unit(text):
    assert find_unit(text) is None
