"""Draw a network's health as one picture: a row for each station, and a cell for each month."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from catalog.pictures import drawing
from catalog.pictures.health_states import HEALTH_COLOURS, MONTH_MEANINGS, shortened
from catalog.query.network_health import NetworkHealth, Station
from catalog.timeseries.periods import MONTHS

_MOST_LETTERS = 26
_FEW_STATIONS = 30
"""Up to so many stations stand in one block, in larger type, with the dates only above them."""
_LETTER_WIDTH_EM, _YEAR_WIDTH_EM = 0.6, 3.2
_POINTS_PER_INCH = 72
_MARGIN_IN, _GAP_IN, _HEADING_IN, _AXIS_IN = 0.2, 0.2, 1.0, 0.4
_LEAST_WIDTH_IN = 9.0
# A month is at least four pixels wide, and has its initial above it where that fits.
_NARROWEST_MONTH_IN, _LETTERED_MONTH_IN = 0.032, 0.1
_MOST_LETTERED_MONTHS = 36
"""Up to three years get room for the months' initials; more would make a block too wide."""
_NAMED_MONTH_IN = 3.5 * _LETTERED_MONTH_IN
"""A wider month has room for three letters of its name."""
_ONE_ROW_LEGEND_IN = 1.5 * _LEAST_WIDTH_IN
"""In a narrower picture the legend takes two rows."""
_WANTED_ASPECT = 1.6
"""The blocks are arranged for a screen, whose width is about this many times its height."""
_LINE_COLOUR, _TEXT_COLOUR = "#77777766", "#222222"


@dataclass(frozen=True)
class _Layout:
    """The picture's measures, in inches and points.

    Many stations stand in several blocks side by side, like a newspaper's columns.
    """

    blocks: int
    rows: int
    months: int
    font_pt: float
    row_in: float
    label_in: float
    month_in: float

    @classmethod
    def of(cls, network: NetworkHealth) -> "_Layout":
        stations, months = len(network.stations), 12 * len(network.years)
        font_pt, row_in = (10, 0.28) if stations <= _FEW_STATIONS else (7.5, 0.135)
        letters = min(max(len(station.label) for station in network.stations), _MOST_LETTERS)
        label_in = (letters + 1) * _LETTER_WIDTH_EM * font_pt / _POINTS_PER_INCH
        month_in = _LETTERED_MONTH_IN if months <= _MOST_LETTERED_MONTHS else _NARROWEST_MONTH_IN
        block_in = label_in + months * month_in + _GAP_IN
        blocks = max(round(math.sqrt(_WANTED_ASPECT * stations * row_in / block_in)), 1)
        blocks = min(blocks, math.ceil(stations / _FEW_STATIONS))
        room_in = (_LEAST_WIDTH_IN - 2 * _MARGIN_IN) / blocks - label_in - _GAP_IN
        month_in = max(month_in, room_in / months)
        return cls(
            blocks, math.ceil(stations / blocks), months, font_pt, row_in, label_in, month_in
        )

    @property
    def block_in(self) -> float:
        return self.label_in + self.months * self.month_in + _GAP_IN

    @property
    def size_in(self) -> tuple[float, float]:
        height_in = _HEADING_IN + 2 * _AXIS_IN + self.rows * self.row_in
        return 2 * _MARGIN_IN + self.blocks * self.block_in, height_in


def network_image(network: NetworkHealth, image_format: str) -> bytes:
    """Return the picture of the stations' health by month, as PNG or SVG."""
    layout = _Layout.of(network)
    return drawing.figure_bytes(partial(_draw, network, layout), layout.size_in, image_format)


def _draw(network: NetworkHealth, layout: _Layout, figure: Figure) -> None:
    """Draw the title, the legend and all the blocks on one set of axes, in inches from top left."""
    width_in, height_in = layout.size_in
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width_in), ylim=(height_in, 0))
    axes.set_axis_off()
    title = f"{network.title}; the worst first"
    axes.text(_MARGIN_IN, 0.35, title, fontsize=12, fontweight="bold", color=_TEXT_COLOUR)
    keys = [
        Patch(fc=HEALTH_COLOURS[state], ec="#777777", label=f"{MONTH_MEANINGS[state]}: {count:,}")
        for state, count in network.month_counts.items()
    ]
    axes.legend(
        handles=keys,
        loc="upper left",
        bbox_to_anchor=(_MARGIN_IN, 0.45),
        bbox_transform=axes.transData,
        borderaxespad=0,
        ncols=len(keys) if width_in > _ONE_ROW_LEGEND_IN else math.ceil(len(keys) / 2),
    )
    for block, first in enumerate(range(0, len(network.stations), layout.rows)):
        stations = network.stations[first : first + layout.rows]
        left_in = _MARGIN_IN + block * layout.block_in + layout.label_in
        _cells(axes, layout, stations, left_in)
        _months(axes, layout, network.years, len(stations), left_in)


def _cells(axes: Axes, layout: _Layout, stations: Sequence[Station], left_in: float) -> None:
    """Draw one block's stations: each one's name, and a box for each run of like months."""
    boxes = defaultdict(list)
    for row, station in enumerate(stations):
        top = _HEADING_IN + _AXIS_IN + row * layout.row_in
        bottom = top + layout.row_in
        label = shortened(station.label, _MOST_LETTERS)
        x, y = left_in - 0.05, (top + bottom) / 2
        axes.text(x, y, label, ha="right", va="center", fontsize=layout.font_pt, color=_TEXT_COLOUR)
        for run in station.runs:
            left = left_in + run.start * layout.month_in
            right = left + run.months * layout.month_in
            boxes[run.state].append([(left, top), (right, top), (right, bottom), (left, bottom)])
    for state, corners in boxes.items():
        axes.add_collection(PolyCollection(corners, fc=HEALTH_COLOURS[state], lw=0))


def _months(axes: Axes, layout: _Layout, years: Sequence[int], rows: int, left_in: float) -> None:
    """Draw the lines between the cells, and the months and years above and below them."""
    top = _HEADING_IN + _AXIS_IN
    bottom, right_in = top + rows * layout.row_in, left_in + layout.months * layout.month_in
    is_lettered = layout.month_in >= _LETTERED_MONTH_IN
    edges = [left_in + month * layout.month_in for month in range(layout.months + 1)]
    heights = (top + row * layout.row_in for row in range(rows + 1))
    lines = [[(left_in, y), (right_in, y)] for y in heights]
    if is_lettered:
        lines += [[(x, top), (x, bottom)] for x in edges]
    axes.add_collection(LineCollection(lines, colors=_LINE_COLOUR, linewidths=0.4))
    between_years = [[(x, top), (x, bottom)] for x in edges[::12]]
    axes.add_collection(LineCollection(between_years, colors="#555555", linewidths=0.7))
    write = partial(
        axes.text, ha="center", va="center", fontsize=layout.font_pt, color=_TEXT_COLOUR
    )
    year_font_pt = min(layout.font_pt, 12 * layout.month_in * _POINTS_PER_INCH / _YEAR_WIDTH_EM)
    letters = 3 if layout.month_in > _NAMED_MONTH_IN else 1
    dated_edges = [(top, -1)] if rows <= _FEW_STATIONS else [(top, -1), (bottom, 1)]
    for y, outward in dated_edges:
        for month in range(layout.months) if is_lettered else ():
            name = MONTHS[month % 12][:letters]
            write(edges[month] + layout.month_in / 2, y + outward * 0.1, name)
        year_y = y + outward * (0.27 if is_lettered else 0.1)
        for number, year in enumerate(years):
            write(edges[12 * number + 6], year_y, str(year), fontsize=year_font_pt)
