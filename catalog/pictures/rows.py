"""Draw what the spacing of rows costs, and how the rows stand."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes

from catalog.assumptions.mount import Mount
from catalog.pictures.drawing import BLACK, BLUE, GREY, ORANGE, RED, legend_below
from catalog.pictures.site_summary import SiteSummary
from catalog.timeseries.arrays import Array

_SOLSTICE_DEG = 23.44
"""This is the sun's declination at a solstice."""
_MARGIN_M = 0.6
"""So much ground is drawn before the first row and behind the second."""
_EARTH_COLOUR = "#ece6da"


def spacing(summary: SiteSummary, axes: Axes) -> None:
    """Draw irradiation for each m² of collector and of land, against ground coverage."""
    slope = summary.model.slope
    axes.set_title("Irradiation against the spacing of rows" + (f",\non {slope}" if slope else ""))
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
        point = row["gcr"], row["irradiation_kwh_m2"]
        axes.annotate(
            f"{row['tilt_deg']:.0f}°",
            point,
            (0, 7),
            textcoords="offset points",
            ha="center",
            size=9,
        )
    axes.set(xlabel="Ground coverage, with the best tilt at each", ylabel="kWh/m² a year")
    axes.set_ylim(0, 1.12 * rows[0]["irradiation_kwh_m2"])
    legend_below(axes, 2)


@dataclass(frozen=True)
class _Section:
    """Two rows, seen from the side.

    Points are (x, z) in metres. The rows face left, and z is 0 under the first one's centre.
    """

    mount: Mount
    tilt_deg: float
    fall_deg: float

    @property
    def gradient(self) -> float:
        return float(np.tan(np.radians(self.fall_deg)))

    @property
    def slant(self) -> Array:
        """The vector from a plane's lower edge to its upper one."""
        tilt = np.radians(self.tilt_deg)
        return self.mount.width_m * np.array([np.cos(tilt), np.sin(tilt)])

    @property
    def lower_edge(self) -> Array:
        return np.array([0, self.mount.height_m - self.slant[1] / 2])

    @property
    def step(self) -> Array:
        """The vector from the first row to the second."""
        return (self.mount.pitch_m or 0) * np.array([1, self.gradient])

    def ground_z(self, x: Array | float) -> Array:
        return np.asarray((x - self.slant[0] / 2) * self.gradient)


def section(summary: SiteSummary, axes: Axes) -> None:
    """Draw two rows to scale, facing left, under the sun of the shortest day's noon."""
    if (row := summary.shown_spacing) is None:
        _no_year(axes)
        return
    mount, pitch = replace(summary.model.layout, gcr=row["gcr"]), row["pitch_m"]
    fall_deg = mount.slope.fall_toward_deg(row["azimuth_deg"]) if mount.slope else 0.0
    rows = _Section(mount, row["tilt_deg"], fall_deg)
    corners = rows.lower_edge + np.array([(0, 0), rows.slant, (2 * rows.slant[0], 0)])
    if not mount.is_paired:  # The third corner is the foot of a pair's second plane.
        corners = corners[:2]
    for outline in (corners, corners + rows.step):
        axes.plot(*outline.T, color=BLUE, lw=4, solid_capstyle="butt", zorder=3)
        for x, z in (outline[1:] + outline[:-1]) / 2:
            axes.plot([x, x], [rows.ground_z(x), z], color=GREY, lw=1.5)
    ends = np.array([-_MARGIN_M, pitch + corners[-1, 0] + _MARGIN_M])
    ground = rows.ground_z(ends)
    axes.plot(ends, ground, color=BLACK, lw=1)
    lowest = ground.min()
    highest = max(corners[1, 1] + max(rows.step[1], 0) + 0.25 * pitch, ground.max())
    axes.set(xlim=ends, ylim=(lowest - 0.2 * pitch, highest), aspect="equal", xticks=[])
    sun_words = _winter_sun(axes, rows, row["azimuth_deg"], summary.target.latitude)

    arrow_z, distance = lowest - 0.07 * pitch, f"{pitch:.2f} m"
    title = f"Rows at {row['tilt_deg']:.0f}°, covering {row['gcr']:.0%} of the ground"
    if mount.slope:
        axes.fill_between(ends, ground, lowest, color=_EARTH_COLOUR, lw=0)
        distance += f" level, {row['ground_pitch_m']:.2f} m along the ground"
        title += f",\non {mount.slope}"
    axes.annotate("", (0, arrow_z), (pitch, arrow_z), arrowprops={"arrowstyle": "<->"})
    label_x, align = (0, "left") if mount.slope else (pitch / 2, "center")
    axes.text(label_x, lowest - 0.1 * pitch, distance, ha=align, va="top")
    axes.set_title(title)
    axes.set(xlabel=f"← {row['facing']}.  {sun_words}.", ylabel="Height (m)")
    axes.set_yticks([tick for tick in axes.get_yticks() if lowest <= tick <= highest])
    axes.spines["bottom"].set_visible(False)
    axes.grid(visible=False)


def _winter_sun(axes: Axes, rows: _Section, azimuth_deg: float, latitude_deg: float) -> str:
    """Draw the winter sun where it shines across the rows, and return words on where it is."""
    height_deg = 90 - abs(latitude_deg) - _SOLSTICE_DEG
    if rows.mount.is_paired:
        return "At noon the sun shines along the ridges"
    if height_deg <= 0:
        return "The sun does not rise on the shortest day"
    noon_azimuth_deg = 180 if latitude_deg >= 0 else 0
    off_axis = np.radians(azimuth_deg - noon_azimuth_deg)
    reach = float(np.cos(off_axis) / np.tan(np.radians(height_deg)))
    if 1 + reach * rows.gradient <= 0:
        return "The hill hides the sun at noon on the shortest day"
    _sunbeam(axes, rows, reach)
    return f"At noon on the shortest day the sun is {height_deg:.0f}° high"


def _sunbeam(axes: Axes, rows: _Section, reach: float) -> None:
    """Draw the ray that grazes one row, as far as the ground or the other row.

    A shadow moves to the right by `reach` for each metre that it drops.
    """
    ray, across_rays = np.array([reach, -1]), np.array([1, reach])
    edge, shaded_edge, inward = rows.lower_edge + rows.slant, rows.lower_edge + rows.step, 1
    if rows.tilt_deg < rows.fall_deg:  # the lower edge then stands further from the ground
        edge, shaded_edge, inward = shaded_edge, edge, -1
    row_span, step_span = rows.slant @ across_rays, rows.step @ across_rays
    if row_span > step_span:
        end = shaded_edge + inward * (1 - step_span / row_span) * rows.slant
        shade = np.array([shaded_edge, end])
        axes.plot(*shade.T, color=RED, lw=4, zorder=4, solid_capstyle="butt")
        axes.text(shaded_edge[0], shade[:, 1].min() - 0.1, "in shade", c=RED, va="top", ha="center")
    else:
        end = edge + ray * (edge[1] - rows.ground_z(edge[0])) / (1 + reach * rows.gradient)
    left, right = axes.get_xlim()
    room = abs((right if reach < 0 else left) - edge[0]) - _MARGIN_M / 3
    sun = edge - ray * min(0.7 * (axes.get_ylim()[1] - edge[1]), room / max(abs(reach), 1e-9))
    axes.plot(*np.array([sun, end]).T, "--", color=ORANGE)
    axes.plot(*sun, "o", color=ORANGE, ms=14, clip_on=False)


def _no_year(axes: Axes) -> None:
    axes.text(0.5, 0.5, "No yearly result", ha="center", va="center")
    axes.set_axis_off()
