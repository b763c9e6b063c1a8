"""Cut a listing into pages. A cursor names the next row, not a count of rows."""

import base64
import hashlib
import time
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import orjson
from pydantic import Field, TypeAdapter

from catalog.answers.answer import Answer, Row
from catalog.errors import TooMuchWorkError, UsageError
from catalog.query.grouping import NAMING_FIELDS
from catalog.query.optima import explained, ranked_rows
from catalog.query.streams import Listing, Position
from catalog.questions.selection import Mark
from catalog.store.results.ranking import Key, Ranking
from catalog.store.sites import select_sites
from catalog.web.archive import Archive

MOST_ROWS_TO_SORT = 100_000
MOST_SITES_TO_SORT = {"stored": MOST_ROWS_TO_SORT, "derived": 5000, "simulated": 20}
"""One request may sort so many sites in Python, by the effort that each site's rows take."""
MOST_PAGE_SECONDS = 3
"""A page that has taken this long is sent short."""
ROWS_A_CHUNK = 5000
"""A download is written so many finished rows at a time."""
_STREAMED_ROWS_A_CHUNK = 2000
# A cursor comes from the client, so its key is checked against one of these shapes.
_Count = Annotated[int, Field(ge=0, lt=2**31)]
_Degrees = Annotated[float, Field(ge=-180, le=180)]
_Slug = Annotated[str, Field(pattern=r"^[^\x00]*$")]
_POSITION = TypeAdapter(tuple[_Slug, _Degrees, _Degrees, _Count, _Count])
_SORT_KEY = TypeAdapter(list[str | float | bool | None])
_RANK = TypeAdapter(list[_Slug | Annotated[int, Field(strict=True, ge=0, lt=2**15)] | float | None])
_FOREIGN_CURSOR = "cursor: pass the `next` of the page before, with the same other parameters."
SECOND = TypeAdapter(Annotated[int, Field(ge=-(2**40), le=2**40)])
MOST_SIMULATED_FOR_GROUPS = 40
"""For the groups' common tilts, one request may work through the records of so many sites."""


@dataclass(frozen=True)
class Page:
    """Some rows of a listing. `next` is the cursor of the following page, if there is one."""

    fields: Sequence[str]
    rows: list[Row]
    next: str | None = None
    warnings: Sequence[str] = ()


def page_of(archive: Archive, listing: Listing, cursor: str | None, size: int) -> Page:
    """Return up to `size` rows from the cursor on.

    A page that takes too long comes short, with its cursor.
    """
    if not listing.group_by and (listing.sort or listing.is_filtered):
        state = archive.database.change_mark()
        with archive.database.reading() as connection:
            if ranking := listing.ranking(connection):
                keys = ranking.page(_key(ranking, listing, cursor), size + 1)
                rows = ranked_rows(ranking, keys[:size], listing.question)
                next_cursor = cursor_for(listing, list(keys[size][1]) if keys[size:] else None)
                return Page(
                    listing.fields, rows, next_cursor, _caveats(archive, state, ranking, listing)
                )
    if listing.needs_all_rows:
        answer, first = _sorted(archive, listing, cursor)
        rows = answer.rows[first : first + size + 1]
        following = _sort_key(listing, rows[size]) if len(rows) > size else None
        return Page(answer.fields, rows[:size], cursor_for(listing, following), answer.warnings)
    placed_rows: list[tuple[Position, Row]] = []
    warnings: list[str] = []
    deadline = time.monotonic() + MOST_PAGE_SECONDS
    with archive.database.reading() as connection:
        for chunk in listing.chunks(connection, _position(listing, cursor), size):
            placed_rows += chunk.rows
            warnings += chunk.warnings
            if len(placed_rows) >= size or time.monotonic() > deadline:
                break
    start = placed_rows[size][0] if len(placed_rows) > size else chunk.following
    key = start and [*start.mark, start.sites_before, start.turn]
    rows = [row for _, row in placed_rows[:size]]
    return Page(listing.fields, rows, cursor_for(listing, key), list(dict.fromkeys(warnings)))


def all_pages(
    archive: Archive, listing: Listing, cursor: str | None
) -> Generator[Page, None, None]:
    """Yield every page from the cursor on, from one state of the catalog. There is at least one."""
    with archive.database.reading() as connection:
        if not listing.group_by and (ranking := listing.ranking(connection)):
            _caveats(archive, archive.database.change_mark(), ranking, listing)
            is_empty = True
            for keys in ranking.batches(_key(ranking, listing, cursor)):
                is_empty = False
                yield Page(listing.fields, ranked_rows(ranking, keys, listing.question))
            if is_empty:
                yield Page(listing.fields, [])
            return
    if listing.needs_all_rows:
        answer, first = _sorted(archive, listing, cursor)
        for start in range(first, max(len(answer.rows), first + 1), ROWS_A_CHUNK):
            yield Page(answer.fields, answer.rows[start : start + ROWS_A_CHUNK])
        return
    with archive.database.reading() as connection:
        for chunk in listing.chunks(connection, _position(listing, cursor), _STREAMED_ROWS_A_CHUNK):
            yield Page(listing.fields, [row for _, row in chunk.rows])


