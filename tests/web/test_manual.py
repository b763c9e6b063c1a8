"""The manual, as `serve` shows it."""

import re
from functools import cache
from html import unescape
from urllib.parse import unquote

import pytest

from catalog.web.manual import render
from tests.samples import ROOT
from tests.shell import Shell
from tests.web.serving import served

PREFIX = "/solar"


@pytest.fixture(scope="module")
def proxied(new_catalog, tmp_path_factory):
    """A server behind a proxy that strips the prefix."""
    shell = Shell(new_catalog("sqlite"), tmp_path_factory.mktemp("manual"))
    shell.rows("db", "upgrade")
    with served(shell.url, "--root-path", PREFIX) as client:
        yield client


def test_every_link_and_fragment_leads_somewhere_and_every_file_is_reached(proxied):
    get = cache(proxied.get)
    assert f'<a href="{PREFIX}/manual">Manual</a>' in get("/docs").text
    reached = ["/manual"]
    for page in reached:
        for link in re.findall(r'<(?:a|img) (?:href|src)="(?!https?:)([^"]*)"', get(page).text):
            path, _, fragment = unquote(unescape(link)).partition("#")
            assert not path or path.startswith(f"{PREFIX}/"), (page, link)
            target = path.removeprefix(PREFIX) or page
            assert get(target).status_code == 200, (page, link)
            assert not fragment or f' id="{fragment}"' in get(target).text, (page, link)
            if target.startswith("/manual") and target not in reached:
                reached.append(target)
    assert len(reached) == 1 + sum(path.is_file() for path in (ROOT / "docs").rglob("*"))
    picture = get("/manual/pictures/answer.png")
    assert picture.headers["content-type"] == "image/png"
    assert picture.content == (ROOT / "docs/pictures/answer.png").read_bytes()


def test_without_a_catalog_the_refusal_names_the_way_to_the_manual(tmp_path):
    assert "catalog serve --manual" in Shell(str(tmp_path / "a.db"), tmp_path).refusal("serve")
    assert list(tmp_path.iterdir()) == []


def test_the_manual_alone_says_so_at_every_other_address(tmp_path):
    with served(str(tmp_path / "a.db"), "--manual") as client:
        home = client.get("/", follow_redirects=True)
        assert (home.url.path, "start a catalog" in home.text) == ("/manual", True)
        assert client.get("/static/style.css").status_code == 200
        for path in ("/plan", "/docs", "/api/v1/optima", "/healthz"):
            response = client.get(path)
            assert (response.status_code, "only the manual" in response.text) == (404, True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("page", ["guides", "CONTRIBUTING", "%2e%2e/pyproject.toml", "%00"])
def test_only_shipped_files_are_served(proxied, page):
    assert proxied.get(f"/manual/{page}").status_code == 404


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("<!-- file: a.csv -->\nOne<!-- hidden --> `<!-- -->`", "One <code>&lt;!-- --&gt;</code>"),
        ("<script>1</script>", "&lt;script&gt;1&lt;/script&gt;"),
        ("A <b>word</b>", "<p>A &lt;b&gt;word&lt;/b&gt;</p>"),
        (
            "[Help](../CONTRIBUTING.md) ![Gone](gone.png) [Up](../README.md#use)",
            '<p>Help Gone <a href="/manual#use">Up</a></p>',
        ),
        ("## The textbook's `--tilt`, 5°", '<h2 id="the-textbooks---tilt-5">'),
        ("# Rows\n# Rows", '<h1 id="rows">Rows</h1>\n<h1 id="rows-1">'),
        ("| Tilt |\n|--:|\n| 5 |", '<td class="n">5</td>'),
    ],
)
def test_markdown_is_rendered(markdown, html):
    rendered = render(markdown, "docs/tutorial.md", "/manual").html
    assert html in rendered
    assert "a.csv" not in rendered
