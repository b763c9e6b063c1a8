"""Write a site's plots, its report, or a network's health to a file."""

from dataclasses import replace
from datetime import date

from catalog.answers.answer import Answer
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.errors import UsageError
from catalog.pictures.drawing import IMAGE_FORMATS
from catalog.pictures.network import network_image
from catalog.pictures.page_wording import reworded_page
from catalog.pictures.pages import environment
from catalog.pictures.plots import (
    HEALTH,
    ROW_PLOTS,
    checked_kinds,
    embedded_health,
    embedded_images,
    health_image,
    plot_image,
)
from catalog.pictures.site_summary import HealthRecord, SiteSummary
from catalog.planning.words import recommendation
from catalog.query.caveats import health_note
from catalog.query.network_health import network_health
from catalog.query.one_site import one_target
from catalog.query.source import Subject, with_source
from catalog.questions.selection import Selection
from catalog.store.database import Database
from catalog.store.results.targets import Target
from catalog.text.names import Names, names
from catalog.writers.atomic import FilePath, checked_suffix, saved_as


def plot(
    database: Database,
    site: Subject | None,
    output: FilePath | None,
    kind: Names,
    model: Model,
    dataset: str | None,
    selection: Selection | None = None,
) -> Answer:
    """Write the plots of one site or, without one, the selected stations' health by month."""
    kinds = checked_kinds([word for typed in names(kind) for word in typed.lower().split(",")])
    image_format = checked_suffix(output or "site.png", IMAGE_FORMATS)
    selection = selection or Selection()
    if site is None:
        if HEALTH not in kinds:
            raise UsageError(
                "Name a SITE, a place or a file. Only --kind health draws many sites at once."
            )
        if model != Model():
            raise UsageError("The model's flags do not apply to a network's health.")
        selection = replace(selection, dataset=Selection.parse(dataset=dataset).dataset)
        return _plot_network(database, selection, output or "health.png", image_format)
    if replace(selection, dataset=None) != Selection():
        raise UsageError("Name one SITE, or else select many with flags and --kind health.")
    if HEALTH in kinds:  # It needs no result, so it also draws a record too broken for one.
        if not isinstance(site, str):
            raise UsageError(
                "--kind health draws the records of one SITE that is stored. Give its slug with no "
                "flag that describes a place; store a file with `catalog ingest` first."
            )
        with database.reading() as connection:
            record = HealthRecord.of(connection, one_target(connection, site, dataset))
        path = output or f"{record.target.site}-health.png"
        return _saved(record.target, [], path, health_image(record, image_format))
    summary = SiteSummary.of(database, site, model, dataset)
    content = plot_image(summary, kinds, image_format)
    path = output or f"{summary.target.site}.png"
    return with_source(_saved(summary.target, summary.notes, path, content), site)


def _plot_network(
    database: Database, selection: Selection, path: FilePath, image_format: str
) -> Answer:
    with database.reading() as connection:
        network = network_health(connection, selection)
    with saved_as(path) as draft:
        draft.write_bytes(network_image(network, image_format))
    row = {"site": None, "dataset": selection.dataset, "file": str(path)}
    counts = ", ".join(f"{count:,} {state}" for state, count in network.month_counts.items())
    notes = [f"{network.title}. Months: {counts}.", *network.notes]
    return Answer(tuple(row), [row], notes, network.warnings)


def report(
    database: Database,
    site: Subject,
    output: FilePath | None,
    model: Model,
    dataset: str | None,
    money: Money | None = None,
) -> Answer:
    """Write a site's report as one HTML file. The answer's notes hold the recommendation."""
    checked_suffix(output or "site.html", ("html", "htm"))
    summary = SiteSummary.of(database, site, model, dataset, money)
    path = output or f"{summary.target.site}.html"
    html = report_html(summary, date.today(), shows_remedies=True)
    answer = _saved(summary.target, summary.notes, path, html.encode())
    answer.notes.append(recommendation(summary)[0])
    return with_source(answer, site)


def report_html(summary: SiteSummary, today: date | None, *, shows_remedies: bool = False) -> str:
    """Return the report as one page, with its images embedded.

    With `shows_remedies`, it also gives the command that corrects each fault.
    """
    template = environment().get_template("report.html")
    html = template.render(
        summary=summary,
        images=embedded_images(summary),
        row_images=embedded_images(summary, ROW_PLOTS if summary.spacing else ()),
        health_image=embedded_health(summary.health),
        today=today,
    )
    return reworded_page(html, shows_remedies=shows_remedies)


def _saved(target: Target, notes: list[str], path: FilePath, content: bytes) -> Answer:
    """Write a site's file, and return a row that names it, with the site's caveats as warnings."""
    with saved_as(path) as draft:
        draft.write_bytes(content)
    row = {"site": target.site, "dataset": target.dataset, "file": str(path)}
    caveats = filter(None, [*(f"{note}." for note in notes), health_note(target)])
    return Answer(tuple(row), [row], warnings=[f"{target.site}: {text}" for text in caveats])
