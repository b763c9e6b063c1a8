"""Define the flags that several commands share. Each group arrives as one parsed argument."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any

import click

from catalog.assumptions.heater import Heater
from catalog.assumptions.model import OBJECTIVES, SKIES
from catalog.assumptions.tariff import tariff_notes
from catalog.cli.help import SharedOption
from catalog.query.arguments import (
    model_and_money_of,
    model_of,
    model_of_plane,
    model_of_rows,
    plan_assumptions_of,
)
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.timeseries.periods import STRATEGIES, TRACKERS

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def _group(
    names: Sequence[str], parse: Callable[..., Any], flags: Sequence[click.Option]
) -> Decorator:
    """Return a decorator that adds the flags to a command, and parses their values for it.

    The command gets what `parse` returns as arguments of those `names`. With several names,
    `parse` returns a tuple.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_parsed(*arguments: Any, **others: Any) -> None:
            result = parse(**take_values(flags, others))
            parsed = dict(zip(names, result if len(names) > 1 else [result], strict=True))
            if "model" in parsed:
                for note in tariff_notes(parsed["model"]):
                    click.echo(note, err=True)
            command(*arguments, **others, **parsed)

        # Click collects a function's parameters here, last first.
        with_parsed.__click_params__ = [*params_of(command), *reversed(flags)]  # type: ignore[attr-defined]
        return with_parsed

    return decorate


def params_of(command: Command) -> list[click.Parameter]:
    """Return the parameters that decorators have so far added to a command, last first."""
    return getattr(command, "__click_params__", [])


def take_values(flags: Sequence[click.Parameter], arguments: dict[str, Any]) -> dict[str, Any]:
    """Remove the flags' values from a command's arguments, and return them by name."""
    return {str(flag.name): arguments.pop(str(flag.name)) for flag in flags}


def with_site(selection: Selection, slug: str | None) -> Selection:
    """Return the selection with the site of a command's optional SITE argument added."""
    return replace(selection, sites=selection.sites + Selection.parse(site=slug).sites)


def _flag(name: str, metavar: str, text: str, **more: Any) -> click.Option:
    return SharedOption([name], metavar=metavar, help=text, **more)


