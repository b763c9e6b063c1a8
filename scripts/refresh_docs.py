"""Run the examples in the docs, write their real output into the pages, and redraw the pictures.

`python -m scripts.refresh_docs` does all of it, and needs Chromium unless given `--no-pictures`.
The tests use `rerun` to see that no page would change. Figures in prose are not touched.

In a `console` block, the lines under a `$` command are replaced by its output. A command with no
lines under it runs and stays so; for a new example, write any placeholder there. A command may fail
only where its lines start with "Error". Messages on standard error are shown if there is no other
output, or if `<!-- with messages -->` stands above the block. A block under `<!-- file: NAME -->`
is saved as that file. `python` blocks are doctests, and `sql` blocks must return rows.
"""

import doctest
import io
import os
import re
import runpy
import shlex
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import chdir, closing, contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.testing import CliRunner

from catalog.cli import main
from catalog.store.database import Database
from scripts.reference_years import PVLIB_YEARS

if TYPE_CHECKING:
    from starlette.testclient import TestClient

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
"""The tutorial starts in an empty folder. All other pages start after `catalog demo`."""
PICTURES = ROOT / "docs" / "pictures"
DATABASE = "catalog.db"
SERVER = "http://127.0.0.1:8000"

_BLOCK = re.compile(
    r"(?P<head>(?:<!-- (?:file: (?P<file>\S+)|(?P<messages>with messages)) -->\n)?"
    r"```(?P<language>\w+)\n)(?P<body>.*?)```",
    re.DOTALL,
)
_COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


class ExampleError(Exception):
    """An example no longer runs, so the page must be edited by hand."""


def rerun(text: str, folder: Path) -> str:
    """Return the page's text, with the output that its examples give in that folder."""
    with chdir(folder):
        return _BLOCK.sub(lambda block: f"{block['head']}{_rerun_block(block)}```", text)


def _rerun_block(block: re.Match[str]) -> str:
    body = block["body"]
    if block["file"]:
        Path(block["file"]).write_text(body, encoding="utf-8")
    elif block["language"] == "console":
        return _rerun_console(body, with_messages=bool(block["messages"]))
    elif block["language"] == "python":
        return _rerun_python(body)
    elif block["language"] == "sql":
        with closing(sqlite3.connect(DATABASE)) as connection:
            if not connection.execute(body).fetchall():
                raise ExampleError(f"This query gives no rows:\n{body}")
    return body


def _rerun_console(body: str, *, with_messages: bool) -> str:
    return _COMMAND.sub(lambda command: _rerun_command(command[1], command[2], with_messages), body)


def _rerun_command(line: str, shown: str, with_messages: bool) -> str:
    match shlex.split(line):
        case ["catalog", *arguments]:
            output = _catalog(arguments, fails=shown.startswith("Error"), messages=with_messages)
        case ["python", script]:
            with redirect_stdout(io.StringIO()) as printed:
                runpy.run_path(script, run_name="__main__")
            output = printed.getvalue()
        case ["curl", address] if address.startswith(SERVER):
            with _server() as client:
                output = client.get(address).raise_for_status().text.replace("\r\n", "\n")
        case _:
            raise ExampleError(f"Cannot run `{line}`. Put it in an `sh` block, which is not run.")
    return f"$ {line}\n{output if shown else ''}"


def _catalog(arguments: list[str], *, fails: bool = False, messages: bool = False) -> str:
    # Whatever CATALOG_DB says, an example must not touch a real catalog.
    result = CliRunner().invoke(main, arguments, env={"CATALOG_DB": None}, catch_exceptions=False)
    if result.exit_code != fails:
        command = shlex.join(["catalog", *arguments])
        raise ExampleError(f"`{command}` exits with {result.exit_code}:\n{result.output}")
    if messages:
        return result.stdout + result.stderr
    return result.stdout or result.stderr


def _rerun_python(body: str) -> str:
    names: dict[str, Any] = {}
    lines = []
    for example in doctest.DocTestParser().get_examples(body):
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(example.source, "<example>", "single"), names)
        lines += [">>> ", "... ".join(example.source.splitlines(keepends=True)), printed.getvalue()]
    return "".join(lines)


