"""Hold the served catalog's database, and what is cached or rationed between requests."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from anyio import CapacityLimiter, Semaphore, fail_after, to_thread

from catalog.query.streams import Listing
from catalog.store.database import Database
from catalog.web.problems import busy

_Value = TypeVar("_Value")
MOST_WAIT_S = 30
"""A request that has waited this long for a thread is refused."""
MOST_DOWNLOADS = 8
"""So many streamed downloads may run at once. Each holds a transaction open."""


class Memo(Generic[_Value]):
    """A cache of the few values that were used last. A key must change when its value would."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._values: OrderedDict[Hashable, _Value] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """Return the value cached under `key`, calling `make` if there is none."""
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
    """A fixed number of threads, with a queue that is bounded in length and in time."""

    def __init__(self, threads: int, most_waiting: int) -> None:
        self._slots, self._threads = Semaphore(threads), CapacityLimiter(threads)
        self._most_waiting = most_waiting

    async def run(self, work: Callable[..., _Value], *arguments: Any) -> _Value:
        """Return what `work` gives in a thread, or refuse with 503 if the lane is too busy."""
        if self._slots.statistics().tasks_waiting >= self._most_waiting:
            raise busy("The server has too many requests waiting.")
        try:
            with fail_after(MOST_WAIT_S):
                await self._slots.acquire()
        except TimeoutError:
            raise busy(f"The request has waited {MOST_WAIT_S} s for its turn.") from None
        try:
            return await to_thread.run_sync(work, *arguments, limiter=self._threads)
        finally:
            self._slots.release()


class Archive:
    """The served catalog: its database, its caches, and the threads that work on it.

    Each kind of work has a `Lane` of its own, so that none holds up a quicker one.
    `quick` reads a page of stored rows, `scanning` may read them all, and `slow` computes.
    """

    def __init__(self, database: Database) -> None:
        self.database = database
        # SQLite works within our process, where more threads would only fight over the GIL.
        self.quick = Lane(threads=1 if database.is_sqlite else 4, most_waiting=256)
        self.scanning = Lane(threads=2, most_waiting=64)
        self.slow = Lane(threads=2, most_waiting=16)
        self.downloads = 0
        self.sorted_rows: Memo[Any] = Memo(2)
        self.caveats: Memo[list[str]] = Memo(64)
        self.points: Memo[Any] = Memo(4)
        self.maps: Memo[Any] = Memo(64)
        self.network_images: Memo[bytes] = Memo(4)
        self.site_pages: Memo[Any] = Memo(32)

    def lane_for(self, listing: Listing) -> Lane:
        """Return the lane that suits the work which a listing takes."""
        if listing.is_quick:
            return self.quick
        return self.scanning if listing.effort == "stored" and not listing.searches else self.slow
