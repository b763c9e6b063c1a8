"""The commands as Python methods, with the same names and arguments, returning DataFrames."""

import dataclasses
import os
import sys
import warnings
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from typing import Any, Self, Unpack

import pandas as pd

from catalog.answers.answer import Answer
from catalog.assumptions.installation import parse_plan
from catalog.assumptions.model import Model, ModelArguments, PurposeArguments
from catalog.assumptions.money import Money, MoneyArguments
from catalog.assumptions.tariff import tariff_notes
from catalog.compute.cache import compute
from catalog.errors import CatalogError, CatalogWarning
from catalog.ingest import seed
from catalog.ingest.files import ingest
from catalog.ingest.options import FileArguments, IngestArguments, IngestOptions
from catalog.ingest.standard_input import with_standard_input
from catalog.manage import aliases, backups, corrections, merging, sites, verify
from catalog.manage.changes import ChangeArguments
from catalog.manage.combining import combine
from catalog.query import listings, one_place, one_site, quality
from catalog.query.arguments import (
    model_and_money,
    model_of,
    model_of_plane,
    model_of_rows,
    with_files_read,
)
from catalog.query.diagnose import diagnose
from catalog.query.optima import compare, optima
from catalog.query.source import Subject
from catalog.questions.question import Question
from catalog.questions.selection import Narrowing, Selection, SelectionArguments
from catalog.standalone import in_memory
from catalog.standalone import plan as plans
from catalog.standalone.given_where import Where, given_flags
from catalog.standalone.subjects import subject_of
from catalog.standalone.typed_means import Means
from catalog.store.database import Database
from catalog.text.names import Names, names
from catalog.writers.atomic import FilePath


class QueryArguments(SelectionArguments, ModelArguments, total=False):
    pass


class PlaceArguments(FileArguments, total=False):
    """What describes a place or a file, as for `plan`."""

    means: Means | None
    fetch: bool
    base_url: str | None
    timeout: float


class WhereArguments(PlaceArguments, total=False):
    country: str | None
    kind: str | None


class OptimaArguments(QueryArguments, PlaceArguments, total=False):
    kind: str | None


class EvaluateArguments(PurposeArguments, WhereArguments, total=False):
    pass


class SpacingArguments(ModelArguments, WhereArguments, total=False):
    pass


class PlotArguments(Narrowing, ModelArguments, PlaceArguments, total=False):
    pass


class PricedArguments(ModelArguments, MoneyArguments, total=False):
    pass


class ReportArguments(PricedArguments, WhereArguments, total=False):
    pass


class CompareArguments(OptimaArguments, MoneyArguments, total=False):
    pass


class PlanArguments(IngestArguments, PricedArguments, total=False):
    tilt: float | str | None
    means: Means | None
    ics: FilePath | None
    fetch: bool
    base_url: str | None
    timeout: float


_OF_PLACE, _OF_WHERE = PlaceArguments.__optional_keys__, WhereArguments.__optional_keys__


