"""Look up rows by their keys, with a ready statement for a single key.

Building that statement would cost more than running it.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sqlalchemy import Connection, bindparam

from catalog.store.bulk import among, batches


def results_for(
    connection: Connection, query: Any, column: Any, keys: Iterable[Any]
) -> Iterator[Any]:
    """Yield the result of the query for each batch of keys.

    `query` is cached, so it must be built once, not for each call.
    """
    for batch in batches(keys):
        if len(batch) == 1:
            yield connection.execute(_for_one_key(query, column), {"key": batch[0]})
        else:
            yield connection.execute(query.where(among(connection, column, batch)))


@cache
def _for_one_key(query: Any, column: Any) -> Any:
    return query.where(column == bindparam("key"))
