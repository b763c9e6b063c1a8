"""Keep --help short, with flags in sections and the rare ones only by name."""

import textwrap
from collections.abc import Mapping
from typing import Any

import click

_SECTIONS = {
    "Site and dataset": "site country region inside search bbox near within limit dataset",
    "The file": "name at lat lon elevation kind credit licence reader column unit tz stamp "
    "date_order angstrom plane encoding sheet pick",
    "The mount": "tilt azimuth min_tilt max_tilt gcr slope row_width height bifacial east_west",
    "What to maximise": "objective prices load dc_ac no_curtailing temperature heater sky albedo",
    "Dust and snow": "soiling snow",
    "Money": "kwp price visit_cost",
    "Which periods": "strategy season periods",
}
"""Under each heading of --help, the names of the shared flags that it lists."""
_SECTION_OF = {name: section for section, names in _SECTIONS.items() for name in names.split()}
_RARE = {
    "row_width", "height", "heater", "temperature", "bbox", "reader", "angstrom", "encoding",
    "elevation", "credit", "licence", "base_url", "timeout",
}  # fmt: skip
"""The flags that --help only names, and --help-all explains."""
_LEAST_FLAGS_FOR_SECTIONS = 14
"""Fewer flags are read more quickly as one list."""
_WIDEST_FLAG_COLUMN = 26
"""In characters. A longer flag has its explanation on the next line."""
_FULL_HELP = "catalog.full_help"
"""The key in click's context that says that --help-all was given."""


class SharedOption(click.Option):
    """An option that several commands have, and that means the same in each."""


class Sectioned(click.Command):
    """A command whose --help lists its flags in sections, and whose --help-all has every flag.

    With `brief`, which maps flags to short explanations, --help lists only those.
    """

    def __init__(self, *arguments: Any, brief: Mapping[str, str] | None = None, **more: Any):
        super().__init__(*arguments, **more)
        self.brief = brief
        self._help_all = click.Option(
            ["--help-all"],
            is_flag=True,
            is_eager=True,
            expose_value=False,
            callback=_show_all,
            help="Show every flag and exit.",
        )

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        is_abridged = self.brief or any(param.name in _RARE for param in self.params)
        params = super().get_params(ctx)
        return [*params, self._help_all] if is_abridged else params

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = [param for param in self.get_params(ctx) if isinstance(param, click.Option)]
        is_full = ctx.meta.get(_FULL_HELP, False)
        if self.brief and not is_full:
            _format_brief(self.brief, flags, formatter)
        elif len(flags) < _LEAST_FLAGS_FOR_SECTIONS:
            super().format_options(ctx, formatter)
        elif is_full:
            _format_sections(flags, ctx, formatter)
        else:
            _format_sections([flag for flag in flags if flag.name not in _RARE], ctx, formatter)
            _format_names([flag for flag in flags if flag.name in _RARE], formatter)


def _format_brief(
    brief: Mapping[str, str], flags: list[click.Option], formatter: click.HelpFormatter
) -> None:
    """List only the flags in `brief`, with its explanations."""
    metavars = {flag.opts[0]: flag.metavar or "" for flag in flags}
    with formatter.section("Options"):
        formatter.write_dl([(f"{name} {metavars[name]}", text) for name, text in brief.items()])


def _format_sections(
    flags: list[click.Option], ctx: click.Context, formatter: click.HelpFormatter
) -> None:
    """List the command's own flags under "Options", and the shared ones under their headings."""
    sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *_SECTIONS)}
    for flag in flags:
        title = "Options"
        if isinstance(flag, SharedOption):
            title = _SECTION_OF.get(str(flag.name), title)
        if record := flag.get_help_record(ctx):
            sections[title].append(record)
    for title, records in sections.items():
        if records:
            with formatter.section(title):
                formatter.write_dl(records, col_max=_WIDEST_FLAG_COLUMN)


def _format_names(rare_flags: list[click.Option], formatter: click.HelpFormatter) -> None:
    """Name the rare flags, if there are any, without explaining them."""
    if not rare_flags:
        return
    names = ", ".join(flag.opts[0] for flag in rare_flags)
    lines = textwrap.wrap(names, formatter.width - 2, break_on_hyphens=False)
    formatter.write_paragraph()
    formatter.write("\n  ".join(["Rarer flags, which --help-all explains:", *lines]) + "\n")


def _show_all(ctx: click.Context, _: click.Parameter, is_asked: bool) -> None:
    """Print the full help and exit, if --help-all was given."""
    if is_asked and not ctx.resilient_parsing:
        ctx.meta[_FULL_HELP] = True
        click.echo(ctx.get_help())
        ctx.exit()
