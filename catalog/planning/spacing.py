"""How far apart rows should stand: the best fixed plane at each coverage of the ground."""

import math
from dataclasses import replace

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.geo.compass import facing
from catalog.planning.planner import Planner
from catalog.planning.rows import optimum_columns, rows_of
from catalog.planning.site_data import SiteData
from catalog.solar.search.strategies import best_settings
from catalog.timeseries.periods import STRATEGIES

COVERAGES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
FIELDS = (
    "gcr", "tilt_deg", "azimuth_deg", "facing", "pitch_m", "gap_m", "irradiation_kwh_m2",
    "shading_loss_pct", "land_irradiation_kwh_m2", "slope_deg", "slope_azimuth_deg",
    "ground_pitch_m",
)  # fmt: skip


def spacing_rows(data: SiteData, model: Model) -> list[Row]:
    """Return the best fixed plane at each of `COVERAGES`, and at the model's own coverage.

    The loss is against the best plane on open, level ground.

    The pitch and the gap are level distances; `ground_pitch_m` is what a tape on the ground reads.
    """
    if (alone := _fixed(data, replace(model, gcr=None, slope=None))) is None:
        return []
    figure, rows = model.figures[0], []
    fall_deg, downhill_deg = model.slope or (0.0, None)
    for gcr in sorted({*COVERAGES, model.gcr or COVERAGES[0]}):
        spaced = replace(model, gcr=gcr)
        if row := _fixed(data, spaced):
            pitch_m = spaced.layout.pitch_m or 0
            row |= {
                "gcr": gcr,
                "facing": facing(row["azimuth_deg"]),
                "pitch_m": round(pitch_m, 2),
                "gap_m": round(pitch_m - spaced.layout.footprint_m(row["tilt_deg"]), 2),
                "shading_loss_pct": round(100 * (1 - row[figure] / (alone[figure] or 1)), 2),
                "land_irradiation_kwh_m2": round(gcr * row["irradiation_kwh_m2"], 3),
                "slope_deg": fall_deg,
                "slope_azimuth_deg": downhill_deg,
                "ground_pitch_m": round(pitch_m / math.cos(math.radians(fall_deg)), 2),
            }
            rows.append(row)
    return rows


def _fixed(data: SiteData, model: Model) -> Row | None:
    """Return the best fixed plane as a row of `optima`, or None if there is none."""
    planner = Planner(data, model)
    best = best_settings(planner.by_month, {"fixed": STRATEGIES["fixed"]}, planner.aim)
    rows = rows_of(optimum_columns(best, planner.evidence))
    return next((row for row in rows if row["tilt_deg"] is not None), None)
