"""Give all plots one look, and render them as PNG or SVG."""

import io
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from catalog.timeseries.periods import MONTHS

IMAGE_FORMATS = ("png", "svg")
# Okabe and Ito's colours, which colour-blind readers can tell apart. Lines also differ in dashes.
BLUE, ORANGE, GREEN, RED, PINK, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY, BLACK = "#777777", "#111111"
_COLOURS = (BLUE, ORANGE, GREEN, RED, PINK, BLACK)
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (1, 3)))
_PANEL_INCHES, _WIDE_PANEL_INCHES = (6.4, 4.3), (9.0, 3.0)
_STYLE: dict[Any, Any] = {
    "font.size": 10.5,
    "axes.titlesize": 11.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.linewidth": 1.8,
    "svg.fonttype": "none",
    "svg.hashsalt": "catalog",
    "text.parse_math": False,  # a $ in a site's name is text
}
_STYLE_LOCK = threading.Lock()  # matplotlib's settings are global
Panel = Callable[[Axes], None]


def image(
    panels: Sequence[Panel], image_format: str, title: str | None = None, *, wide: bool = False
) -> bytes:
    """Return an image of the panels, two abreast, or below each other if they are `wide`."""
    columns = 1 if wide else min(len(panels), 2)
    rows = len(panels) if wide else (len(panels) + 1) // 2
    width, height = _WIDE_PANEL_INCHES if wide else _PANEL_INCHES

    def draw(figure: Figure) -> None:
        figure.set_layout_engine("constrained")
        for number, panel in enumerate(panels, start=1):
            panel(figure.add_subplot(rows, columns, number))
        if title:
            figure.suptitle(title, x=0.01, ha="left", color="#444444", fontsize=10.5)

    return figure_bytes(draw, (width * columns, height * rows), image_format)


def figure_bytes(
    draw: Callable[[Figure], None], size_in: tuple[float, float], image_format: str
) -> bytes:
    """Return the image that `draw` makes on a figure of that size in inches."""
    with _STYLE_LOCK, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(size_in)
        draw(figure)
        content = io.BytesIO()
        # Without a date or a version in it, the same plot is the same file.
        metadata: dict[str, Any] = {"Software": None}
        if image_format == "svg":
            metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(content, format=image_format, dpi=130, metadata=metadata)
    return content.getvalue()


def line_style(number: int) -> dict[str, Any]:
    """Return the colour and the dashes for the line of that number."""
    # When the colours come round again, each meets other dashes than before.
    lap, index = divmod(number, len(_COLOURS))
    return {"color": _COLOURS[index], "linestyle": _DASHES[(number + lap) % len(_DASHES)]}


def month_axis(axes: Axes, positions: Sequence[float] = range(12)) -> None:
    """Label the x axis with the months, at those positions."""
    axes.set_xticks(positions, MONTHS)
    axes.grid(axis="x", visible=False)


def legend_below(axes: Axes, columns: int = 3) -> None:
    """Put the legend under the plot, clear of the x axis's label."""
    below = -0.18 if axes.get_xlabel() else -0.09
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, below), ncols=columns, handlelength=2.8)
