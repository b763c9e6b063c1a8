"""Answer the questions that take a WHERE: a stored site, a town, LAT,LON or a file.

The command line and the Python API both call these use cases. The server must not, since a WHERE
may name a file or ask for a download.

Imports are made late, so that a query of stored results loads no NumPy.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from catalog.answers.answer import Answer
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.query import optima as stored_results
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.standalone.given_where import GivenWhere
from catalog.store.database import Database
from catalog.text.names import Names
from catalog.writers.atomic import FilePath

if TYPE_CHECKING:
    from catalog.query.source import Subject


def optima(
    database: Database,
    place: GivenWhere,
    selection: Selection,
    model: Model,
    question: Question,
    *,
    sort: str | None = None,
    group_by: str | None = None,
) -> Answer:
    """Return the optima of the place if one is given, and otherwise of the selected sites."""
    if not place.is_given:
        return stored_results.optima(database, selection, model, question, sort, group_by)
    from catalog.query import one_place

    subject = _subject_with_selection(database, place, model, selection, group_by)
    return one_place.optima(database, subject, model, question, selection.dataset, sort)


def compare(
    database: Database,
    place: GivenWhere,
    selection: Selection,
    model: Model,
    question: Question,
    *,
    money: Money | None = None,
    rules: bool = False,
    sort: str | None = None,
    min_gain_pct: float | None = None,
) -> Answer:
    """Return what each strategy collects at the place if one is given, or else at the sites.

    With `money` the rows have net values, and with `rules` the rules of thumb have rows too.
    """
    question = replace(question, rules=rules, money=money)
    if not place.is_given:
        return stored_results.compare(database, selection, model, question, sort, min_gain_pct)
    from catalog.query import one_place

    subject = _subject_with_selection(database, place, model, selection)
    return one_place.compare(
        database, subject, model, question, selection.dataset, sort, min_gain_pct
    )


def evaluate(
    database: Database,
    place: GivenWhere,
    tilt: float | str,
    azimuth: float | str | None,
    model: Model,
    dataset: str | None,
) -> Answer:
    """Return what one plane collects at the place, in each month and in the year."""
    from catalog.query import one_site

    subject = _subject(database, place, model, dataset=dataset)
    return one_site.evaluate(database, subject, tilt, azimuth, model, dataset)


def radiation(database: Database, place: GivenWhere, dataset: str | None) -> Answer:
    """Return the place's monthly radiation on level ground."""
    from catalog.query import one_site

    subject = _subject(database, place, Model(), dataset=dataset)
    return one_site.radiation(database, subject, dataset)


def spacing(database: Database, place: GivenWhere, model: Model, dataset: str | None) -> Answer:
    """Return the best tilt at the place, and what it collects, for each spacing of rows."""
    from catalog.query import one_site

    subject = _subject(database, place, model, dataset=dataset)
    return one_site.spacing(database, subject, model, dataset)


def plot(
    database: Database,
    place: GivenWhere,
    selection: Selection,
    model: Model,
    output: FilePath | None,
    kinds: Names,
) -> Answer:
    """Write the plots of the place if one is given, and otherwise the selected sites' health."""
    from catalog.pictures import files

    if not place.is_given:
        return files.plot(database, None, output, kinds, model, selection.dataset, selection)
    subject = _subject_with_selection(database, place, model, selection)
    return files.plot(database, subject, output, kinds, model, selection.dataset)


def report(
    database: Database,
    place: GivenWhere,
    output: FilePath | None,
    model: Model,
    money: Money | None,
    dataset: str | None,
) -> Answer:
    """Write the place's report as one HTML file."""
    from catalog.pictures import files

    subject = _subject(database, place, model, dataset=dataset)
    return files.report(database, subject, output, model, dataset, money)


def _subject(
    database: Database, place: GivenWhere, model: Model, **more_flags: str | None
) -> "Subject":
    """Return the slug of the stored site, or the data of the place or file, that is meant."""
    from catalog.standalone.subjects import subject_of

    return subject_of(database, place.where, model, **place.flags, **more_flags)


def _subject_with_selection(
    database: Database,
    place: GivenWhere,
    model: Model,
    selection: Selection,
    group_by: str | None = None,
) -> "Subject":
    """Return the subject of a command that can also select sites.

    Beside a WHERE, the selection's site, country and dataset describe that place. Any other part
    of it is refused.
    """
    from catalog.query.one_place import flags_of_place

    return _subject(database, place, model, **flags_of_place(selection, group_by))
