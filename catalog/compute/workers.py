"""Where batches run: here, on this machine's cores, or on a Dask cluster."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from catalog.compute.cluster import cluster_at
from catalog.errors import RESUMES, CatalogError, UsageError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
"""Without these, glibc gives each task's arrays back to the system, and the next faults them in."""
_AHEAD_PER_WORKER = 8
MOST_BYTES_AHEAD = 256 * 2**20
_FEEDER_WAIT_S = 0.5
"""The queue's thread ends at once, unless it is stuck in writing to a worker that was killed."""
_MOST_JOBS = 1024
"""More processes than this are likelier a slip than a machine's count of cores."""


@dataclass(frozen=True)
class Workers:
    """Where work runs. Without `jobs`, all cores are used if the work outweighs starting them."""

    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= _MOST_JOBS:
            raise UsageError(f"--jobs takes a number of processes, from 1 to {_MOST_JOBS}.")
        if self.jobs and self.scheduler:
            raise UsageError("Give --jobs or --scheduler, not both.")

    def count(self, items: int, *, is_much: bool) -> int:
        """Return how many processes of this machine would share that many items."""
        return min(self.jobs or (_cores() if is_much else 1), items)

    def map(
        self,
        work: Callable[[_Item], _Result],
        items: Sequence[_Item],
        *,
        is_much: bool,
        weigh_bytes: Callable[[_Item], int] = lambda _: 0,
    ) -> Generator[_Result, None, None]:
        """Yield the results in order. Only a few are ever ahead of the one that is asked for.

        Together, their items weigh at most `MOST_BYTES_AHEAD`, unless one alone does.
        """
        if self.scheduler and items:
            with cluster_at(self.scheduler) as cluster:
                done = _in_order(partial(cluster.submit, work), items, cluster.threads, weigh_bytes)
                yield from map(cluster.result, done)
        elif (count := self.count(len(items), is_much=is_much)) > 1:
            with _processes(count) as executor:
                done = _in_order(
                    lambda item: executor.submit(work, item), items, lambda: count, weigh_bytes
                )
                yield from (future.result() for future in done)
        else:
            yield from map(work, items)


def _cores() -> int:
    import loky

    return int(loky.cpu_count())


def _in_order(
    submit: Callable[[_Item], Future[_Result]],
    items: Iterable[_Item],
    count_workers: Callable[[], int],
    weigh_bytes: Callable[[_Item], int],
) -> Iterator[Future[_Result]]:
    """Yield each future in order, once it is done. `count_workers` may raise, to end the wait."""
    pending: deque[tuple[Future[_Result], int]] = deque()

    def oldest() -> Future[_Result]:
        while not wait([pending[0][0]], timeout=1).done:
            count_workers()
        return pending.popleft()[0]

    for item in items:
        weight_bytes = weigh_bytes(item)
        while pending and (
            len(pending) >= _AHEAD_PER_WORKER * max(count_workers(), 2)
            or weight_bytes + sum(weight for _, weight in pending) > MOST_BYTES_AHEAD
        ):
            yield oldest()
        pending.append((submit(item), weight_bytes))
    while pending:
        yield oldest()


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    import loky

    earlier_threads = set(threading.enumerate())
    executor = loky.ProcessPoolExecutor(
        count, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD | _KEEP_MEMORY
    )
    try:
        with _interrupts_ignored():  # the workers start here, and leave Ctrl-C to us
            executor.submit(int)
        yield executor
    except BrokenExecutor:
        raise CatalogError(
            f"A worker died, perhaps for want of memory: try --jobs 1. {RESUMES}"
        ) from None
    finally:
        executor.shutdown(kill_workers=True)
        # The queue's thread frees its semaphores as it ends. If the process exits halfway through
        # that, loky prints a warning of a leak.
        for thread in set(threading.enumerate()) - earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(_FEEDER_WAIT_S)


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, signal.SIG_IGN) if is_main else None
    try:
        yield
    finally:
        if is_main:
            signal.signal(signal.SIGINT, before)


def _start_worker(parent: int) -> None:
    """Set a worker process up, so that it does not outlive a parent that was killed."""
    gc.set_threshold(100_000)  # as the command does

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
