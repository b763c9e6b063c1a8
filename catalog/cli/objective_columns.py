"""Define the table's columns for what each objective reports."""

from catalog.assumptions.model import Model
from catalog.cli.tables import Column

ENERGY = Column("energy\nkWh/m²", "irradiation_kwh_m2", 1)
SOLAR_FRACTION = Column(
    "solar\n%", lambda row: row["solar_fraction"] and 100 * row["solar_fraction"], 1
)
_AC = Column("AC yield\nkWh/kWp", "ac_kwh_kwp", 1)
_HEAT = {
    name: Column(f"{name.replace('_', ' ')}\nkWh", f"{name}_kwh", 0)
    for name in ("useful", "delivered", "dumped", "tank_loss", "auxiliary")
}
_COLUMNS = {
    "irradiation": [ENERGY],
    "worst-month": [ENERGY, Column("worst month\nkWh/m²/d", "worst_month_kwh_m2_day", 2)],
    "pv": [ENERGY, _AC],
    "value": [_AC, Column("value\nper kWp", "value_per_kwp", 2)],
    "self-use": [_AC, Column("used\nkWh", "self_use_kwh", 0)],
    "hot-water": [*_HEAT.values(), SOLAR_FRACTION],
}
"""Each objective's columns. The chief one stands last; for hot water, the last two."""


def figure_columns(model: Model, *, brief: bool = False) -> list[Column]:
    """Return the columns of the objective's figures, or only the chief ones if `brief`."""
    columns = _COLUMNS[model.objective]
    if not brief:
        return list(columns)
    return columns[-2:] if model.heater else columns[-1:]
