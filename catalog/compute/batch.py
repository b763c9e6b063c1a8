"""Run one batch of `compute`, from stored data to stored results, here or on a worker."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from catalog.assumptions.model import METHOD_VERSION, Model
from catalog.errors import CatalogError, DatabaseError
from catalog.store.database import Database
from catalog.store.results.runs import Runs, save_runs
from catalog.store.results.targets import Target, targets_by_id


@dataclass
class Outcome:
    """What a batch came to. `failures` has a message for each dataset that was not computed."""

    computed: int = 0
    failures: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Task:
    """All that a worker is sent beside the datasets' ids. Running it twice does no harm."""

    database: Database
    model: Model
    most_settings: int
    method_version: int = METHOD_VERSION

    def __call__(self, dataset_ids: Sequence[int]) -> Outcome:
        if self.method_version != METHOD_VERSION:
            raise CatalogError(
                "A worker runs another release of tilt-catalog. Install the same one."
            )
        database, outcome = self.database, Outcome()
        with database.reading() as connection:
            # Revisions are read before the data, so data that change meanwhile void the result.
            targets = targets_by_id(connection, dataset_ids, self.model)
        runs = self._runs(database, targets, outcome)
        with database.writing() as connection:
            outcome.computed = sum(save_runs(connection, model_runs) for model_runs in runs)
        return outcome

    def _runs(self, database: Database, targets: Sequence[Target], outcome: Outcome) -> list[Runs]:
        """Return the targets' results.

        Halves are tried apart until a fault is traced to its dataset.
        """
        # This loads NumPy, which a `compute` with nothing to do is spared.
        from catalog.compute.runs import runs_of

        try:
            with database.reading() as connection:
                return runs_of(connection, targets, self.model, self.most_settings)
        except DatabaseError:
            raise
        except Exception as error:
            if len(targets) > 1:
                halves = targets[: len(targets) // 2], targets[len(targets) // 2 :]
                return [runs for half in halves for runs in self._runs(database, half, outcome)]
            outcome.failures.append(
                f'{targets[0].site}, dataset "{targets[0].dataset}": cannot be computed '
                f"({str(error) or type(error).__name__}). Remove it and ingest its files again."
            )
            return []
