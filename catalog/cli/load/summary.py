"""Summarise an `ingest` of many files on one screen."""

import shlex
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import click

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.cli.columns import SITE, mount_note
from catalog.cli.tables import WIDTH, Column, table_text
from catalog.errors import NoOptimumWarning
from catalog.ingest.check import gravity
from catalog.ingest.summary import ManyFiles, Remark, first_sentence, gist
from catalog.quality.findings import DOUBTFUL, FAULTY, NOTE, SOUND, Finding, date_of
from catalog.text.phrases import counted, listing

_SCREEN_LINES = 24
"""The height of a common terminal. The limits below keep the summary within it."""
_MOST_DATASET_ROWS = 2
"""With more datasets, the totals stand in for their table."""
_MOST_CAUSES = 4
_MOST_WARNINGS = 3
_MOST_FINDINGS = 8
_LONGEST_CAUSE = 58
_LONGEST_SITE = 26
"""In characters, like the cause. Longer texts are cut, so that a line holds the other columns."""
_LINES_ABOVE_FINDINGS = 4
"""A title, two lines of headings, and a rule."""
_WORST_FIRST = (FAULTY, DOUBTFUL, SOUND)
_FINDING_COLUMNS = [
    SITE,
    Column("health", "health"),
    Column("finding", "kind"),
    Column("from", "start"),
    Column("to", "end"),
    Column("it is", "handled"),
    Column("tilt\n°", "tilt", 1),
    Column("energy\n%", "energy", 1),
]


class _Faults(NamedTuple):
    """A dataset's row, and those of its findings that are more than notes."""

    dataset: Row
    gravest_first: list[Finding]


def show_summary(answer: ManyFiles, dataset_columns: Sequence[Column]) -> None:
    """Print what loaded on standard output, and the rest on standard error.

    It exits with status 1 after a failure.
    """
    datasets = _by_dataset(answer.rows)
    lines = _totals(answer, datasets)
    if 0 < len(datasets) <= _MOST_DATASET_ROWS:
        columns = [replace(column, optional=True) for column in dataset_columns]
        lines += table_text(datasets, columns).splitlines()
        if any(row["tilt_deg"] is not None for row in datasets):
            lines.append(mount_note(Model()))
    findings = _gravest_findings(answer, datasets)
    messages = [
        *map(_cut, answer.notes),
        *_grouped(
            "Other warnings: {:,}, with an example of each kind",
            answer.file_warnings,
            _MOST_WARNINGS,
        ),
        *_grouped("Files refused: {:,}", answer.refusals, _MOST_CAUSES),
        *_failures(answer.other_failures),
        *_commands(answer, datasets, has_findings=bool(findings)),
    ]
    room = _SCREEN_LINES - len(lines) - len(messages) - _LINES_ABOVE_FINDINGS
    if shown := findings[: min(max(room, 1), _MOST_FINDINGS)]:
        lines.append(
            f"The gravest of {counted(len(findings), 'finding')}, and how far each, left in, "
            "moves the result:"
        )
        lines += table_text(shown, _FINDING_COLUMNS).splitlines()
    click.echo("\n".join(lines))
    click.echo("\n".join(messages), err=True)
    if answer.failures:
        raise click.exceptions.Exit(1)


def _by_dataset(rows: Sequence[Row]) -> list[Row]:
    """Return each dataset's last row, with the counts of all its files.

    A row's mean is that of one file, so it is left out for a dataset of several.
    """
    rows_by_dataset = defaultdict(list)
    for row in rows:
        rows_by_dataset[row["site"], row["dataset"]].append(row)
    datasets = []
    for file_rows in rows_by_dataset.values():
        dataset = dict(file_rows[-1])
        for count in ("records", "records_added", "records_replaced"):
            dataset[count] = sum(row[count] for row in file_rows)
        if len(file_rows) > 1:
            dataset["mean_ghi_kwh_m2_day"] = None
        datasets.append(dataset)
    return datasets


def _totals(answer: ManyFiles, datasets: Sequence[Row]) -> list[str]:
    """Return the lines that count the files, sites, healths and missing months."""
    files = counted(answer.loaded + len(answer.refusals), "file")
    if answer.refusals:
        files = f"{answer.loaded:,} of {files}"
    text = f"{'Would load' if answer.is_dry_run else 'Loaded'} {files}"
    site_count = len({row["site"] for row in datasets})
    if site_count:
        text += f" into {counted(site_count, 'site')}"
    if len(datasets) > site_count:
        text += f" and {len(datasets):,} datasets"
    healths = Counter(row["health"] for row in datasets)
    counts = [f"{healths[name]:,} {name}" for name in reversed(_WORST_FIRST) if healths[name]]
    if counts and healths[None]:
        counts.append(f"{healths[None]:,} not diagnosed")
    lines = [f"{text}: {', '.join(counts)}." if counts else f"{text}."]
    if datasets and not any(row["records_added"] or row["records_replaced"] for row in datasets):
        lines.append("No record was new: all were stored already.")
    if sentences := _on_missing_months(datasets):
        lines.append(" ".join(sentences))
    return lines


