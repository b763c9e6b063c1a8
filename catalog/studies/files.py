"""Write a study's tables as CSV and its figures as images, from our numbers."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from catalog.answers.answer import Row
from catalog.pictures import drawing
from catalog.studies.findings import Findings, Table
from catalog.text.names import slugify
from catalog.timeseries.arrays import nullable
from catalog.writers.atomic import FilePath, saved_as
from catalog.writers.spreadsheet_cells import write_csv

_CROWDED_LINE_POINTS = 30
"""A line of this many points, such as a sweep of every tilt, is drawn without markers."""
_GROUP_WIDTH = 0.8
"""A month's bars together fill this share of its room, which leaves a gap to the next."""
_MOST_LEGEND_COLUMNS = 6
"""A legend with more entries takes this many columns, so that twelve months fill two rows."""


def write_files(
    folder: FilePath, study: str, rows: Sequence[Row], findings: Mapping[str, Findings]
) -> int:
    """Write the study's tables and charts into the folder, and return the number of files."""
    _write_rows(Path(folder, f"{study}.csv"), rows)
    count = 1
    for label, place_findings in findings.items():
        for table in place_findings.tables:
            name = slugify(f"{study} {label} {table.name}")
            _write_rows(Path(folder, f"{name}.csv"), _rows_of(table))
            count += 1
            if table.chart:
                title = f"{label}By the method of the {study.capitalize()} study"
                with saved_as(Path(folder, f"{name}.png")) as draft:
                    draft.write_bytes(drawing.image([partial(_draw, table)], "png", title))
                count += 1
    return count


def _rows_of(table: Table) -> list[Row]:
    unit = f" ({table.unit})" if table.unit else ""
    columns = {table.index_name: list(table.index)}
    columns |= {name + unit: nullable(column.round(4)) for name, column in table.columns.items()}
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _write_rows(path: Path, rows: Sequence[Row]) -> None:
    with saved_as(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv(file, list(rows[0]), rows)


def _draw(table: Table, axes: Axes) -> None:
    """Draw a table's columns as lines, as bars side by side, or as stacked bars."""
    is_numeric = not isinstance(table.index[0], str)
    count = len(table.columns)
    positions = np.array(table.index) if is_numeric else np.arange(len(table.index))
    stacked = np.zeros(len(positions))
    for number, (name, values) in enumerate(table.columns.items()):
        label = name.rpartition(", ")[2]  # "useful heat, monthly" is labelled "monthly"
        style = drawing.line_style(number)
        if table.chart == "lines":
            axes.plot(
                positions,
                values,
                marker="o" if len(positions) < _CROWDED_LINE_POINTS else None,
                ms=3.5,
                label=label,
                **style,
            )
        elif table.chart == "bars":
            offset = (number - (count - 1) / 2) * _GROUP_WIDTH / count
            axes.bar(
                positions + offset, values, _GROUP_WIDTH / count, label=label, color=style["color"]
            )
        else:
            shade = colormaps["cividis"](number / (count - 1))
            axes.bar(positions, values, bottom=stacked, label=label, color=shade, edgecolor="white")
            stacked = stacked + values
    if not any(np.nan_to_num(values).round(3).any() for values in table.columns.values()):
        axes.set_ylim(0, 1)
        axes.text(0.5, 0.5, "Zero throughout", ha="center", transform=axes.transAxes)
    axes.set(title=table.title, ylabel=table.unit.replace("°", "Tilt (°)") or "Ratio")
    if is_numeric:
        axes.set_xlabel(table.index_name)
    else:
        axes.set_xticks(positions, list(map(str, table.index)))
        axes.grid(axis="x", visible=False)
    if count > 1:
        drawing.legend_below(axes, _MOST_LEGEND_COLUMNS if count > _MOST_LEGEND_COLUMNS else 3)
