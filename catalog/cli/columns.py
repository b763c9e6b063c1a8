"""Define the columns, and the note on the mount, that several commands' tables share."""

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.cli.tables import Column


def facing_word(row: Row) -> object:
    """Return the way that a row's plane faces, or "flat", or "dark" if it has no tilt."""
    if row["tilt_deg"] is None:
        return "dark"
    return "flat" if row["tilt_deg"] == 0 else row["facing"]


def mount_note(model: Model) -> str:
    """Return the note that says which mount a table is for."""
    return f"For {model.layout}."


def every_field(answer: Answer, decimals: int | None = None) -> list[Column]:
    """Return a column for each of the answer's fields, headed by the field's name."""
    return [Column(field, field, decimals) for field in answer.fields]


def _band(row: Row) -> str | None:
    """Return the range of tilts that collect at least 99% as much as the best one."""
    low, high = row["band_low_deg"], row["band_high_deg"]
    return None if low is None else f"{low:z3.0f} to {high:z.0f}"


SITE = Column("site", "site")
TILT = [Column("tilt\n°", "tilt_deg", 1), Column("facing", facing_word)]
"""The angle and the way that it faces, since neither means much alone."""
BAND = Column("99% band\n°", _band)
FILLED = Column("filled\nmonths", lambda row: row["filled_months"] or None, 0, optional=True)
