"""The served catalog: its database, and what is remembered or rationed between requests."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from anyio import CapacityLimiter, to_thread

from catalog.store.database import Database
from catalog.web.problems import busy

_Value = TypeVar("_Value")
_MOST_WAITING = 256
MOST_DOWNLOADS = 8


class Memo(Generic[_Value]):
    """The latest few values. A key must change when its value would."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._values: OrderedDict[Hashable, _Value] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = make()
        with self._lock:
            self._values[key] = value
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        return value


class Lane:
    """So many threads, and a queue of bounded length."""

    def __init__(self, threads: int) -> None:
        self._limiter = CapacityLimiter(threads)

    async def run(self, work: Callable[..., _Value], *arguments: Any) -> _Value:
        if self._limiter.statistics().tasks_waiting >= _MOST_WAITING:
            raise busy("The server has too many requests waiting.")
        return await to_thread.run_sync(work, *arguments, limiter=self._limiter)


class Archive:
    """Slow work has a lane of its own, so that it never holds up a page of stored rows."""

    def __init__(self, database: Database) -> None:
        self.database = database
        # SQLite works within our process, where more threads would only fight over the GIL.
        self.quick, self.slow = Lane(1 if database.is_sqlite else 4), Lane(2)
        self.downloads = 0
        self.sorted_rows: Memo[Any] = Memo(2)
        self.maps: Memo[Any] = Memo(64)
        self.site_pages: Memo[Any] = Memo(64)
