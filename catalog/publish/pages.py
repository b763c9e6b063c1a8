"""Write the pages of an archive. They show its stored rows, and open from disk."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from catalog.answers.answer import Progress, Row
from catalog.pictures.page_wording import reworded_page
from catalog.pictures.pages import environment
from catalog.publish.metadata import Edition
from catalog.quality.filled_months import unpacked_sources
from catalog.query.diagnose import finding_row
from catalog.query.optima import comparison_rows, optimum_rows
from catalog.query.other_sources import stored_other_sources
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.findings import findings_of
from catalog.store.sites import sites_by_slug

_SITES_A_PAGE = 1000
_SETTINGS = Question.parse(["fixed", "semiannual", "seasonal", "monthly"])


def write_pages(
    connection: Connection,
    folder: Path,
    edition: Edition,
    about: Mapping[str, Any],
    progress: Progress,
) -> None:
    """Write the index and a page for each site.

    `about` holds the index's `resources` (the files' descriptions) and its `caveats`.
    """
    templates = environment(Path(__file__).with_name("templates"))
    targets_by_page = list(batches(edition.targets, _SITES_A_PAGE))
    names = [
        "index.html",
        *(f"index-{number}.html" for number in range(2, len(targets_by_page) + 1)),
    ]

    def write(name: str, template: str, /, **values: Any) -> None:
        text = templates.get_template(template).render(
            edition=edition, model=edition.model, **values
        )
        (folder / name).write_bytes(reworded_page(text).encode())

    (folder / "sites").mkdir()
    write("style.css", "style.css")
    others = stored_other_sources(connection, edition.targets, edition.model)
    for done, (name, targets) in enumerate(zip(names, targets_by_page, strict=True)):
        progress("Writing pages", done, len(targets_by_page))
        model = edition.model
        settings = _by_site(optimum_rows(connection, targets, Selection(), model, _SETTINGS))
        totals = _by_site(comparison_rows(connection, targets, Selection(), model, Question()))
        findings = findings_of(connection, [target.dataset_id for target in targets])
        sites = sites_by_slug(connection, [target.site for target in targets])
        fixed = {
            site: row
            for site, rows in settings.items()
            for row in rows
            if row["strategy"] == "fixed"
        }
        for target in targets:
            finding_rows = [
                finding_row(target.site, target.dataset, finding)
                for finding in findings[target.dataset_id]
            ]
            write(
                f"sites/{target.site}.html",
                "archived_site.html",
                target=target,
                site=sites[target.site],
                others=others[target.site],
                back=name,
                filled_mask=sum(unpacked_sources(target.filled_from).values()),
                fixed=fixed.get(target.site),
                settings=settings[target.site],
                totals=totals[target.site],
                record={"target": target, "rows": finding_rows},
            )
        write(name, "index.html", targets=targets, fixed=fixed, names=names, name=name, **about)


def _by_site(rows: Iterable[Row]) -> Mapping[str, Sequence[Row]]:
    rows_by_site = defaultdict(list)
    for row in rows:
        rows_by_site[row["site"]].append(row)
    return rows_by_site