class Catalog:
    """An open catalog. A refusal raises `CatalogError`; a doubt is a `CatalogWarning`."""

    def __init__(self, url: FilePath | None = None) -> None:
        self._database = Database(url)

    def __repr__(self) -> str:
        return f"catalog.open({self._database.name!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def demo(self) -> pd.DataFrame:
        """Load the demonstration's sites, and compare their strategies."""
        return _frame(seed.demo(self._database)[1])

    def seed(self, *, no_compute: bool = False) -> pd.DataFrame:
        """Load the 13 study sites."""
        return _frame(seed.seed(self._database, compute=not no_compute))

    def ingest(
        self, *files: FilePath | list[FilePath], **arguments: Unpack[IngestArguments]
    ) -> pd.DataFrame:
        """Read and store files. If some are refused the others are stored, and then it raises."""
        paths = [
            path for given in files for path in (given if isinstance(given, list) else [given])
        ]
        options = IngestOptions.parse(**arguments)
        with with_standard_input(paths) as inputs:
            answer = inputs.named_in(ingest(self._database, inputs.paths, options))
        return _ingested(answer)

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
        """Download from "power" or "pvgis" for one place or the selected sites, and ingest it."""
        from catalog.ingest.fetch.fetching import fetch

        options = IngestOptions.parse(
            lat=lat, lon=lon, name=name, replace=replace, no_compute=no_compute
        )
        return _ingested(
            fetch(self._database, service, Selection.parse(**selection), options, base_url, timeout)
        )

    def compute(
        self,
        *,
        strategy: Names = None,
        force: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
        **arguments: Unpack[QueryArguments],
    ) -> pd.DataFrame:
        """Compute what is missing or stale."""
        selection, model = _selection_and_model(arguments)
        return _frame(
            compute(
                self._database,
                selection,
                model,
                force=force,
                strategy=strategy,
                jobs=jobs,
                scheduler=scheduler,
            ),
            model,
        )

    def plan(self, where: Where = None, **arguments: Unpack[PlanArguments]) -> pd.DataFrame:
        """Advice for a file, a stored site, LAT,LON or a town, as one row. It stores nothing.

        `means` are the place's twelve monthly means, January first, as numbers or as a string.
        """
        return _frame(*_plan(self._database, where, arguments))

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
        """A row for each site and period; or only for `place`, which is as for `plan`."""
        flags, rest = _parted(arguments, _OF_PLACE | {"kind"})
        selection, model = _selection_and_model(rest)
        question = Question.parse(strategy, season, periods, where=where)
        if place is None and not flags:
            return _frame(optima(self._database, selection, model, question, sort, group_by), model)
        flags |= one_place.flags_of_place(selection, group_by)
        subject = subject_of(self._database, place, model, **flags)
        return _frame(
            one_place.optima(self._database, subject, model, question, selection.dataset, sort),
            model,
        )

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
        """A row for each site and strategy; or only for `place`, which is as for `plan`."""
        model, money, rest = _priced(arguments)
        flags, rest = _parted(rest, _OF_PLACE | {"kind"})
        selection = Selection.parse(**rest)
        question = dataclasses.replace(
            Question.parse(strategy, season, periods, rules, where), money=money
        )
        if place is None and not flags:
            return _frame(
                compare(self._database, selection, model, question, sort, min_gain), model
            )
        flags |= one_place.flags_of_place(selection)
        asked = subject_of(self._database, place, model, **flags), model, question
        return _frame(
            one_place.compare(self._database, *asked, selection.dataset, sort, min_gain), model
        )

    def evaluate(
        self,
        site: Where,
        tilt: float | str,
        azimuth: float | str | None = None,
        *,
        dataset: str | None = None,
        **arguments: Unpack[EvaluateArguments],
    ) -> pd.DataFrame:
        """What one plane collects in each month and in the year.

        `site` is a stored site, or any place or file that `plan` takes. So it is for `radiation`,
        `spacing`, `plot` and `report`.
        """
        flags, purpose = _parted(arguments, _OF_WHERE)
        model = model_of_plane(**purpose)
        subject = subject_of(self._database, site, model, dataset=dataset, **flags)
        return _frame(
            one_site.evaluate(self._database, subject, tilt, azimuth, model, dataset), model
        )

    def radiation(
        self, site: Where, *, dataset: str | None = None, **arguments: Unpack[WhereArguments]
    ) -> pd.DataFrame:
        """The twelve monthly means on level ground."""
        flags, unknown = _parted(arguments, _OF_WHERE)
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        subject = subject_of(self._database, site, Model(), dataset=dataset, **flags)
        return _frame(one_site.radiation(self._database, subject, dataset))

    def spread(
        self, site: str, *, dataset: str | None = None, **model: Unpack[ModelArguments]
    ) -> pd.DataFrame:
        """Each whole year's own fixed optimum."""
        parsed = model_of(**model)
        return _frame(one_site.spread(self._database, site, parsed, dataset), parsed)

    def spacing(
        self, site: Where, *, dataset: str | None = None, **arguments: Unpack[SpacingArguments]
    ) -> pd.DataFrame:
        """For each coverage of the ground by rows, the best tilt and what it collects."""
        flags, rest = _parted(arguments, _OF_WHERE)
        model = model_of_rows(**rest)
        subject = subject_of(self._database, site, model, dataset=dataset, **flags)
        return _frame(one_site.spacing(self._database, subject, model, dataset), model)

    def quality(self, site: str, *, dataset: str | None = None) -> pd.DataFrame:
        """Flags, gaps, coverage, clock offset and sky classes, by month and for the year."""
        return _frame(quality.quality(self._database, site, dataset))

    def diagnose(
        self, site: Names = None, *, horizon: FilePath | None = None, **selection: Unpack[Narrowing]
    ) -> pd.DataFrame:
        """A row for each finding. `horizon` is a file to write the shade that was found to."""
        return _frame(diagnose(self._database, Selection.parse(site=site, **selection), horizon))

    def plot(
        self,
        site: Names | Where = None,
        output: FilePath | None = None,
        *,
        kind: Names = None,
        **arguments: Unpack[PlotArguments],
    ) -> pd.DataFrame:
        """Write a PNG or SVG file of one site.

        With a list of sites or none, `kind="health"` draws the selected stations by months.
        """
        from catalog.pictures import files

        single_site, site_list = (
            (site, None) if isinstance(site, str | os.PathLike) else (None, site)
        )
        flags, rest = _parted(arguments, _OF_PLACE)
        selection, model = _selection_and_model({**rest, "site": site_list})
        subject: Subject | None = None
        dataset = selection.dataset
        if single_site is not None or flags:
            flags |= one_place.flags_of_place(selection)
            subject, selection = (
                subject_of(self._database, single_site, model, **flags),
                Selection(),
            )
        return _frame(
            files.plot(self._database, subject, output, kind, model, dataset, selection), model
        )

    def report(
        self,
        site: Where,
        output: FilePath | None = None,
        *,
        dataset: str | None = None,
        **arguments: Unpack[ReportArguments],
    ) -> pd.DataFrame:
        """Write one self-contained HTML page."""
        from catalog.pictures import files

        flags, priced = _parted(arguments, _OF_WHERE)
        model, money = model_and_money(**with_files_read(**priced))
        subject = subject_of(self._database, site, model, dataset=dataset, **flags)
        return _frame(files.report(self._database, subject, output, model, dataset, money), model)

    def reproduce(
        self,
        study: str | None = None,
        *,
        site: str | None = None,
        dataset: str | None = None,
        temperature: float | str | None = None,
        output: FilePath | None = None,
    ) -> pd.DataFrame:
        """Each published figure beside ours. Only `site` needs the database."""
        from catalog.studies.reproduce import reproduce

        return _frame(reproduce(self._database, study, site, dataset, temperature, output))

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
        """Write optima, compare, sites, monthly or records, in the format of the file's ending."""
        from catalog.query.export import export

        question = Question.parse(strategy, season, periods, where=where)
        asked = *_selection_and_model(arguments), question
        return _frame(export(self._database, table, output, *asked))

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
    ) -> None:
        """Serve the catalog until interrupted."""
        from catalog.web.server import serve

        say, limits = partial(print, file=sys.stderr), (upload_mb, upload_seconds)
        serve(self._database, host, port, workers, root_path, say, uploads, *limits)

    def publish(
        self,
        folder: FilePath,
        *,
        title: str | None = None,
        author: Names = None,
        **arguments: Unpack[QueryArguments],
    ) -> pd.DataFrame:
        """Write the selection as a static archive that can be cited."""
        from catalog.publish.archive import publish

        return _frame(
            publish(self._database, folder, *_selection_and_model(arguments), title, author)
        )

    def site_add(
        self,
        slug: str,
        lat: float | str | None = None,
        lon: float | str | None = None,
        *,
        town: str | None = None,
        **details: Unpack[sites.SiteDetails],
    ) -> pd.DataFrame:
        return _frame(sites.add_site(self._database, slug, town=town, lat=lat, lon=lon, **details))

    def site_list(self, **selection: Unpack[SelectionArguments]) -> pd.DataFrame:
        return _frame(listings.list_sites(self._database, Selection.parse(**selection)))

    def site_show(self, slug: str) -> pd.DataFrame:
        return _frame(listings.show_site(self._database, slug))

    def site_edit(self, slug: str, **changes: Unpack[sites.SiteChanges]) -> pd.DataFrame:
        return _frame(aliases.edit_site(self._database, slug, **changes))

    def site_merge(self, keep: str, *others: Names) -> pd.DataFrame:
        """Move the others' datasets to the site to keep. Their slugs still find them."""
        slugs = [slug for other in others for slug in names(other)]
        return _frame(merging.merge_sites(self._database, keep, slugs))

    def site_remove(self, slug: str) -> pd.DataFrame:
        return _frame(aliases.remove_site(self._database, slug))

    def dataset_list(self, **selection: Unpack[SelectionArguments]) -> pd.DataFrame:
        return _frame(listings.list_datasets(self._database, Selection.parse(**selection)))

    def dataset_remove(self, site: str, dataset: str) -> pd.DataFrame:
        return _frame(aliases.remove_dataset(self._database, site, dataset))

    def dataset_exclude(
        self,
        site: str,
        dataset: str | None = None,
        *,
        start: corrections.Day = None,
        end: corrections.Day = None,
        reason: str | None = None,
        undo: bool = False,
    ) -> pd.DataFrame:
        """Leave the days from `start` to `end` out, or with `undo` let them back in."""
        return _frame(
            corrections.exclude(self._database, site, dataset, start, end, reason=reason, undo=undo)
        )

    def dataset_correct(
        self,
        site: str,
        dataset: str | None = None,
        *,
        start: corrections.Day = None,
        end: corrections.Day = None,
        reason: str | None = None,
        undo: bool = False,
        as_read: bool = False,
        mended: bool = False,
        **change: Unpack[ChangeArguments],
    ) -> pd.DataFrame:
        """Scale, offset or shift the days from `start` to `end`; or list or `undo` corrections.

        `as_read` switches the dataset's automatic corrections off, and `mended` on again.
        """
        return _frame(
            corrections.correct(
                self._database,
                site,
                dataset,
                start,
                end,
                reason=reason,
                undo=undo,
                as_read=as_read,
                mended=mended,
                **change,
            )
        )

    def dataset_combine(
        self, site: str, measured: str, long_term: str, name: str = "combined"
    ) -> pd.DataFrame:
        """A new dataset: `long_term`, adapted to `measured` where they overlap."""
        return _frame(combine(self._database, site, measured, long_term, name))

    def import_list(self, **selection: Unpack[SelectionArguments]) -> pd.DataFrame:
        return _frame(listings.list_imports(self._database, Selection.parse(**selection)))

    def import_undo(self, number: int) -> pd.DataFrame:
        return _frame(corrections.undo_import(self._database, int(number)))

    def db_upgrade(self) -> pd.DataFrame:
        self._database.upgrade()
        return self.db_status()

    def db_backup(self, path: FilePath, *, replace: bool = False) -> pd.DataFrame:
        """A consistent SQLite copy, even while others write."""
        return _frame(backups.backup(self._database, path, replace=replace))

    def db_copy(self, url: FilePath) -> pd.DataFrame:
        """Copy everything into an empty database, and verify it."""
        return _frame(backups.copy(self._database, url))

    def db_check(self, *, sample: int = verify.SAMPLE) -> pd.DataFrame:
        """Raises if anything is wrong."""
        return _frame(verify.check(self._database, sample))

    def db_status(self) -> pd.DataFrame:
        return _frame(listings.status(self._database))


