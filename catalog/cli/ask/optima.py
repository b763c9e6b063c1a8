"""The commands `optima` and `compare` show the best tilts, and what each strategy gains."""

import click

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.cli.columns import BAND, FILLED, SITE, TILT, mount_note
from catalog.cli.objective_columns import figure_columns
from catalog.cli.options import (
    format_option,
    model_and_money_options,
    model_options,
    question_options,
    selection_options,
    sort_option,
)
from catalog.cli.printing import show
from catalog.cli.tables import Column
from catalog.cli.where import TakingWhere, where_argument
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.query.caveats import DARK
from catalog.query.grouping import GROUPINGS, NAMING_FIELDS
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.standalone import any_place
from catalog.standalone.given_where import GivenWhere
from catalog.store.database import Database
from catalog.text.phrases import listing


def _has_footnote(row: Row) -> bool:
    """Return whether the row's note needs a footnote. A dark period shows in its own column."""
    return row.get("note") not in (None, DARK)


def _mark(row: Row) -> str:
    """Return the words in a row's last column, which draw the eye to it."""
    words = []
    if row["health"] in (DOUBTFUL, FAULTY):
        words.append(row["health"])
    if row.get("advised"):
        words.append("advised")
    if row["stale"]:
        words.append("stale")
    if _has_footnote(row):
        words.append("*")
    return " ".join(words)


_DISTANCE = Column("distance\nkm", "distance_km", 0, optional=True)
_STRATEGY = Column("strategy", "strategy")
_PERIOD = Column("period", "period")
_MARK = Column("", _mark, optional=True)
_OVER_FLAT = Column("vs flat\n%", "gain_vs_horizontal_pct", 1, spare=True)
_OVER_LATITUDE = Column("vs latitude\n%", "gain_vs_latitude_pct", 1, spare=True)
_OVER_FIXED = Column("vs fixed\n%", "gain_vs_fixed_pct", 1)
_SPREAD = Column(
    "by year\nsd °",
    lambda row: row["tilt_sd_deg"] and f"{row['tilt_sd_deg']:.1f}",
    optional=True,
    spare=True,
)
_TILT_UNCERTAINTY = Column("±\n°", "tilt_uncertainty_deg", 1, optional=True)
_ENERGY_UNCERTAINTY = Column("±\n%", "irradiation_uncertainty_pct", 1, optional=True)
_SUMMARY = [
    _STRATEGY,
    _PERIOD,
    Column("sites", "count", 0),
    Column("least\ntilt °", "min_tilt_deg", 1),
    Column("median\ntilt °", "median_tilt_deg", 1, spare=True),
    Column("greatest\ntilt °", "max_tilt_deg", 1),
    Column("common\ntilt °", "common_tilt_deg", 1),
    Column("worst\nloss %", "worst_loss_pct", 2),
    Column("facing", "facing"),
    _MARK,
]
_MOST_FOOTNOTES = 5


@click.command(cls=TakingWhere)
@where_argument("[WHERE]")
@selection_options
@model_options
@question_options
@sort_option
@click.option(
    "--group-by", type=click.Choice(GROUPINGS), help="Summarise, with one tilt for each group."
)
@format_option
@click.pass_obj
def optima(
    database: Database,
    place: GivenWhere,
    selection: Selection,
    model: Model,
    question: Question,
    sort: str | None,
    group_by: str | None,
    output_format: str,
) -> None:
    """Show the best tilts; by default, the one for the whole year.

    \b
    catalog optima Kumasi --strategy monthly
    catalog optima --country TR --season winter
    catalog optima --region arid --group-by state
    catalog optima --site dhaka --periods Oct-Feb,Mar-Sep
    catalog optima --site greensboro --strategy best-2
    """
    answer = any_place.optima(
        database, place, selection, model, question, sort=sort, group_by=group_by
    )
    columns = _group_columns(group_by) if group_by else _optima_columns(model)
    show(_with_footnotes(answer, model, output_format), output_format, columns)


@click.command(cls=TakingWhere)
@where_argument("[WHERE]")
@selection_options
@model_and_money_options
@question_options
@sort_option
@click.option("--rules", is_flag=True, help="Also show what the rules of thumb collect.")
@click.option(
    "--min-gain",
    type=float,
    metavar="PCT",
    help="Keep only what gains this much over a fixed tilt.",
)
@format_option
@click.pass_obj
def compare(
    database: Database,
    place: GivenWhere,
    selection: Selection,
    model: Model,
    money: Money | None,
    question: Question,
    sort: str | None,
    rules: bool,
    min_gain: float | None,
    output_format: str,
) -> None:
    """Show what moving the collector gains, for each strategy.

    \b
    catalog compare Kumasi --rules
    catalog compare --site wa --kwp 5 --price 0.15 --visit-cost 10
    catalog compare --strategy semiannual --min-gain 4 --sort -gain_vs_fixed_pct
    """
    answer = any_place.compare(
        database,
        place,
        selection,
        model,
        question,
        money=money,
        rules=rules,
        sort=sort,
        min_gain_pct=min_gain,
    )
    columns = _comparison_columns(model, question)
    show(_with_footnotes(answer, model, output_format), output_format, columns)


def _group_columns(group_by: str) -> list[Column]:
    return [*(Column(field, field) for field in NAMING_FIELDS[group_by]), *_SUMMARY]


def _optima_columns(model: Model) -> list[Column]:
    azimuth = [] if model.azimuth is None else [Column("azimuth\n°", "azimuth_deg", 0)]
    tilt, facing = TILT
    first_figure, *other_figures = figure_columns(model, brief=True)
    return [
        SITE,
        _DISTANCE,
        _STRATEGY,
        _PERIOD,
        tilt,
        _TILT_UNCERTAINTY,
        facing,
        *azimuth,
        BAND,
        _SPREAD,
        first_figure,
        _ENERGY_UNCERTAINTY,
        *other_figures,
        Column("basis", "basis", spare=True),
        _OVER_FLAT,
        Column("sky", "sky", spare=True),
        FILLED,
        _MARK,
    ]


def _comparison_columns(model: Model, question: Question) -> list[Column]:
    if model.heater:  # Its many figures leave no room for more.
        settings, gains = [], [_OVER_FIXED]
    else:
        settings = [Column("settings\na year", "settings_per_year", 0)]
        gains = [_OVER_FLAT, _OVER_LATITUDE, _OVER_FIXED]
    return [
        SITE,
        _DISTANCE,
        _STRATEGY,
        *([_PERIOD] if question.season else []),
        *settings,
        *figure_columns(model),
        *gains,
        Column("last move\n+%", "gain_vs_one_fewer_pct", 2, optional=True),
        Column("net value\na year", "net_value", 2, optional=True),
        FILLED,
        _MARK,
    ]


def _with_footnotes(answer: Answer, model: Model, output_format: str) -> Answer:
    """Return the answer with its rows' notes as footnotes, since a table has no room for them."""
    if output_format != "table":
        return answer
    sites_by_note: dict[str, dict[str, None]] = {}  # The inner dict is a set that keeps its order.
    for row in filter(_has_footnote, answer.rows):
        sites_by_note.setdefault(row["note"], {})[row["site"]] = None
    footnotes = [f"{listing(list(sites))}: {note}." for note, sites in sites_by_note.items()]
    answer.warnings[:] = [text for text in answer.warnings if text not in footnotes]
    answer.notes.extend(f"* {text}" for text in footnotes[:_MOST_FOOTNOTES])
    if len(footnotes) > _MOST_FOOTNOTES:
        answer.notes.append("* --format csv has every row's note.")
    if answer.rows:
        answer.notes.append(mount_note(model))
    return answer
