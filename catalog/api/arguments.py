"""Name the keyword arguments that each method takes, and sort them into groups to parse.

The command line gets the same groups from `catalog.cli.options`, and parses them with the same
functions.
"""

from collections.abc import Mapping, Set
from typing import Any

from catalog.assumptions.model import Model, ModelArguments, PurposeArguments
from catalog.assumptions.money import MoneyArguments
from catalog.ingest.options import FileArguments, IngestArguments
from catalog.query.arguments import model_of
from catalog.questions.selection import Narrowing, Selection, SelectionArguments
from catalog.standalone.typed_means import Means
from catalog.writers.atomic import FilePath


class QueryArguments(SelectionArguments, ModelArguments, total=False):
    """The arguments that select sites, and those of the model."""


class PricedArguments(ModelArguments, MoneyArguments, total=False):
    """The arguments of the model, with the price of energy and the cost of a visit."""


class PlaceArguments(FileArguments, total=False):
    """The arguments that describe a place or a file, and mean that in every method."""

    means: Means | None
    fetch: bool
    base_url: str | None
    timeout: float


class WhereArguments(PlaceArguments, total=False):
    """All the arguments that describe a place or a file.

    Elsewhere `country` may select sites, and `kind` may name a plot.
    """

    country: str | None
    kind: str | None


class OptimaArguments(QueryArguments, PlaceArguments, total=False):
    """The further keyword arguments of `optima`."""

    kind: str | None


class CompareArguments(OptimaArguments, MoneyArguments, total=False):
    """The further keyword arguments of `compare`."""


class EvaluateArguments(PurposeArguments, WhereArguments, total=False):
    """The further keyword arguments of `evaluate`."""


class SpacingArguments(ModelArguments, WhereArguments, total=False):
    """The further keyword arguments of `spacing`."""


class PlotArguments(Narrowing, ModelArguments, PlaceArguments, total=False):
    """The further keyword arguments of `plot`."""


class ReportArguments(PricedArguments, WhereArguments, total=False):
    """The further keyword arguments of `report`."""


class PlanArguments(IngestArguments, PlaceArguments, PricedArguments, total=False):
    """The keyword arguments of `plan`."""

    tilt: float | str | None
    ics: FilePath | None


PRICED_NAMES = PricedArguments.__optional_keys__
PLACE_NAMES = PlaceArguments.__optional_keys__
WHERE_NAMES = WhereArguments.__optional_keys__


def split(arguments: Mapping[str, Any], names: Set[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the arguments that have one of those names, and the others."""
    named = {name: value for name, value in arguments.items() if name in names}
    others = {name: value for name, value in arguments.items() if name not in names}
    return named, others


def selection_and_model(arguments: Mapping[str, Any]) -> tuple[Selection, Model]:
    """Return the selection and the model. An argument of neither raises TypeError."""
    of_model, of_selection = split(arguments, ModelArguments.__optional_keys__)
    return Selection.parse(**of_selection), model_of(**of_model)


def refuse_unknown(arguments: Mapping[str, Any], names: Set[str]) -> None:
    """Raise TypeError, as Python would, for an argument that has none of those names."""
    if unknown := arguments.keys() - names:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
