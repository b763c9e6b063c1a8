"""The methods that answer questions, and `plan` and `optimize`, which need no open catalog."""

from contextlib import closing
from typing import Unpack

import pandas as pd

from catalog.answers.answer import Answer
from catalog.api.arguments import (
    PRICED_NAMES,
    WHERE_NAMES,
    CompareArguments,
    EvaluateArguments,
    OptimaArguments,
    PlanArguments,
    SpacingArguments,
    WhereArguments,
    refuse_unknown,
    selection_and_model,
    split,
)
from catalog.api.frames import as_frame
from catalog.assumptions.model import Model, ModelArguments
from catalog.ingest.options import IngestOptions
from catalog.query import one_site, quality
from catalog.query.arguments import (
    model_and_money_of,
    model_of,
    model_of_plane,
    model_of_rows,
    plan_assumptions_of,
)
from catalog.query.diagnose import diagnose
from catalog.questions.question import Question
from catalog.questions.selection import Narrowing, Selection
from catalog.standalone import any_place, in_memory
from catalog.standalone import plan as plans
from catalog.standalone.given_where import GivenWhere, Where
from catalog.store.database import Database
from catalog.text.names import Names
from catalog.writers.atomic import FilePath

_PLACE_NAMES_BESIDE_SELECTION = WHERE_NAMES - {"country"}
"""In `optima` and `compare`, `country` is parsed with the selection."""


class AskMethods:
    """The part of `Catalog` that answers questions."""

    _database: Database

    def plan(self, where: Where = None, **arguments: Unpack[PlanArguments]) -> pd.DataFrame:
        """Return one row of advice for a file, a stored site, LAT,LON or a town.

        It stores nothing. `means` are the place's twelve monthly means, January first, as numbers
        or as a string.
        """
        answer, model = _plan_and_model(self._database, where, arguments)
        return as_frame(answer, model)

    def optima(
        self,
        place: Where = None,
        *,
        strategy: Names = None,
        season: str | None = None,
        periods: Names = None,
        sort: str | None = None,
        group_by: str | None = None,
        where: Names = None,
        **arguments: Unpack[OptimaArguments],
    ) -> pd.DataFrame:
        """Return the best tilt for each selected site and period, by default the whole year.

        With `place`, which is anything that `plan` takes, the rows are for that place alone.
        `where` keeps only the rows that meet a condition, such as "tilt_deg>30".
        """
        flags, others = split(arguments, _PLACE_NAMES_BESIDE_SELECTION)
        selection, model = selection_and_model(others)
        question = Question.parse(strategy, season, periods, where=where)
        answer = any_place.optima(
            self._database,
            GivenWhere(place, flags),
            selection,
            model,
            question,
            sort=sort,
            group_by=group_by,
        )
        return as_frame(answer, model)

    def compare(
        self,
        place: Where = None,
        *,
        strategy: Names = None,
        season: str | None = None,
        periods: Names = None,
        sort: str | None = None,
        min_gain: float | None = None,
        rules: bool = False,
        where: Names = None,
        **arguments: Unpack[CompareArguments],
    ) -> pd.DataFrame:
        """Return what each strategy collects and gains at each selected site.

        `place` and `where` are as for `optima`. `min_gain` keeps only the strategies that gain so
        many per cent over a fixed tilt, and `rules` adds the rules of thumb.
        """
        priced, others = split(arguments, PRICED_NAMES)
        flags, of_selection = split(others, _PLACE_NAMES_BESIDE_SELECTION)
        model, money = model_and_money_of(**priced)
        answer = any_place.compare(
            self._database,
            GivenWhere(place, flags),
            Selection.parse(**of_selection),
            model,
            Question.parse(strategy, season, periods, where=where),
            money=money,
            rules=rules,
            sort=sort,
            min_gain_pct=min_gain,
        )
        return as_frame(answer, model)

    def evaluate(
        self,
        site: Where,
        tilt: float | str,
        azimuth: float | str | None = None,
        *,
        dataset: str | None = None,
        **arguments: Unpack[EvaluateArguments],
    ) -> pd.DataFrame:
        """Return what one plane collects and loses in each month and in the year.

        `site` is a stored site, or any place or file that `plan` takes. `tilt` is in degrees from
        level, and `azimuth` clockwise from north; by default the plane faces the equator.
        """
        flags, of_model = split(arguments, WHERE_NAMES)
        model = model_of_plane(**of_model)
        place = GivenWhere(site, flags)
        answer = any_place.evaluate(self._database, place, tilt, azimuth, model, dataset)
        return as_frame(answer, model)

    def radiation(
        self, site: Where, *, dataset: str | None = None, **arguments: Unpack[WhereArguments]
    ) -> pd.DataFrame:
        """Return the twelve monthly means on level ground.

        `site` is a stored site, or any place or file that `plan` takes.
        """
        refuse_unknown(arguments, WHERE_NAMES)
        return as_frame(any_place.radiation(self._database, GivenWhere(site, arguments), dataset))

    def spread(
        self, site: str, *, dataset: str | None = None, **model: Unpack[ModelArguments]
    ) -> pd.DataFrame:
        """Return the best fixed tilt of each whole year of a stored site's data."""
        parsed_model = model_of(**model)
        return as_frame(one_site.spread(self._database, site, parsed_model, dataset), parsed_model)

    def spacing(
        self, site: Where, *, dataset: str | None = None, **arguments: Unpack[SpacingArguments]
    ) -> pd.DataFrame:
        """Return the best tilt, and what it collects, for each coverage of the ground by rows.

        `site` is a stored site, or any place or file that `plan` takes.
        """
        flags, of_model = split(arguments, WHERE_NAMES)
        model = model_of_rows(**of_model)
        answer = any_place.spacing(self._database, GivenWhere(site, flags), model, dataset)
        return as_frame(answer, model)

    def quality(self, site: str, *, dataset: str | None = None) -> pd.DataFrame:
        """Return the flags, gaps, coverage, clock offset and sky classes, by month and year."""
        return as_frame(quality.quality(self._database, site, dataset))

    def diagnose(
        self, site: Names = None, *, horizon: FilePath | None = None, **selection: Unpack[Narrowing]
    ) -> pd.DataFrame:
        """Return a row for each fault found in the selected sites' data.

        With `horizon`, the shade that was found is written to that file.
        """
        return as_frame(diagnose(self._database, Selection.parse(site=site, **selection), horizon))

    def reproduce(
        self,
        study: str | None = None,
        *,
        site: str | None = None,
        dataset: str | None = None,
        temperature: float | str | None = None,
        output: FilePath | None = None,
    ) -> pd.DataFrame:
        """Return each published figure of one study, or of all five, beside ours.

        With `site`, the study's method is run on that stored site. `output` is a folder for the
        tables and figures.
        """
        from catalog.studies.reproduce import reproduce

        return as_frame(reproduce(self._database, study, site, dataset, temperature, output))


