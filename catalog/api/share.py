"""The methods that make files and pages for others."""

import os
import sys
from functools import partial
from typing import Unpack

import pandas as pd

from catalog.api.arguments import (
    PLACE_NAMES,
    WHERE_NAMES,
    PlotArguments,
    QueryArguments,
    ReportArguments,
    selection_and_model,
    split,
)
from catalog.api.frames import as_frame
from catalog.query.arguments import model_and_money_of
from catalog.questions.question import Question
from catalog.standalone import any_place
from catalog.standalone.given_where import GivenWhere, Where
from catalog.store.database import Database
from catalog.text.names import Names
from catalog.writers.atomic import FilePath


class ShareMethods:
    """The part of `Catalog` that makes files and pages for others."""

    _database: Database

    def plot(
        self,
        site: Names | Where = None,
        output: FilePath | None = None,
        *,
        kind: Names = None,
        **arguments: Unpack[PlotArguments],
    ) -> pd.DataFrame:
        """Write a PNG or SVG file, and return a row that names it.

        `site` is a stored site, or any place or file that `plan` takes. With a list of sites or
        none, `kind="health"` draws the selected stations by months.
        """
        flags, others = split(arguments, PLACE_NAMES)
        if isinstance(site, str | os.PathLike):
            place = GivenWhere(site, flags)
        else:
            place = GivenWhere(None, flags)
            others["site"] = site
        selection, model = selection_and_model(others)
        answer = any_place.plot(self._database, place, selection, model, output, kind)
        return as_frame(answer, model)

    def report(
        self,
        site: Where,
        output: FilePath | None = None,
        *,
        dataset: str | None = None,
        **arguments: Unpack[ReportArguments],
    ) -> pd.DataFrame:
        """Write one self-contained HTML page, and return a row that names it.

        `site` is a stored site, or any place or file that `plan` takes.
        """
        flags, priced = split(arguments, WHERE_NAMES)
        model, money = model_and_money_of(**priced)
        place = GivenWhere(site, flags)
        answer = any_place.report(self._database, place, output, model, money, dataset)
        return as_frame(answer, model)

    def export(
        self,
        table: str,
        output: FilePath,
        *,
        strategy: Names = None,
        season: str | None = None,
        periods: Names = None,
        where: Names = None,
        **arguments: Unpack[QueryArguments],
    ) -> pd.DataFrame:
        """Write a table to a file, in the format of its ending, and return a row that names it.

        `table` is "optima", "compare", "sites", "monthly" or "records".
        """
        from catalog.query.export import export

        question = Question.parse(strategy, season, periods, where=where)
        selection, model = selection_and_model(arguments)
        return as_frame(export(self._database, table, output, selection, model, question))

    def publish(
        self,
        folder: FilePath,
        *,
        title: str | None = None,
        author: Names = None,
        **arguments: Unpack[QueryArguments],
    ) -> pd.DataFrame:
        """Write the selected sites to a folder, as a static archive that can be cited."""
        from catalog.publish.archive import publish

        selection, model = selection_and_model(arguments)
        return as_frame(publish(self._database, folder, selection, model, title, author))

    def serve(
        self,
        host: str = "127.0.0.1",
        port: int = 8000,
        *,
        workers: int = 1,
        root_path: str = "",
        uploads: bool = False,
        upload_mb: float = 25,
        upload_seconds: float = 60,
        manual: bool = False,
    ) -> None:
        """Serve the catalog as web pages and an HTTP API, until interrupted.

        With `manual` it serves only the manual, which needs no catalog.
        """
        from catalog.web.server import serve

        serve(
            self._database,
            host,
            port,
            workers,
            root_path,
            say=partial(print, file=sys.stderr),
            uploads=uploads,
            upload_mb=upload_mb,
            upload_seconds=upload_seconds,
            manual=manual,
        )
