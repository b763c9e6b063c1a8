"""Set up the HTML templates, which escape all that they are given."""

import math
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from catalog.answers.answer import Row
from catalog.geo.compass import facing
from catalog.geo.places import countries
from catalog.pictures import page_wording
from catalog.planning import words
from catalog.planning.source_comparison import SourceComparison
from catalog.timeseries.periods import months_named, spoken_date

TEMPLATES = Path(__file__).with_name("templates")
PLOT_CAPTIONS = {
    "tilt": "The year's yield against tilt, with the band that keeps 99%",
    "schedule": "Each month's best tilt, and the steps of each strategy",
    "energy": "Each month's yield under each strategy",
    "radiation": "Global, beam and diffuse radiation by month",
    "spacing": "Irradiation for each m² of collector and of land, against ground coverage",
    "rows": "Two rows to scale, with the sun at noon on the shortest day",
    "map": "The loss at each tilt and azimuth",
}


def environment(*more_folders: Path) -> Environment:
    """Return a Jinja environment with our filters, which looks in `more_folders` first."""
    pages = Environment(
        loader=FileSystemLoader([*more_folders, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {
        "number": _number,
        "plane": words.plane_words,
        "band": words.band_words,
        "date": spoken_date,
        "filled": filled_words,
        "facing": facing,
        "message": page_wording.marked_message,
        "remedy": page_wording.marked_remedy,
        "tooltip": page_wording.tooltip,
        "choice_words": page_wording.choice_words,
        "cosine": lambda angle_deg: round(math.cos(math.radians(angle_deg)), 3),
        "country": lambda code: countries()[code].name if code in countries() else "",
    }
    pages.globals |= {
        "recommendation": words.recommendation,
        "sureness": words.sureness_sentences,
        "SourceComparison": SourceComparison,
        "QUANTITIES": words.QUANTITIES,
        "PLOT_CAPTIONS": PLOT_CAPTIONS,
        "version": version("tilt-catalog"),
    }
    return pages


def filled_words(row: Row, filled_month_mask: int) -> str:
    """Name those of a result's months that are filled, or return a dash if none is."""
    return months_named(row["month_mask"] & filled_month_mask) if row["filled_months"] else "–"


def _number(value: float | None, decimals: int = 0, sign: str = "") -> str:
    """Format a number for a page, with a true minus sign. A missing one is a dash."""
    return "–" if value is None else f"{value:{sign}z,.{decimals}f}".replace("-", "−")