def plan(where: Where = None, **arguments: Unpack[PlanArguments]) -> pd.DataFrame:
    """Return one row of advice for a file, a stored site, LAT,LON or a town.

    It is `Catalog.plan`, with the stored sites of the default catalog if there is one.
    """
    with closing(Database()) as database:
        answer, model = _plan_and_model(database, where, arguments)
    return as_frame(answer, model)


def optimize(
    data: in_memory.Data,
    latitude: float | str,
    longitude: float | str | None = None,
    *,
    unit: str | None = None,
    stamp: str = "start",
    strategy: Names = None,
    season: str | None = None,
    periods: Names = None,
    **model: Unpack[ModelArguments],
) -> pd.DataFrame:
    """Return the optima of twelve monthly means, or of a series with pvlib's column names.

    Means are in kWh/m² a day and a series is in W/m², unless `unit` says otherwise. The index of
    a series must have a time zone, and `stamp` says where in its interval each time lies.
    """
    options = IngestOptions.parse(lat=latitude, lon=longitude, unit=unit, stamp=stamp)
    question = Question.parse(strategy, season, periods)
    parsed_model = model_of(**model)
    return as_frame(in_memory.optimize(data, options, parsed_model, question), parsed_model)


def _plan_and_model(
    database: Database, where: Where, arguments: PlanArguments
) -> tuple[Answer, Model]:
    """Return the plan, and the model that it was made with."""
    refuse_unknown(arguments, PlanArguments.__optional_keys__)
    assumed, others = split(arguments, PRICED_NAMES | {"tilt"})
    model, money, installation = plan_assumptions_of(**assumed)
    answer = plans.plan(database, where, model, money=money, installation=installation, **others)
    return answer, model
