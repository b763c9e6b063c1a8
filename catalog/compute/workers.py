"""Where batches run: here, on this machine's cores, or on a Dask cluster."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from catalog.errors import RESUMES, CatalogError, UsageError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
"""Else glibc gives the arrays of each task back to the system, and the next faults them in anew."""
_CONNECT_S, _PATIENCE_S, _RETRIES = 10, 60, 2
_CLUSTER_WINDOW = 4096


@dataclass(frozen=True)
class Workers:
    """Without `jobs`, all cores are used where the work outweighs starting them."""

    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= 1024:
            raise UsageError("--jobs takes a number of processes, from 1 up.")
        if self.jobs and self.scheduler:
            raise UsageError("Give --jobs or --scheduler, not both.")

    def count(self, items: int, *, is_much: bool) -> int:
        """How many processes of this machine would share that many items."""
        return min(self.jobs or (_cores() if is_much else 1), items)

    def map(
        self, work: Callable[[_Item], _Result], items: list[_Item], *, is_much: bool
    ) -> Generator[_Result, None, None]:
        """The results in order. Only a few are ever ahead of the one that is asked for."""
        if self.scheduler:
            with _cluster(self.scheduler) as (executor, watch):
                yield from _in_order(executor.submit, work, items, _CLUSTER_WINDOW, watch)
        elif (count := self.count(len(items), is_much=is_much)) > 1:
            with _processes(count) as executor:
                yield from _in_order(executor.submit, work, items, 3 * count, lambda: None)
        else:
            yield from map(work, items)


def _cores() -> int:
    import loky

    return int(loky.cpu_count())


def _in_order(
    submit: Callable[..., Future[_Result]],
    work: Callable[[_Item], _Result],
    items: Iterable[_Item],
    window: int,
    watch: Callable[[], None],
) -> Iterator[_Result]:
    futures = (submit(work, item) for item in items)
    pending = deque(islice(futures, window))
    while pending:
        while not wait([pending[0]], timeout=1).done:
            watch()
        yield pending.popleft().result()
        pending.extend(islice(futures, 1))


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    import loky

    executor = loky.ProcessPoolExecutor(
        count, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD | _KEEP_MEMORY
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


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, signal.SIG_IGN) if is_main else None
    try:
        yield
    finally:
        if is_main:
            signal.signal(signal.SIGINT, before)


def _follow(parent: int) -> None:
    """A worker must not outlive a parent that was killed."""
    gc.set_threshold(100_000)  # as the command does

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], None]]]:
    """An executor, and a check that raises once the cluster has long been without workers."""
    try:
        import distributed
    except ImportError:
        raise CatalogError(
            "--scheduler needs Dask. Install this package with its extra [dask]."
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise CatalogError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`."
        ) from None
    staffed_at = time.monotonic()

    def watch() -> None:
        nonlocal staffed_at
        if client.status == "running" and client.nthreads():
            staffed_at = time.monotonic()
        elif time.monotonic() - staffed_at > _PATIENCE_S:
            raise CatalogError(
                f"The cluster has had no worker for {_PATIENCE_S} s. Start one with "
                f"`dask worker {address}`. {RESUMES}"
            )

    try:
        yield client.get_executor(pure=False, retries=_RETRIES), watch
    except (OSError, CancelledError, dask.KilledWorker) as error:
        raise CatalogError(f"The cluster failed ({type(error).__name__}). {RESUMES}") from None
    finally:
        client.close()
