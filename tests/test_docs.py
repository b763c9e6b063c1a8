"""The examples in the README, the docs and --help run, and print what they show."""

import doctest
import re
import shlex

import pytest

from tests.samples import (
    GREENSBORO,
    GREENSBORO_TMY3,
    ROOT,
    clear_sky,
    monthly_table,
    years_of_months,
)
from tests.shell import Shell
from tests.test_api import commands

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.fixture
def after_demo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shell = Shell("catalog.db", tmp_path)
    shell.rows("demo")
    return shell


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_and_links(after_demo, page):
    text = page.read_text(encoding="utf-8")
    for file_name, language, body in BLOCK.findall(text):
        if file_name:
            after_demo.write(file_name, body)
        elif language == "console":
            for command, shown in re.findall(r"^\$ catalog (.*)\n((?:(?!\$ ).*\n)*)", body, re.M):
                result = after_demo.run(*shlex.split(command))
                assert result.exit_code == shown.startswith("Error"), result.output
                assert not shown or shown == (result.stdout or result.stderr)
        elif language == "sql":
            assert after_demo.sql(body)
        elif language == "python":
            example = doctest.DocTestParser().get_doctest(body, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists()


def test_every_commands_help_has_examples_that_run(after_demo):
    after_demo.write("my-town.epw", GREENSBORO_TMY3.read_bytes())
    after_demo.write("means.csv", monthly_table())
    after_demo.write(
        "logger.csv", clear_sky(GREENSBORO, "2021-06-01", 14).tz_localize(None).to_csv()
    )
    after_demo.rows("ingest", after_demo.write("years.csv", years_of_months()), "--site", "station")
    for name, command in commands():
        examples = re.findall(r"^ *catalog (.*)", command.help, re.M)
        assert examples, name
        for example in examples if name not in ("serve", "fetch") else ():  # they have their own
            result = after_demo.run(*shlex.split(example))
            assert result.exit_code == 0, result.output


def test_every_flag_is_in_the_docs():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = {flag for _, command in commands() for p in command.params for flag in p.opts}
    assert [flag for flag in flags if flag.startswith("--") and flag not in text] == []