def open(url: FilePath | None = None) -> Catalog:
    """A SQLite file's path or a postgresql:// URL; else CATALOG_DB; else ./catalog.db."""
    return Catalog(url)


def plan(where: Where = None, **arguments: Unpack[PlanArguments]) -> pd.DataFrame:
    """As `Catalog.plan`, with the stored sites of the default catalog if there is one."""
    with closing(Database()) as database:
        return _frame(*_plan(database, where, arguments))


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
    """The optimum of twelve monthly means, or of a series with pvlib's column names.

    Means are in kWh/m² a day and a series, whose index must have a zone, in W/m², unless `unit`
    says otherwise. `stamp` says where in its interval each time lies.
    """
    options = IngestOptions.parse(lat=latitude, lon=longitude, unit=unit, stamp=stamp)
    question = Question.parse(strategy, season, periods)
    parsed = model_of(**model)
    return _frame(in_memory.optimize(data, options, parsed, question), parsed)


def _plan(database: Database, where: Where, arguments: PlanArguments) -> tuple[Answer, Model]:
    if unknown := sorted(arguments.keys() - PlanArguments.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    rest: dict[str, Any] = dict(arguments)
    names = {"tilt", *PricedArguments.__optional_keys__} & rest.keys()
    given = with_files_read(**{name: rest.pop(name) for name in names})
    model, money, installation = parse_plan(**given)
    return plans.plan(database, where, model, money=money, installation=installation, **rest), model


def _priced(arguments: Mapping[str, Any]) -> tuple[Model, Money | None, dict[str, Any]]:
    """Return the model and the money that the arguments describe, and the other arguments."""
    rest = dict(arguments)
    priced = {name: rest.pop(name) for name in PricedArguments.__optional_keys__ & rest.keys()}
    return *model_and_money(**with_files_read(**priced)), rest


def _parted(
    arguments: Mapping[str, Any], flag_names: frozenset[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the flags of those names that are set, and the arguments of other names."""
    flags = {name: value for name, value in arguments.items() if name in flag_names}
    return given_flags(flags), {k: v for k, v in arguments.items() if k not in flag_names}


def _selection_and_model(arguments: Mapping[str, Any]) -> tuple[Selection, Model]:
    rest: dict[str, Any] = dict(arguments)
    model = {name: rest.pop(name) for name in ModelArguments.__optional_keys__ & rest.keys()}
    return Selection.parse(**rest), model_of(**model)


def _ingested(answer: Answer) -> pd.DataFrame:
    answer.warnings.extend(dict.fromkeys(text for row in answer.rows for text in row["warnings"]))
    return _frame(answer, stacklevel=4)


def _frame(answer: Answer, model: Model | None = None, stacklevel: int = 3) -> pd.DataFrame:
    if answer.failures:
        raise CatalogError("\n".join(answer.failures))
    for text in answer.warnings:
        warnings.warn(text, CatalogWarning, stacklevel=stacklevel)
    frame = pd.DataFrame(answer.rows, columns=list(answer.fields))
    frame.attrs["notes"] = [*(tariff_notes(model) if model else ()), *answer.notes]
    return frame
