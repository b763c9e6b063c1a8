"""Render a site's summary as finished sections of HTML, which are what the server caches."""

from typing import Any

import numpy as np

from catalog.pictures.site_summary import SiteSummary
from catalog.planning.advice import Advice
from catalog.solar.plane.curves import TILTS_DEG
from catalog.web.rendering import macros

_SECTIONS = ("verdict", "schedule", "comparison", "quality", "source", "method")


def site_sections(summary: SiteSummary) -> dict[str, Any]:
    """Return the HTML sections of a site's page, and the data of its slider."""
    from catalog.pictures.plots import embedded_health, embedded_images  # matplotlib is slow

    parts = macros("parts.html")
    sections = {name: getattr(parts, name)(summary) for name in _SECTIONS}
    sections["health"] = parts.health(summary.health, embedded_health(summary.health))
    sections["plots"] = parts.plots(embedded_images(summary))
    return {"sections": sections, "slider": slider(summary)}


def slider(advice: Advice) -> dict[str, Any] | None:
    """Return the advised plane and the year's loss at each whole degree of tilt, or None.

    The tilts run from flat to the steepest at which the mount clears the ground.
    """
    if (fixed := advice.fixed) is None:
        return None
    curve = advice.yearly_curve(fixed)
    best = np.interp(fixed["tilt_deg"], TILTS_DEG, curve)
    if not best > 0:
        return None
    tilts_deg = np.arange(int(advice.model.layout.steepest_deg) + 1)
    losses_pct = 100 * (1 - np.interp(tilts_deg, TILTS_DEG, curve) / best)
    return {
        "plane": {name: fixed[name] for name in ("tilt_deg", "azimuth_deg", "facing", "is_paired")},
        # Adding zero turns -0.0 into 0.0.
        "losses_pct": (losses_pct.round(1) + 0.0).tolist(),
    }
