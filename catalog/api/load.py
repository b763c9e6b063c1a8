"""The methods that load data and compute results."""

from dataclasses import replace
from typing import Unpack

import pandas as pd

from catalog.answers.answer import Answer
from catalog.api.arguments import QueryArguments, selection_and_model
from catalog.api.frames import as_frame
from catalog.compute.cache import compute
from catalog.ingest import seed
from catalog.ingest.files import ingest_with_standard_input
from catalog.ingest.options import IngestArguments, IngestOptions
from catalog.questions.selection import Selection, SelectionArguments
from catalog.store.database import Database
from catalog.text.names import Names
from catalog.writers.atomic import FilePath


class LoadMethods:
    """The part of `Catalog` that loads data and computes results."""

    _database: Database

    def demo(self) -> pd.DataFrame:
        """Load 16 real sites, and return what each strategy collects at each of them."""
        _, comparison = seed.demo(self._database)
        return as_frame(comparison)

    def seed(self, *, no_compute: bool = False) -> pd.DataFrame:
        """Load the 13 sites of the five studies, and return a row for each dataset."""
        return as_frame(seed.seed(self._database, compute=not no_compute))

    def ingest(
        self, *files: FilePath | list[FilePath], **arguments: Unpack[IngestArguments]
    ) -> pd.DataFrame:
        """Store files or folders, and return a row for each dataset of each file.

        If some files are refused, the others are stored before it raises.
        """
        paths: list[FilePath] = []
        for file in files:
            paths.extend(file if isinstance(file, list) else [file])
        options = IngestOptions.parse(**arguments)
        answer = ingest_with_standard_input(self._database, paths, options)
        return as_frame(_with_warnings_of_rows(answer))

    def fetch(
        self,
        service: str,
        *,
        lat: float | str | None = None,
        lon: float | str | None = None,
        name: str | None = None,
        base_url: str | None = None,
        timeout: float = 60,
        replace: bool = False,
        no_compute: bool = False,
        **selection: Unpack[SelectionArguments],
    ) -> pd.DataFrame:
        """Download from "power" or "pvgis" for one place or the selected sites, and store it.

        It returns a row for each dataset, as `ingest` does. `timeout` is in seconds.
        """
        from catalog.ingest.fetch.fetching import fetch

        options = IngestOptions.parse(
            lat=lat, lon=lon, name=name, replace=replace, no_compute=no_compute
        )
        sites = Selection.parse(**selection)
        answer = fetch(self._database, service, sites, options, base_url, timeout)
        return as_frame(_with_warnings_of_rows(answer))

    def compute(
        self,
        *,
        strategy: Names = None,
        force: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
        **arguments: Unpack[QueryArguments],
    ) -> pd.DataFrame:
        """Compute the optima that are missing or stale, or with `force` all, and return counts."""
        selection, model = selection_and_model(arguments)
        answer = compute(
            self._database,
            selection,
            model,
            force=force,
            strategy=strategy,
            jobs=jobs,
            scheduler=scheduler,
        )
        return as_frame(answer, model)


def _with_warnings_of_rows(answer: Answer) -> Answer:
    """Return the answer with each warning of its rows added once to its own."""
    of_rows = dict.fromkeys(text for row in answer.rows for text in row["warnings"])
    return replace(answer, warnings=[*answer.warnings, *of_rows])