@contextmanager
def _server() -> Iterator["TestClient"]:
    """Yield a client of the application that `catalog serve` runs, without opening a port."""
    from starlette.testclient import TestClient

    from catalog.web.app import application

    with TestClient(application(Database(DATABASE, read_only=True)), base_url=SERVER) as client:
        yield client


def load_demo(folder: Path) -> None:
    with chdir(folder):
        _catalog(["demo"])


def _draw_answer() -> None:
    _catalog(["plot", "greensboro", "--kind", "tilt,schedule", "-o", "answer.png"])
    _save_small(Path("answer.png").read_bytes(), "answer.png")
    _draw_shade()


def _draw_shade() -> None:
    """Draw the health plot of Greensboro's year, shaded by a building to the southeast."""
    import pvlib

    year, _ = pvlib.iotools.read_tmy3(PVLIB_YEARS[0], coerce_year=2023)
    sun = pvlib.solarposition.ephemeris(year.index.shift(-30, "min"), 36.1, -79.95)
    hidden = ((sun.elevation < 35) & sun.azimuth.between(100, 160)).to_numpy()
    year.ghi.mask(hidden, year.dhi).shift(-1, "h").to_csv("yard.csv", index_label="time")
    _catalog(["ingest", "yard.csv", "--site", "yard", "--lat", "36.1", "--lon", "-79.95"])
    _catalog(["plot", "yard", "--kind", "health", "-o", "health.png"])
    _save_small(Path("health.png").read_bytes(), "health.png")


def _draw_tutorial(chromium: str) -> None:
    """Save the tutorial's health plot, and screenshots of its report and its server."""
    from playwright.sync_api import Route, sync_playwright

    _save_small(Path("health.png").read_bytes(), "faults.png")
    with _server() as client, sync_playwright() as playwright:

        def answer(route: Route) -> None:
            response = client.get(route.request.url)
            response.raise_for_status()
            route.fulfill(body=response.content, content_type=response.headers["content-type"])

        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.route(f"{SERVER}/**", answer)
        for name, address, width, height in (
            ("report.png", Path("roof.html").resolve().as_uri(), 900, 500),
            ("archive.png", f"{SERVER}/", 1100, 958),
        ):
            page.set_viewport_size({"width": width, "height": height})
            page.goto(address)
            _save_small(page.screenshot(), name)


def _save_small(png: bytes, name: str) -> None:
    """Save a picture into the docs with a palette, which takes about a third of the space."""
    from PIL import Image

    PICTURES.mkdir(exist_ok=True)
    image = Image.open(io.BytesIO(png)).convert("RGB")
    # Without k-means, the palette tints large areas of grey.
    small = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    small.save(PICTURES / name, optimize=True)
    click.echo(f"Drew {(PICTURES / name).relative_to(ROOT)}")


def _find_chromium() -> str:
    names = (os.environ.get("CATALOG_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    raise click.ClickException(
        "The pictures need Chromium. Install it, name it in CATALOG_CHROMIUM, or add --no-pictures."
    )


@click.command()
@click.option("--no-pictures", is_flag=True, help="Only rewrite the examples' output.")
def refresh(no_pictures: bool) -> None:
    """Rewrite the output of the docs' examples from real runs, and redraw the pictures."""
    chromium = None if no_pictures else _find_chromium()
    with tempfile.TemporaryDirectory() as scratch:
        folders = {page: Path(scratch, str(number)) for number, page in enumerate(PAGES)}
        (demo := Path(scratch, "demo")).mkdir()
        load_demo(demo)
        for page, folder in folders.items():
            if page == TUTORIAL:
                folder.mkdir()
            else:
                shutil.copytree(demo, folder)
            text = page.read_text(encoding="utf-8")
            try:
                fresh = rerun(text, folder)
            except ExampleError as error:
                raise click.ClickException(f"{page.relative_to(ROOT)}: {error}") from None
            if fresh != text:
                page.write_text(fresh, encoding="utf-8")
                click.echo(f"Rewrote {page.relative_to(ROOT)}: check the prose around the changes.")
        if chromium:
            with chdir(demo):
                _draw_answer()
            with chdir(folders[TUTORIAL]):
                _draw_tutorial(chromium)


if __name__ == "__main__":
    refresh()