selection_options = _group(
    ["selection"],
    Selection.parse,
    [
        _flag("--site", "SLUG", "This site. Repeatable.", multiple=True),
        _flag("--country", "ISO2", "Sites in this country. Repeatable.", multiple=True),
        _flag(
            "--region",
            "NAME",
            "A continent, UN subregion, country, state, Köppen zone, tropics, "
            "or a region of your own.",
            multiple=True,
        ),
        _flag("--inside", "FILE", "Sites in the polygons of this GeoJSON file."),
        _flag("--search", "TEXT", "Sites with this in their name, whatever its accents."),
        _flag("--bbox", "W,S,E,N", "Sites in this box, which may cross the date line."),
        _flag("--near", "LAT,LON|TOWN", "Nearest first, with their distance."),
        _flag("--within", "KM", "With --near: no farther than this.", type=float),
        _flag("--limit", "N", "At most this many sites.", type=int),
        _flag("--dataset", "NAME", "This dataset, not each site's preferred one."),
    ],
)
_PURPOSE_FLAGS = [
    _flag("--sky", "NAME", f"The model of diffuse light: {', '.join(SKIES)} (the default)."),
    _flag("--albedo", "X|data", "The ground's reflectance, or the dataset's own. Default: 0.2."),
    _flag("--objective", "NAME", f"{', '.join(OBJECTIVES)}. Default: irradiation."),
    _flag(
        "--prices",
        "FILE",
        "For the objective value: a day or a year of prices, or 12 months by 24 hours.",
    ),
    _flag(
        "--load",
        "FILE",
        "For the objective self-use: the load, laid out as prices are, in kW, W or kWh.",
    ),
    _flag("--kwp", "X", "The array's peak power, in kW."),
    _flag("--dc-ac", "X", "The array's power divided by the inverter's. Default: 1.15."),
    _flag("--no-curtailing", "", "Sell at negative prices too.", is_flag=True),
    _flag("--soiling", "X", "What dust costs a flat plane: one share, such as 8%, or twelve."),
    _flag("--snow", "data|CM,...", "The dataset's snow, or twelve monthly snowfalls."),
    _flag(
        "--gcr",
        "X",
        "For long rows, the ground coverage ratio: slant width divided by row distance. "
        "Default: one plane in the open.",
    ),
    _flag("--row-width", "M", "A row's width along its slant, in metres. Default: 2."),
    _flag("--height", "M", "The height of a row's centre, in metres. Default: 1.5."),
    _flag("--slope", "DEG,AZIMUTH", "With rows: the ground falls by DEG toward AZIMUTH."),
    _flag("--bifacial", "X", "The back's efficiency divided by the front's."),
    _flag("--east-west", "", "Pairs of planes back to back.", is_flag=True),
    _flag(
        "--temperature",
        "C",
        "Mean air temperature, or twelve monthly means, for data that have none.",
    ),
    _flag(
        "--heater",
        "PRESET,NAME=VALUE",
        f"A preset (household or school), and any of {', '.join(vars(Heater()))}.",
        multiple=True,
    ),
]
"""The model's flags but those that steer the search for a plane, which `evaluate` is given."""
_MODEL_FLAGS = [
    *_PURPOSE_FLAGS,
    _flag(
        "--azimuth",
        "DEG|best",
        "The way to face, clockwise from north. Default: south or north, whichever is better.",
    ),
    _flag("--min-tilt", "DEG", "No flatter than this. 0 keeps a rack from passing through flat."),
    _flag("--max-tilt", "DEG", "No steeper than this."),
]
purpose_options = _group(["model"], model_of_plane, _PURPOSE_FLAGS)
model_options = _group(["model"], model_of, _MODEL_FLAGS)
rows_options = _group(["model"], model_of_rows, _MODEL_FLAGS)
_MONEY_FLAGS = [
    _flag("--price", "X", "The price of a kWh. With --kwp and --visit-cost, gives net values."),
    _flag("--visit-cost", "X", "The cost of one visit to change the tilt."),
]
plan_options = _group(
    ["model", "money", "installation"],
    plan_assumptions_of,
    [
        _flag("--tilt", "DEG", "A plane that is given, such as a roof: 25, or a pitch, 6:12."),
        *_MODEL_FLAGS,
        *_MONEY_FLAGS,
    ],
)
model_and_money_options = _group(
    ["model", "money"],
    model_and_money_of,
    [*_MODEL_FLAGS, *_MONEY_FLAGS],
)
question_options = _group(
    ["question"],
    Question.parse,
    [
        _flag(
            "--strategy",
            "NAME",
            f"{', '.join([*STRATEGIES, 'best-2 to best-12', *TRACKERS])} or all. Repeatable.",
            multiple=True,
        ),
        _flag(
            "--season",
            "SEASON",
            "Each site's own winter, spring, summer or autumn; or Nov-Feb, Jul.",
        ),
        _flag("--periods", "LIST", "Your own division of the year, such as Oct-Feb,Mar-Sep."),
        _flag(
            "--where",
            "FIELD>VALUE",
            "Keep only such rows; also <, <=, >=, = and !=. Put it in quotes. Repeatable.",
            multiple=True,
        ),
    ],
)
format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    help="The table is for people; csv and json have every field.",
)
sort_option = click.option(
    "--sort", metavar="[-]FIELD", help="Sort by this field; with -, the greatest first."
)
dataset_option = click.option(
    "--dataset", metavar="NAME", help="The dataset to use. Default: the site's preferred one."
)
jobs_option = click.option(
    "--jobs",
    type=int,
    metavar="N",
    help="How many processes to use. Default: one for each core, where there is much to do.",
)
yes_option = click.option("--yes", is_flag=True, help="Do not ask first on a terminal.")
