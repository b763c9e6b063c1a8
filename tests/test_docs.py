"""The examples in the README, the docs and --help run, and print what they show."""

import re
import shlex
import shutil

import pytest

from scripts.refresh_docs import PAGES, PICTURES, TUTORIAL, ExampleError, load_demo, rerun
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

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    load_demo(folder)
    return folder


@pytest.fixture
def after_demo(demo_folder, tmp_path, monkeypatch):
    shutil.copytree(demo_folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return Shell("catalog.db", tmp_path)


def links(page):
    """Return the file and the anchor of each relative link or picture."""
    parts = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in parts]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
@pytest.mark.slow
def test_a_pages_examples_print_what_it_shows(request, tmp_path, page):
    if page != TUTORIAL:
        request.getfixturevalue("after_demo")
    text = page.read_text(encoding="utf-8")
    assert rerun(text, tmp_path) == text, "If that is right: python -m scripts.refresh_docs"


def test_a_wrong_output_is_rewritten_and_a_broken_example_is_not(tmp_path):
    assert rerun("```python\n>>> 1 + 1\n3\n```", tmp_path) == "```python\n>>> 1 + 1\n2\n```"
    assert "version" in rerun("```console\n$ catalog --version\nold\n```", tmp_path)
    with pytest.raises(ExampleError, match="There is no catalog"):
        rerun("```console\n$ catalog optima\n```", tmp_path)


@each_page
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_every_page_and_picture_is_linked():
    assert set(PAGES[1:]) <= {target for target, _ in links(ROOT / "README.md")}
    assert set(PICTURES.iterdir()) <= {target for page in PAGES for target, _ in links(page)}


@each_page
def test_the_source_paths_that_a_page_names_exist(page):
    for path in re.findall(r"`([\w/]+(?:/|/\w+\.py))`", page.read_text(encoding="utf-8")):
        assert (ROOT / path).exists() or (ROOT / "catalog" / path).exists(), path


@pytest.mark.slow
def test_every_commands_help_has_examples_that_run(after_demo):
    after_demo.write("my-town.epw", GREENSBORO_TMY3.read_bytes())
    after_demo.write("means.csv", monthly_table())
    after_demo.write(
        "logger.csv", clear_sky(GREENSBORO, "2021-06-01", 14).tz_localize(None).to_csv()
    )
    after_demo.rows("ingest", after_demo.write("years.csv", years_of_months()), "--site", "station")
    after_demo.rows("ingest", "means.csv", "--site", "station", "--dataset", "means")
    after_demo.rows("ingest", "means.csv", "--site", "dacca")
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
