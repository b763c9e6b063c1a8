"""Sorts rows, and cuts them to a number of sites."""

from collections.abc import Iterable, Sequence
from operator import itemgetter

from catalog.answers.answer import Answer, Row
from catalog.errors import UsageError


def require_fields(flag: str, named: Iterable[str], fields: Sequence[str]) -> None:
    """Raise a UsageError if the flag names a field that the rows do not have."""
    for field in named:
        if field not in fields:
            raise UsageError(f'{flag} has no field "{field}". There are {", ".join(fields)}.')


def sort_order(sort: str | None, fields: Sequence[str]) -> tuple[tuple[str, bool], ...]:
    """Return each field to sort by, and whether it runs downward.

    `sort` is "field" or "-field", or several of those with commas between.
    """
    keys = [key.strip() for key in sort.split(",")] if sort else []
    order: dict[str, bool] = {}
    for key in keys:
        order.setdefault(key.removeprefix("-"), key.startswith("-"))
    require_fields("--sort", order, fields)
    return tuple(order.items())


def sorted_rows(answer: Answer, sort: str | None) -> list[Row]:
    """Return the answer's rows in the order that `sort` gives. Rows without a value come last."""
    rows = answer.rows
    # Sorting is stable, so the last field goes first.
    for field, is_downward in reversed(sort_order(sort, answer.fields)):
        valued = [row for row in rows if row[field] is not None]
        valued.sort(key=itemgetter(field), reverse=is_downward)
        rows = valued + [row for row in rows if row[field] is None]
    return rows


def first_sites(rows: Sequence[Row], limit: int | None) -> list[Row]:
    """Return all the rows of the first `limit` sites."""
    sites_in_order = list(dict.fromkeys(row["site"] for row in rows))
    sites = set(sites_in_order[:limit])
    return [row for row in rows if row["site"] in sites]
