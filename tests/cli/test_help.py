"""`--help` lists the commands by task, each with a whole summary."""

import re

import click
import pytest
from click.testing import CliRunner

from catalog.cli import main
from tests.test_api import commands

GROUPS = {"catalog": main} | {
    name: command for name, command in main.commands.items() if isinstance(command, click.Group)
}


def sections(name, columns=80):
    """The lines under each heading that lists commands."""
    words = [] if name == "catalog" else [name]
    # Click leaves two columns of a real terminal free.
    text = CliRunner().invoke(main, [*words, "--help"], terminal_width=columns - 2).stdout
    found = re.findall(r"^(\w.*):\n((?:  .*\n)+)", text, re.M)
    return {heading: body.splitlines() for heading, body in found if heading != "Options"}


def test_commands_are_grouped_by_task():
    names = {
        task: [line.split()[0] for line in lines] for task, lines in sections("catalog").items()
    }
    assert "ingest" in names["Load data"]
    assert "optima" in names["Choose a tilt"]
    assert "serve" in names["Share results"]


@pytest.mark.parametrize("name", GROUPS)
def test_each_command_has_one_whole_line_at_80_columns(name):
    lines = [line for section in sections(name).values() for line in section]
    assert sorted(line.split()[0] for line in lines) == sorted(GROUPS[name].commands)
    assert [line for line in lines if line.endswith("...") or not line.endswith(".")] == []


def test_every_flag_that_help_shows_is_explained():
    bare = [
        f"{name} {flag.opts[0]}"
        for name, command in commands()
        for flag in command.params
        if isinstance(flag, click.Option) and not (flag.hidden or flag.help)
    ]
    assert bare == []


def test_a_narrow_terminal_wraps_the_summaries():
    assert "..." not in str(sections("catalog", columns=52))


def test_a_rare_flag_is_named_by_help_and_explained_by_help_all():
    short, full = (CliRunner().invoke(main, ["ingest", f]).stdout for f in ("--help", "--help-all"))
    assert "--encoding" in short and "docs/" not in short
    assert re.search(r"--encoding \S+ +\w", full) and not re.search(r"--encoding [A-Z]", short)
