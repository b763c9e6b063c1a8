"""Builds the model and the costs from arguments that may name files."""

import os
from pathlib import Path
from typing import Any

from catalog.assumptions.installation import Installation, parse_plan
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.assumptions.profile import is_profile_text
from catalog.errors import CatalogError, FileError
from catalog.text.names import plain_text

SHOWN_GCR = 0.4
"""Stands in where `spacing`, which tries each coverage itself, is given none."""


def with_files_read(**given: Any) -> dict[str, Any]:
    """Return the arguments with the files that `prices` and `load` name read in.

    Never call it for a request to the server, which must not name the server's files.
    """
    for name in ("prices", "load"):
        path = given.get(name)
        is_text = isinstance(path, str) and not is_profile_text(path)
        if is_text or isinstance(path, os.PathLike):
            from catalog.readers.profiles import profile_in  # NumPy

            try:
                given[name] = profile_in(Path(given[name]), f"--{name}")
            except FileError as error:
                raise CatalogError(error.located(plain_text(str(path), 1000))) from None
    return given


def model_of(**given: Any) -> Model:
    """Return the model that the arguments describe, reading any files that they name."""
    return Model.parse(**with_files_read(**given))


def model_of_plane(**given: Any) -> Model:
    """Return the model for evaluating a given plane, reading any files that are named."""
    return Model.parse_for_plane(**with_files_read(**given))


def model_of_rows(**given: Any) -> Model:
    """Return the model for `spacing`, with `SHOWN_GCR` where no coverage is given."""
    return model_of(**given | {"gcr": SHOWN_GCR if given.get("gcr") is None else given["gcr"]})


def model_and_money(
    price: float | str | None = None, visit_cost: float | str | None = None, **given: Any
) -> tuple[Model, Money | None]:
    """Return the model, and the price and costs if any are given.

    The array's size is part of the model only where it changes the best tilt.
    """
    kwp = given.get("kwp")
    is_self_use = str(given.get("objective")).lower() == "self-use"
    model = Model.parse(**given | {"kwp": kwp if is_self_use else None})
    return model, Money.parse(model, kwp, price, visit_cost)


def model_and_money_of(**arguments: Any) -> tuple[Model, Money | None]:
    """Return the model, and the price and costs if any are given, reading any files named."""
    return model_and_money(**with_files_read(**arguments))


def plan_assumptions_of(**arguments: Any) -> tuple[Model, Money | None, Installation]:
    """Return a plan's model, money and installation, reading any files that are named."""
    return parse_plan(**with_files_read(**arguments))
