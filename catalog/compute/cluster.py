"""Work on a Dask cluster, whose workers must all run this release."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any

from catalog.compute.release import release_digest
from catalog.errors import RESUMES, CatalogError
from catalog.text.phrases import listing

_CONNECT_S, _PATIENCE_S, _RETRIES = 10, 60, 2
_COUNTED_EVERY_S = 1


class Cluster:
    """A Dask cluster. Work and results travel as bytes, which only this release unpacks."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor: Executor = client.get_executor(pure=False, retries=_RETRIES)
        self._run = _runner()
        self._threads = sum(client.nthreads().values())
        self._staffed_at = self._counted_at = time.monotonic()

    def require_same_release(self) -> None:
        """Refuse the cluster if any of its workers runs another release."""
        answers = self._client.run(self._run, release_digest(), pickle.dumps((int, 0)))
        if others := sorted(address for address, answer in answers.items() if answer is None):
            raise _other_release(listing(others, 3))

    def submit(self, work: Callable[[Any], Any], item: Any) -> Future[Any]:
        return self._executor.submit(self._run, release_digest(), pickle.dumps((work, item)))

    def result(self, future: Future[Any]) -> Any:
        if (answer := future.result()) is None:
            raise _other_release("it joined during the run")
        return pickle.loads(answer)

    def threads(self) -> int:
        """Return the workers' number of threads. Raises once there have long been none."""
        if (now := time.monotonic()) - self._counted_at > _COUNTED_EVERY_S:
            is_running = self._client.status == "running"
            self._threads = sum(self._client.nthreads().values()) if is_running else 0
            self._counted_at = now
        if self._threads:
            self._staffed_at = now
        elif now - self._staffed_at > _PATIENCE_S:
            raise CatalogError(
                f"The cluster has had no worker for {_PATIENCE_S} s. Start one with "
                f"`dask worker {self._address}`. {RESUMES}"
            )
        return self._threads


@contextmanager
def cluster_at(address: str) -> Iterator[Cluster]:
    """Connect to the Dask scheduler at that address, whose workers must run this release."""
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
    try:
        cluster = Cluster(client, address)
        cluster.require_same_release()
        yield cluster
    except (OSError, CancelledError, dask.KilledWorker) as error:
        raise CatalogError(f"The cluster failed ({type(error).__name__}). {RESUMES}") from None
    finally:
        client.close()


def _runner() -> Callable[[str, bytes], bytes | None]:
    """Return the function that runs a task on a worker, or gives None under another release.

    It is nested so that Dask sends it whole, and it also runs where this module is missing.
    """

    def run(release: str, task: bytes) -> bytes | None:
        try:
            from catalog.compute.release import release_digest as digest_here
        except ImportError:
            return None
        if digest_here() != release:
            return None
        work, item = pickle.loads(task)
        return pickle.dumps(work(item))

    return run


def _other_release(which: str) -> CatalogError:
    return CatalogError(
        f"A worker runs another release of tilt-catalog, or none ({which}). Install the same one "
        f"there, and start the worker anew. {RESUMES}"
    )
