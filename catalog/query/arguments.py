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
_LONGEST_PATH_SHOWN = 1000  # characters


def with_files_read(**arguments: Any) -> dict[str, Any]:
    """Return the arguments with the files that `prices` and `load` name read in.

    Never call it for a request to the server, which must not name the server's files.
    """
    for name in ("prices", "load"):
        path = arguments.get(name)
        names_a_file = isinstance(path, str) and not is_profile_text(path)
        if names_a_file or isinstance(path, os.PathLike):
            from catalog.readers.profiles import profile_in  # NumPy

            try:
                arguments[name] = profile_in(Path(arguments[name]), f"--{name}")
            except FileError as error:
                file_name = plain_text(str(path), _LONGEST_PATH_SHOWN)
                raise CatalogError(error.located(file_name)) from None
    return arguments


def model_of(**arguments: Any) -> Model:
    """Return the model that the arguments describe, reading any files that they name."""
    return Model.parse(**with_files_read(**arguments))


def model_of_plane(**arguments: Any) -> Model:
    """Return the model for evaluating a given plane, reading any files that are named."""
    return Model.parse_for_plane(**with_files_read(**arguments))


def model_of_rows(**arguments: Any) -> Model:
    """Return the model for `spacing`, with `SHOWN_GCR` where no coverage is given."""
    if arguments.get("gcr") is None:
        arguments["gcr"] = SHOWN_GCR
    return model_of(**arguments)


def model_and_money(
    price: float | str | None = None, visit_cost: float | str | None = None, **arguments: Any
) -> tuple[Model, Money | None]:
    """Return the model, and the price and costs if any are given.

    The array's size is part of the model only where it changes the best tilt.
    """
    kwp = arguments.get("kwp")
    is_self_use = str(arguments.get("objective")).lower() == "self-use"
    model = Model.parse(**arguments | {"kwp": kwp if is_self_use else None})
    return model, Money.parse(model, kwp, price, visit_cost)


def model_and_money_of(**arguments: Any) -> tuple[Model, Money | None]:
    """Return the model, and the price and costs if any are given, reading any files named."""
    return model_and_money(**with_files_read(**arguments))


def plan_assumptions_of(**arguments: Any) -> tuple[Model, Money | None, Installation]:
    """Return a plan's model, money and installation, reading any files that are named."""
    return parse_plan(**with_files_read(**arguments))
