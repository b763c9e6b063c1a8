"""Use cases: a site's plots and its report, as files."""

from datetime import date

from catalog.pictures.drawing import IMAGE_FORMATS
from catalog.pictures.pages import environment
from catalog.pictures.plots import checked_kinds, embedded_images, plot_image
from catalog.pictures.site_summary import SiteSummary
from catalog.planning.words import recommendation
from catalog.store.database import Database
from catalog.terms.answer import Answer
from catalog.terms.model import Model
from catalog.terms.selection import Names, names
from catalog.writers.atomic import FilePath, checked_suffix, saved_as


def plot(
    database: Database,
    site: str,
    output: FilePath | None,
    kind: Names,
    model: Model,
    dataset: str | None,
) -> Answer:
    kinds = checked_kinds([word for given in names(kind) for word in given.lower().split(",")])
    image_format = checked_suffix(output or "site.png", IMAGE_FORMATS)
    summary = SiteSummary.of(database, site, model, dataset)
    content = plot_image(summary, kinds, image_format)
    return _saved(summary, output or f"{summary.target.site}.png", content)


def report(
    database: Database, site: str, output: FilePath | None, model: Model, dataset: str | None
) -> Answer:
    checked_suffix(output or "site.html", ("html", "htm"))
    summary = SiteSummary.of(database, site, model, dataset)
    page = environment().get_template("report.html")
    text = page.render(summary=summary, images=embedded_images(summary), today=date.today())
    answer = _saved(summary, output or f"{summary.target.site}.html", text.encode())
    answer.notes.append(recommendation(summary)[0])
    return answer


def _saved(summary: SiteSummary, path: FilePath, content: bytes) -> Answer:
    with saved_as(path) as draft:
        draft.write_bytes(content)
    row = {"site": summary.target.site, "dataset": summary.target.dataset, "file": str(path)}
    return Answer(tuple(row), [row], warnings=[f"{row['site']}: {note}." for note in summary.notes])
