"""Define the argument WHERE of the questions about one site, and the flags that describe a file."""

import re
from collections.abc import Callable
from copy import copy
from functools import wraps
from typing import Any

import click

from catalog.cli.file_flags import file_options
from catalog.cli.help import Sectioned
from catalog.cli.options import Command, params_of, take_values
from catalog.standalone.given_where import GivenWhere, given_flags

_NEGATIVE_NUMBER = re.compile(r"-\.?\d")
_ABOUT_WHERE = (
    "WHERE is a stored site, a town, LAT,LON or a file (- is standard input). It takes the flags "
    "with which `catalog plan` describes one, such as --at, --unit and --means."
)


class TakingNegatives(Sectioned):
    """A command that takes a southern latitude, such as -33.9,151.2, as an argument."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Put a space before a negative number, so that it is not taken for a flag."""
        options = (param for param in self.params if isinstance(param, click.Option))
        with_value = {name for option in options if not option.is_flag for name in option.opts}
        spaced = [
            f" {word}" if _NEGATIVE_NUMBER.match(word) and before not in with_value else word
            for before, word in zip(["", *args], args, strict=False)
        ]
        return super().parse_args(ctx, spaced)


class TakingWhere(TakingNegatives):
    """A command whose help explains WHERE, and leaves out the flags that describe a file."""

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(_ABOUT_WHERE)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        # Hidden flags must count neither among the rare ones nor toward the need for sections.
        shown = copy(self)
        shown.params = [param for param in self.params if not getattr(param, "hidden", False)]
        Sectioned.format_options(shown, ctx, formatter)


def where_argument(metavar: str = "WHERE") -> Callable[[Command], Command]:
    """Return a decorator that gives a command its WHERE, as the argument `place`.

    It adds the flags that describe a place or a file, unless the command has one of that name.
    It must stand above the command's other options, so that it can see them.
    """

    def decorate(command: Command) -> Command:
        params = params_of(command)
        taken = {name for param in params for name in param.opts}
        flags = [flag for flag in _describing_flags() if not taken.intersection(flag.opts)]

        @wraps(command)
        def with_place(*arguments: Any, words: tuple[str, ...], **others: Any) -> None:
            place = GivenWhere(joined_where(words), given_flags(take_values(flags, others)))
            command(*arguments, **others, place=place)

        argument = click.Argument(["words"], nargs=-1, metavar=metavar)
        with_place.__click_params__ = [*flags, *params, argument]  # type: ignore[attr-defined]
        return with_place

    return decorate


def joined_where(words: tuple[str, ...]) -> str | None:
    """Return WHERE as one text, or None. A town such as Cape Town may be typed without quotes."""
    return " ".join(words).strip() or None


def _describing_flags() -> list[click.Option]:
    """Return hidden copies of the flags with which `plan` describes a place or a file."""
    flags: list[click.Option] = [
        *file_options(lambda: None).__click_params__,  # type: ignore[attr-defined]
        click.Option(["--means"]),
        click.Option(["--fetch"], is_flag=True),
        click.Option(["--base-url"]),
        click.Option(["--timeout"], type=float),
    ]
    for flag in flags:
        flag.hidden = True
    return flags
