"""Parse the changes that `dataset correct` can be asked for."""

from collections.abc import Sequence
from typing import TypedDict

from catalog.errors import UsageError
from catalog.quality.findings import RADIATION, Correction
from catalog.query.exported_changes import AMOUNT_LIMITS
from catalog.text.numerals import number_with_point_or_comma
from catalog.text.typed import parse_plane

Amount = float | str | None


class ChangeArguments(TypedDict, total=False):
    """The arguments of `dataset correct` that say what to change."""

    scale: Amount
    offset: Amount
    shift: Amount
    plane: str | Sequence[float] | None
    only: str | None


def parse_changes(
    scale: Amount = None,
    offset: Amount = None,
    shift: Amount = None,
    plane: str | Sequence[float] | None = None,
    only: str | None = None,
) -> list[Correction]:
    """Return the corrections asked for, in the order in which they apply, as yet without days."""
    columns = tuple(name.strip() for name in only.lower().split(",")) if only else RADIATION
    if not set(columns) <= set(RADIATION) or (only and scale is None and offset is None):
        raise UsageError("--only takes ghi, dni or dhi, and goes with --scale or --offset.")
    changes = []
    if shift is not None:
        minutes = _amounts(
            shift, AMOUNT_LIMITS["shift"], "--shift takes minutes to add, such as -60 or 0..-40"
        )
        changes.append(Correction(0, 0, "shift", minutes))
    if offset is not None:
        w_m2 = _amounts(
            offset,
            AMOUNT_LIMITS["offset"],
            "--offset takes W/m² to add, such as -25",
            may_ramp=False,
        )
        changes.append(Correction(0, 0, "offset", w_m2, columns))
    if scale is not None:
        factors = _amounts(
            scale, AMOUNT_LIMITS["scale"], "--scale takes a factor, such as 1.54 or 1..1.2"
        )
        changes.append(Correction(0, 0, "scale", factors, columns))
    if angles := parse_plane(plane):
        changes.append(Correction(0, 0, "plane", angles))
    return changes


def _amounts(
    typed: float | str, limits: tuple[float, float], usage: str, *, may_ramp: bool = True
) -> tuple[float, ...]:
    """Return one amount, or the two ends of a ramp such as 1..1.2, or refuse with `usage`."""
    low, high = limits
    amounts = tuple(map(number_with_point_or_comma, str(typed).split("..")))
    most_amounts = 2 if may_ramp else 1
    if len(amounts) > most_amounts or not all(low <= amount <= high for amount in amounts):
        raise UsageError(f'{usage}, not "{typed}".')
    return amounts