def cursor_for(query: object, key: object) -> str | None:
    """Return a cursor that holds `key` and fits only that query, or None without a key."""
    if key is None:
        return None
    return base64.urlsafe_b64encode(orjson.dumps([_fingerprint(query), key])).decode().rstrip("=")


def key_in(cursor: str, query: object, shape: TypeAdapter[Any]) -> Any:
    """Return the key in a cursor, and refuse one that is malformed or from another query."""
    try:
        fingerprint, key = orjson.loads(base64.urlsafe_b64decode(cursor + "=="))
        if fingerprint == _fingerprint(query):
            return shape.validate_python(key)
    except (ValueError, TypeError):
        pass
    raise UsageError(_FOREIGN_CURSOR)


def _fingerprint(query: object) -> str:
    return hashlib.sha256(repr(query).encode()).hexdigest()[:8]


def _key(ranking: Ranking, listing: Listing, cursor: str | None) -> Key | None:
    """Return the cursor's place in a listing that the database sorts."""
    if cursor is None:
        return None
    if ranking.fits(key := key_in(cursor, listing, _RANK)):
        return list(key)
    raise UsageError(_FOREIGN_CURSOR)


def _caveats(archive: Archive, state: object, ranking: Ranking, listing: Listing) -> list[str]:
    """Return the whole selection's warnings, whatever the page. Raise if nothing is computed."""
    selection, model = replace(listing.selection, limit=None), listing.model
    question = replace(listing.question, where=())
    return archive.caveats.get(
        (state, selection, model, question),
        lambda: (
            explained(
                Answer((), []), ranking.telling_targets(), selection, model, question
            ).warnings
        ),
    )


def _position(listing: Listing, cursor: str | None) -> Position | None:
    """Return the cursor's place in a listing that is read site by site."""
    if cursor is None:
        return None
    site, latitude, longitude, sites_before, row_at_site = key_in(cursor, listing, _POSITION)
    return Position(Mark(site, latitude, longitude), sites_before, row_at_site)


def _sorted(archive: Archive, listing: Listing, cursor: str | None) -> tuple[Answer, int]:
    """Return all rows of a listing that Python sorts, and the index of the cursor's row."""
    key = None if cursor is None else key_in(cursor, listing, _SORT_KEY)
    state = archive.database.change_mark(), listing
    answer = archive.sorted_rows.get(state, lambda: _whole(archive, listing))
    if key is None:
        return answer, 0
    keys = (_sort_key(listing, row) for row in answer.rows)
    first = next((index for index, row_key in enumerate(keys) if row_key == key), None)
    if first is None:
        raise UsageError("cursor: its row has changed since. Start again without a cursor.")
    return answer, first


def _whole(archive: Archive, listing: Listing) -> Answer:
    """Return all the rows of a listing, unless it selects too many sites for one request."""
    most = min(MOST_SITES_TO_SORT[listing.effort], MOST_ROWS_TO_SORT // listing.rows_per_site)
    selection = listing.selection
    # A limit saves work only where it applies before the rows are worked out.
    is_limited_first = selection.near or (listing.group_by and not listing.is_filtered)
    most_counted = most + 1
    if is_limited_first and selection.limit:
        most_counted = min(selection.limit, most_counted)
    counted = replace(selection, limit=most_counted)
    with archive.database.reading() as connection:
        has_too_many = (
            not listing.ranking(connection) and len(select_sites(connection, counted)) > most
        )
    if has_too_many:
        raise TooMuchWorkError(
            f"sort, group_by and a filter with limit take at most {most:,} sites for this "
            "question. Narrow the selection, ask for one strategy, or download it unsorted."
        )
    return listing.whole(archive.database, MOST_SIMULATED_FOR_GROUPS)


def _sort_key(listing: Listing, row: Row) -> list[Any]:
    """Return the values that a row is sorted by, and then those that tell it from all others."""
    sorted_by = [name.strip().removeprefix("-") for name in (listing.sort or "").split(",") if name]
    naming = NAMING_FIELDS[listing.group_by] if listing.group_by else ("site",)
    return [row[name] for name in (*sorted_by, *naming, "strategy", "period")]
