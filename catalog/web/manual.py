"""Find the shipped manual's files, and turn its Markdown into HTML."""

import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from catalog.resources import MANUAL

_COMMENT = re.compile(r"<!--.*?-->", re.S)


@dataclass(frozen=True)
class Page:
    """A page's first heading, and its whole text as HTML."""

    title: str
    html: Markup


@cache
def shipped_files() -> dict[str, str]:
    """Map each address below /manual to its file's path within the manual's folder."""
    docs = MANUAL / "docs"
    paths = [path.relative_to(docs) for kind in ("*.md", "*.png") for path in docs.rglob(kind)]
    return {"": "README.md"} | {
        f"/{path.as_posix().removesuffix('.md')}": f"docs/{path.as_posix()}" for path in paths
    }


def render(markdown: str, source: str, home_url: str) -> Page:
    """Render the text of the file `source`, for a manual that is served at `home_url`."""
    urls = {path: home_url + address for address, path in shipped_files().items()}

    def url_of(target: str) -> str | None:
        """Return where a link leads on this server, or None if that file is not shipped."""
        parts = urlsplit(target)
        if parts.scheme or not parts.path:
            return target
        path = posixpath.normpath(posixpath.join(posixpath.dirname(source), unquote(parts.path)))
        if path not in urls:
            return None
        return f"{urls[path]}#{parts.fragment}" if parts.fragment else urls[path]

    parser = MarkdownIt("commonmark").enable("table")
    tokens = list(_rewritten(parser.parse(markdown), url_of))
    headings = _anchor_headings(tokens)
    html = parser.renderer.render(tokens, parser.options, {})
    # A wide table scrolls on its own. Every "<" of the text is escaped by now.
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    html = html.replace("</table>", "</table></div>")
    return Page(headings[0] if headings else "Manual", Markup(html))


def _rewritten(tokens: list[Token], url_of: Callable[[str], str | None]) -> Iterator[Token]:
    """Point links at the server. Raw HTML, and a link to a file that is not shipped, are text."""
    is_dead_link = False
    for token in tokens:
        if token.type in ("html_block", "html_inline"):
            token = Token("text", "", 0, content=_COMMENT.sub("", token.content))
        elif token.type == "link_open":
            url = url_of(str(token.attrs["href"]))
            token.attrs["href"], is_dead_link = url or "", url is None
        elif token.type == "image":
            url = url_of(str(token.attrs["src"]))
            token.attrs["src"] = url or ""
            token = token if url else Token("text", "", 0, content=token.content)
        elif token.children:
            token.children = list(_rewritten(token.children, url_of))
        # The server's security policy forbids the inline style that aligns a column.
        if token.attrs.pop("style", None) == "text-align:right":
            token.attrs["class"] = "n"
        if not (is_dead_link and token.tag == "a"):
            yield token


def _anchor_headings(tokens: list[Token]) -> list[str]:
    """Give each heading the id that GitHub gives it, and return the headings' texts."""
    headings, taken = [], set()
    for opening, inline in pairwise(tokens):
        if opening.type != "heading_open":
            continue
        text = "".join(child.content for child in inline.children or ())
        anchor = stem = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
        repeats = 0
        while anchor in taken:
            repeats += 1
            anchor = f"{stem}-{repeats}"
        taken.add(anchor)
        opening.attrs["id"] = anchor
        headings.append(text)
    return headings
