"""Summarise an `ingest` of many files on one screen."""

import shlex
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest

import click

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.cli.columns import SITE, mount_note
from catalog.cli.tables import WIDTH, Column, table_text
from catalog.ingest.check import gravity
from catalog.ingest.report import NO_OPTIMUM
from catalog.ingest.summary import ManyFiles, Remark, first_sentence, gist
from catalog.quality.findings import DOUBTFUL, FAULTY, NOTE, SOUND, date_of
from catalog.text.phrases import counted, listing

_SCREEN_LINES = 24
_MOST_DATASET_ROWS = 2
_MOST_CAUSES, _MOST_WARNINGS = 4, 3
_MOST_FINDINGS = 8
_LONGEST_CAUSE, _LONGEST_SITE = 58, 26
_HEADING_LINES = 3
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


def show_summary(answer: ManyFiles, dataset_columns: Sequence[Column]) -> None:
    """Print what loaded on standard output, and the rest on standard error.

    It exits with status 1 after a failure.
    """
    datasets = _by_dataset(answer.rows)
    lines = _totals(answer, datasets)
    if 0 < len(datasets) <= _MOST_DATASET_ROWS:
        lines += table_text(
            datasets, [replace(c, optional=True) for c in dataset_columns]
        ).splitlines()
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
    room = _SCREEN_LINES - len(lines) - len(messages) - _HEADING_LINES - 1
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
    """Each dataset's last row, with the counts of all its files. A mean is of one file."""
    rows_by_dataset = defaultdict(list)
    for row in rows:
        rows_by_dataset[row["site"], row["dataset"]].append(row)
    counts = "records", "records_added", "records_replaced"
    return [
        group[-1]
        | {name: sum(row[name] for row in group) for name in counts}
        | {"mean_ghi_kwh_m2_day": group[0]["mean_ghi_kwh_m2_day"] if len(group) == 1 else None}
        for group in rows_by_dataset.values()
    ]


def _totals(answer: ManyFiles, datasets: Sequence[Row]) -> list[str]:
    files = counted(answer.loaded + len(answer.refusals), "file")
    share = f"{answer.loaded:,} of {files}" if answer.refusals else files
    sites = len({row["site"] for row in datasets})
    text = f"{'Would load' if answer.is_dry_run else 'Loaded'} {share}"
    text += f" into {counted(sites, 'site')}" * bool(sites)
    text += f" and {len(datasets):,} datasets" * (len(datasets) > sites)
    healths = Counter(row["health"] for row in datasets)
    counts = [f"{healths[name]:,} {name}" for name in reversed(_WORST_FIRST) if healths[name]]
    if counts and healths[None]:
        counts.append(f"{healths[None]:,} not diagnosed")
    lines = [f"{text}: {', '.join(counts)}." if counts else f"{text}."]
    filled = sum(row["filled_months"] > 0 for row in datasets)
    lacking = sum(any(NO_OPTIMUM in text for text in row["warnings"]) for row in datasets)
    gaps = [f"Missing months are filled in {counted(filled, 'dataset')}."] * bool(filled)
    gaps += [f"Under six months, and so no yearly optimum, in {lacking:,}."] * bool(lacking)
    return [*lines, " ".join(gaps)] if gaps else lines


def _gravest_findings(answer: ManyFiles, datasets: Sequence[Row]) -> list[Row]:
    """Each dataset's gravest, the sickest dataset first; then each one's second, and so on."""
    ranked = []
    for row in datasets:
        found = answer.findings[row["site"], row["dataset"]]
        if told := sorted((f for f in found if f.severity != NOTE), key=gravity, reverse=True):
            ranked.append((row, told))
    ranked.sort(key=lambda pair: gravity(pair[1][0]), reverse=True)
    ranked.sort(key=lambda pair: _WORST_FIRST.index(pair[0]["health"]))
    by_dataset = (
        [
            {
                "site": _cut(row["site"], _LONGEST_SITE),
                "health": row["health"],
                "kind": finding.kind,
                "start": date_of(finding.first_day),
                "end": date_of(finding.last_day),
                "handled": finding.handled,
                "tilt": _signed(finding.effect_tilt_deg),
                "energy": _signed(finding.effect_irradiation_pct),
            }
            for finding in told
        ]
        for row, told in ranked
    )
    return [row for same_rank in zip_longest(*by_dataset) for row in same_rank if row]


def _signed(effect: float | None) -> str:
    return "-" if effect is None else f"{effect:+z.1f}"


def _grouped(title: str, remarks: Sequence[Remark], most: int) -> list[str]:
    """The commonest first, each with its count and as many of its files as the line holds."""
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
    fitting = (text for most in (3, 2, 1) if len(text := listing(names, most)) <= width)
    return next(fitting, _cut(names[0], width))


def _failures(failures: Sequence[str]) -> list[str]:
    if not failures:
        return []
    more = f" ({len(failures) - 1:,} more such errors.)" * (len(failures) > 1)
    return textwrap.wrap(f"Error: {failures[0]}{more}", WIDTH)


def _commands(answer: ManyFiles, datasets: Sequence[Row], *, has_findings: bool) -> Iterable[str]:
    if datasets and not answer.is_dry_run:
        sites = {row["site"] for row in datasets}
        site = f" {shlex.quote(sites.pop())}" if len(sites) == 1 else ""
        findings = f"`catalog diagnose{site}` shows every finding, and " * has_findings
        yield f"{findings}`catalog optima` {'' if findings else 'shows '}the tilts."
    yield "The same command with --format json gives every row and warning, and refusals in full."


def _cut(text: str, longest: int = WIDTH) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
