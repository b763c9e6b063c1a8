"""What a user says of the system that a plan is for: its tilt, its size, and what it earns."""

from dataclasses import dataclass
from typing import Any

from catalog.assumptions.amounts import parse_kwp
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.assumptions.tariff import PV_OBJECTIVES
from catalog.errors import UsageError
from catalog.text import typed


@dataclass(frozen=True)
class Installation:
    """The system that a plan is for, as far as it is no part of the `Model`.

    `tilt_deg` is that of a plane that is given, such as a roof; the model has its azimuth. `kwp` is
    the size of a PV system that is simulated. `worth` prices the objective's figure, even where no
    visit has a price. `stated` names the model's arguments that were given, even as zero.
    """

    tilt_deg: float | None = None
    kwp: float | None = None
    worth: Money | None = None
    stated: frozenset[str] = frozenset()


def parse_plan(
    tilt: float | str | None = None,
    kwp: float | str | None = None,
    price: float | str | None = None,
    visit_cost: float | str | None = None,
    **given: Any,
) -> tuple[Model, Money | None, Installation]:
    """Return the model, the money and the installation that a plan's arguments describe.

    The money is None unless a visit has a price. `given` are the model's other arguments.
    """
    given = {name: value for name, value in given.items() if value is not None}
    objective = str(given.get("objective")).lower()
    is_pv = objective in PV_OBJECTIVES
    parse = Model.parse if tilt is None or "max_tilt" in given else Model.parse_for_plane
    model = parse(**given, kwp=kwp if objective == "self-use" else None)
    size_kwp = None if kwp is None else parse_kwp(kwp)
    if kwp is not None and not is_pv and price is None and visit_cost is None:
        if tilt is None:
            way_out = "To price the strategies, add --price and --visit-cost."
        else:
            way_out = "To price a rack, add --price."
        raise UsageError(
            f"--kwp alone needs --objective pv, which gives the system's kWh. {way_out}"
        )
    money = worth = None
    if visit_cost is not None or (tilt is None and not is_pv):
        money = worth = Money.parse(model, kwp, price, visit_cost)
    elif price is not None or (kwp is not None and objective == "value"):
        worth = Money.parse(model, kwp, price, visit_cost=0)
    installation = Installation(
        tilt_deg=_tilt_deg(tilt, model),
        kwp=size_kwp if is_pv else None,
        worth=worth,
        stated=frozenset(given),
    )
    return model, money, installation


def _tilt_deg(tilt: float | str | None, model: Model) -> float | None:
    """Return the tilt of the given plane, which must clear the ground, or None."""
    if tilt is None:
        return None
    if not 0 <= (tilt_deg := typed.tilt_deg(tilt)) <= 90:
        raise UsageError(
            f"--tilt takes 0 to 90 degrees, or a roof's pitch such as 6:12, not "
            f'"{str(tilt).strip()}". To face the other way, give --azimuth.'
        )
    if model.azimuth == "best":
        raise UsageError(
            "With --tilt, --azimuth is the way that the plane faces, such as 135 or southeast. "
            "To search for the best plane, leave out --tilt."
        )
    model.require_clearance(tilt_deg)
    return abs(tilt_deg)
