"""Rows: what their spacing costs, and how they stand."""

import numpy as np
from matplotlib.axes import Axes

from catalog.pictures.drawing import BLACK, BLUE, GREY, ORANGE, RED, legend_below
from catalog.pictures.site_summary import SiteSummary
from catalog.terms.answer import Row
from catalog.terms.mount import Mount

_SOLSTICE_DEG = 23.44


def spacing(summary: SiteSummary, axes: Axes) -> None:
    axes.set_title("Irradiation against the spacing of rows")
    if not (rows := summary.spacing):
        _no_year(axes)
        return
    gcr = [row["gcr"] for row in rows]
    axes.plot(
        gcr,
        [row["irradiation_kwh_m2"] for row in rows],
        "o-",
        color=BLUE,
        label="per m² of collector",
    )
    axes.plot(
        gcr,
        [row["land_irradiation_kwh_m2"] for row in rows],
        "s--",
        color=ORANGE,
        label="per m² of land",
    )
    for row in rows:
        at = row["gcr"], row["irradiation_kwh_m2"]
        axes.annotate(
            f"{row['tilt_deg']:.0f}°", at, (0, 7), textcoords="offset points", ha="center", size=9
        )
    axes.set(xlabel="Ground coverage, with the best tilt at each", ylabel="kWh/m² a year")
    axes.set_ylim(0, 1.12 * rows[0]["irradiation_kwh_m2"])
    legend_below(axes, 2)


def section(summary: SiteSummary, axes: Axes) -> None:
    """Two rows to scale, facing left, under the sun of the shortest day's noon."""
    if (row := summary.shown_spacing) is None:
        _no_year(axes)
        return
    model, latitude_deg = summary.model, summary.target.latitude
    mount = Mount(row["gcr"], model.row_width, model.height, is_paired=model.east_west)
    tilt, pitch = np.radians(row["tilt_deg"]), row["pitch_m"]
    run, rise = mount.width_m * np.cos(tilt), mount.width_m * np.sin(tilt)
    low, top = mount.height_m - rise / 2, mount.height_m + rise / 2
    corners = 3 if mount.is_paired else 2
    for first in (0, pitch):
        xs = np.array([0, run, 2 * run]) + first
        axes.plot(
            xs[:corners],
            [low, top, low][:corners],
            color=BLUE,
            lw=4,
            solid_capstyle="butt",
            zorder=3,
        )
        for middle in (xs[:corners][1:] + xs[:corners][:-1]) / 2:
            axes.plot([middle] * 2, [0, mount.height_m], color=GREY, lw=1.5)
    right, highest = pitch + run * (corners - 1) + 0.6, top + 0.25 * pitch
    height_deg = 90 - abs(latitude_deg) - _SOLSTICE_DEG
    sun_words = "The sun does not rise on the shortest day"
    if mount.is_paired:
        sun_words = "At noon the sun shines along the ridges"
    elif height_deg > 0:
        slope = _profile_slope(row, latitude_deg, height_deg)
        _sunbeam(axes, (run, top), slope, (pitch, low, np.tan(tilt)), highest)
        sun_words = f"At noon on the shortest day the sun is {height_deg:.0f}° high"
    axes.axhline(0, color=BLACK, lw=1)
    axes.annotate("", (0, -0.07 * pitch), (pitch, -0.07 * pitch), arrowprops={"arrowstyle": "<->"})
    axes.text(pitch / 2, -0.09 * pitch, f"{pitch:.2f} m", ha="center", va="top")
    axes.set_title(f"Rows at {row['tilt_deg']:.0f}°, covering {row['gcr']:.0%} of the ground")
    axes.set(xlim=(-0.6, right), ylim=(-0.2 * pitch, highest), aspect="equal", xticks=[])
    axes.set(xlabel=f"← {row['facing']}.  {sun_words}.", ylabel="Height (m)")
    axes.set_yticks([own for own in axes.get_yticks() if 0 <= own <= highest])
    axes.spines["bottom"].set_visible(False)
    axes.grid(visible=False)


def _profile_slope(row: Row, latitude_deg: float, height_deg: float) -> float:
    """How far a shadow reaches across the rows, for each metre of height."""
    off_axis = np.radians(row["azimuth_deg"] - 180 * (latitude_deg >= 0))
    return float(np.cos(off_axis) / np.tan(np.radians(height_deg)))


def _sunbeam(
    axes: Axes,
    top: tuple[float, float],
    slope: float,
    behind: tuple[float, float, float],
    highest: float,
) -> None:
    """The ray that grazes the first row, as far as the ground or the row behind."""
    (x, z), (low_x, low_z, steepness) = top, behind
    drop = (z - low_z + (low_x - x) * steepness) / (1 + slope * steepness) if slope > 0 else z
    is_shaded = slope > 0 and x + drop * slope > low_x
    drop = drop if is_shaded else z
    rise = min(0.7 * (highest - z), (x + 0.4) / slope if slope > 0 else np.inf)
    axes.plot([x - rise * slope, x + drop * slope], [z + rise, z - drop], "--", color=ORANGE)
    axes.plot(x - rise * slope, z + rise, "o", color=ORANGE, ms=14, clip_on=False)
    if is_shaded:
        axes.plot(
            [low_x, x + drop * slope],
            [low_z, z - drop],
            color=RED,
            lw=4,
            zorder=4,
            solid_capstyle="butt",
        )
        axes.text(low_x, low_z - 0.1, "in shade", color=RED, va="top", ha="center")


def _no_year(axes: Axes) -> None:
    axes.text(0.5, 0.5, "No yearly result", ha="center", va="center")
    axes.set_axis_off()