def _on_missing_months(datasets: Sequence[Row]) -> list[str]:
    """Return sentences that count the datasets with filled months, and those with too few."""
    filled = sum(row["filled_months"] > 0 for row in datasets)
    lacking = sum(
        any(isinstance(text, NoOptimumWarning) for text in row["warnings"]) for row in datasets
    )
    sentences = []
    if filled:
        sentences.append(f"Missing months are filled in {counted(filled, 'dataset')}.")
    if lacking:
        sentences.append(f"Under six months, and so no yearly optimum, in {lacking:,}.")
    return sentences


def _gravest_findings(answer: ManyFiles, datasets: Sequence[Row]) -> list[Row]:
    """Return a row for each finding that is more than a note.

    First comes each dataset's gravest, the worst dataset first; then each one's second, and so on.
    """
    ranked = []
    for dataset in datasets:
        findings = answer.findings[dataset["site"], dataset["dataset"]]
        if faults := [finding for finding in findings if finding.severity != NOTE]:
            ranked.append(_Faults(dataset, sorted(faults, key=gravity, reverse=True)))
    ranked.sort(key=lambda faults: gravity(faults.gravest_first[0]), reverse=True)
    ranked.sort(key=lambda faults: _WORST_FIRST.index(faults.dataset["health"]))
    rows_by_dataset = [
        [_finding_row(dataset, finding) for finding in findings] for dataset, findings in ranked
    ]
    return [row for same_rank in zip_longest(*rows_by_dataset) for row in same_rank if row]


def _finding_row(dataset: Row, finding: Finding) -> Row:
    return {
        "site": _cut(dataset["site"], _LONGEST_SITE),
        "health": dataset["health"],
        "kind": finding.kind,
        "start": date_of(finding.first_day),
        "end": date_of(finding.last_day),
        "handled": finding.handled,
        "tilt": _signed(finding.effect_tilt_deg),
        "energy": _signed(finding.effect_irradiation_pct),
    }


def _signed(effect: float | None) -> str:
    return "-" if effect is None else f"{effect:+z.1f}"


def _grouped(title: str, remarks: Sequence[Remark], most: int) -> list[str]:
    """Return the title and at most `most` lines, one for each kind of remark, the commonest first.

    A line has the count, an example, and as many of the files as it can hold.
    """
    if not remarks:
        return []
    by_gist = defaultdict(list)
    for remark in remarks:
        by_gist[gist(remark.text)].append(remark)
    groups = sorted(by_gist.values(), key=len, reverse=True)
    named = [(group[0].text, group) for group in groups]
    if len(groups) > most:
        rest = [remark for group in groups[most - 1 :] for remark in group]
        named[most - 1 :] = [(f"{len(groups) - most + 1} other kinds", rest)]
    lines = [title.format(len(remarks))]
    for text, group in named:
        start = f"{len(group):>5,}  {_cut(first_sentence(text), _LONGEST_CAUSE)}: "
        lines.append(start + _files([remark.file for remark in group], WIDTH - len(start)))
    return lines


def _files(names: Sequence[str], width: int) -> str:
    """Return a listing of up to three of the files, which fits the width."""
    for most in (3, 2, 1):
        text = listing(names, most)
        if len(text) <= width:
            return text
    return _cut(names[0], width)


def _failures(failures: Sequence[str]) -> list[str]:
    """Return the first failure as lines, with a count of the others."""
    if not failures:
        return []
    text = f"Error: {failures[0]}"
    if len(failures) > 1:
        text += f" ({len(failures) - 1:,} more such errors.)"
    return textwrap.wrap(text, WIDTH)


def _commands(answer: ManyFiles, datasets: Sequence[Row], *, has_findings: bool) -> Iterable[str]:
    """Yield the lines that name the commands which show what the summary leaves out."""
    if datasets and not answer.is_dry_run:
        sites = {row["site"] for row in datasets}
        site = f" {shlex.quote(sites.pop())}" if len(sites) == 1 else ""
        if has_findings:
            yield f"`catalog diagnose{site}` shows every finding, and `catalog optima` the tilts."
        else:
            yield "`catalog optima` shows the tilts."
    yield "The same command with --format json gives every row and warning, and refusals in full."


def _cut(text: str, longest: int = WIDTH) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
