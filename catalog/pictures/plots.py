"""Draw the plots of one site."""

import base64
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from catalog.errors import CatalogError, UsageError
from catalog.geo.compass import facing
from catalog.pictures import drawing, health, rows
from catalog.pictures.drawing import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    RED,
    SKY,
    legend_below,
    line_style,
    month_axis,
)
from catalog.pictures.site_summary import HealthRecord, SiteSummary
from catalog.planning.words import QUANTITIES, band_words, plane_words
from catalog.solar.plane.curves import TILTS_DEG, equator_azimuth_deg
from catalog.solar.search.objective import WORST_MONTH, merits
from catalog.solar.search.response import IRRADIATION, Response, turned
from catalog.solar.search.strategies import Settings
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH, FIRST_DAY_OF_MONTH
from catalog.timeseries.periods import months_named

_LOSS_LEVELS_PCT = (0, 1, 2, 5, 10, 20, 30, 50, 100)
# Each strategy keeps its line style in every plot. Two share one only if they never meet.
_STYLES = {
    "fixed": 0,
    "semiannual": 1,
    "seasonal": 2,
    "quarterly": 3,
    "best-2": 4,
    "horizontal": 4,
    "monthly": 5,
}
HEALTH = "health"
_FILLED = "filled, not measured"
_TITLE_WIDTH = 62
"""So many characters of a title fit above a single plot."""
_BAND_MARGIN_DEG = 10
"""The curve of yield against tilt starts at flat, or this far below its 99% band."""
_MONTH_EDGES = np.arange(13) - 0.5
_WHOLE_YEAR = np.ones((1, 12))


def tilt_curve(summary: SiteSummary, axes: Axes) -> None:
    """Draw the year's yield against tilt, with the best tilt and its 99% band."""
    quantity = QUANTITIES[summary.model.objective]
    axes.set_title(f"{quantity.name} against tilt")
    if (fixed := summary.fixed) is None:
        _no_year(summary, axes)
        return
    figure, curve = summary.model.figures[0], summary.yearly_curve(fixed)
    curve = curve * fixed[figure] / np.interp(fixed["tilt_deg"], TILTS_DEG, curve)
    # A plane passes flat, to face the other way, only if its azimuth is free.
    least_deg = 0
    if summary.model.azimuth is None:
        least_deg = min(fixed["band_low_deg"] - _BAND_MARGIN_DEG, 0)
    is_shown = least_deg <= TILTS_DEG
    axes.plot(TILTS_DEG[is_shown], curve[is_shown], color=BLUE)
    band = fixed["band_low_deg"], fixed["band_high_deg"]
    axes.axvspan(*band, color=SKY, alpha=0.25, lw=0, label=f"99% band: {band_words(fixed)}")
    axes.plot(fixed["tilt_deg"], fixed[figure], "o", color=RED, label=f"Best: {plane_words(fixed)}")
    axes.set_xlabel(f"Tilt toward {fixed['facing']} (°)")
    is_yearly = figure != WORST_MONTH
    axes.set_ylabel(quantity.label.replace(")", " a year)") if is_yearly else quantity.label)
    legend_below(axes, 2)


def schedule(summary: SiteSummary, axes: Axes) -> None:
    """Draw each month's best tilt, and the steps of each strategy."""
    calendar, middles = summary.calendar, FIRST_DAY_OF_MONTH + DAYS_IN_MONTH / 2
    toward_deg = _main_azimuth_deg(summary)
    axes.axhline(0, color=GREY, lw=0.8)
    for name in ("fixed", "semiannual", "seasonal", "quarterly", "best-2"):
        if name not in summary.settings:
            continue
        settings = summary.dated if name == "best-2" and summary.dated else calendar
        tilts = _tilts_by_day(settings, name, toward_deg)
        axes.step(range(365), tilts, where="post", label=name, **line_style(_STYLES[name]))
    monthly = _tilts_by_day(calendar, "monthly", toward_deg)[middles.astype(int)]
    axes.plot(middles, monthly, "o", color=BLACK, label="monthly optimum")
    _mark_filled(summary, axes, np.append(FIRST_DAY_OF_MONTH, 365))
    month_axis(axes, middles.tolist())
    axes.set(title="Best tilt through the year", xlim=(0, 365))
    past_flat = f"; below 0, {facing((toward_deg + 180) % 360)}" if (monthly < 0).any() else ""
    axes.set_ylabel(f"Tilt (°) toward {facing(toward_deg)}{past_flat}")
    legend_below(axes)


def monthly_energy(summary: SiteSummary, axes: Axes) -> None:
    """Draw each month's yield under each strategy."""
    calendar, objective = summary.calendar, summary.model.objective
    objective = "irradiation" if objective == "worst-month" else objective
    figure = summary.model.figures[0] if summary.model.is_simulated else IRRADIATION
    for number, name in enumerate(("fixed", "semiannual", "seasonal", "monthly", "horizontal")):
        values = calendar.by_group[figure][0, :, calendar.strategies.index(name)]
        if not np.isnan(values).all():
            axes.plot(values, marker="osD^v"[number], ms=4, label=name, **line_style(_STYLES[name]))
    quantity = QUANTITIES[objective]
    axes.set(title=f"{quantity.name} by month and strategy", xlim=(-0.5, 11.5))
    axes.set_ylabel(f"{quantity.unit} a month")
    _mark_filled(summary, axes, _MONTH_EDGES)
    month_axis(axes)
    legend_below(axes)


def radiation(summary: SiteSummary, axes: Axes) -> None:
    """Draw global, beam and diffuse radiation on level ground by month."""
    ghi, dhi, beam = (
        np.array([row[f"{name}_kwh_m2_day"] for row in summary.radiation.rows], float)
        for name in ("ghi", "dhi", "beam")
    )
    axes.bar(range(12), dhi, color=BLUE, label="diffuse")
    axes.bar(range(12), beam, bottom=dhi, color=ORANGE, label="beam")
    axes.plot(ghi, "o-", color=BLACK, ms=4, lw=1.2, label="global")
    is_climate = summary.origin and summary.origin.is_climate
    title = "Estimated radiation on level ground" if is_climate else "Radiation on level ground"
    axes.set(title=title, ylabel="kWh/m² a day", xlim=(-0.6, 11.6))
    filled = np.where(summary.is_filled, summary.planner.data.all_months.ghi[0], np.nan)
    if summary.is_filled.any():
        axes.bar(range(12), filled, color="none", edgecolor=GREY, hatch="//", label=_FILLED)
    axes.set_ylim(0, 1.08 * np.nanmax([*ghi, *filled, 0.1]))
    month_axis(axes)
    legend_below(axes)


def loss_map(summary: SiteSummary, axes: Axes) -> None:
    """Draw the loss against the best plane at each tilt and azimuth."""
    axes.set_title("Loss by tilt and azimuth")
    if summary.model.slope:
        axes.text(0.5, 0.5, "No map: on a slope, rows face only up or down it", ha="center")
        axes.set_axis_off()
        return
    if (fixed := summary.fixed) is None:
        _no_year(summary, axes)
        return
    azimuth_deg = equator_azimuth_deg(summary.target.latitude) + np.arange(-180, 181, 2.0)
    merit = _yearly_map(summary, summary.planner.all_around(), azimuth_deg)
    loss_pct = 100 * (1 - ratio(merit, np.array(merit.max()))).T
    grid = azimuth_deg, TILTS_DEG[90:], loss_pct
    shades = colormaps["cividis_r"](np.linspace(0, 0.9, len(_LOSS_LEVELS_PCT) - 1))
    bands = axes.contourf(*grid, _LOSS_LEVELS_PCT, colors=shades)
    axes.contour(*grid, _LOSS_LEVELS_PCT[1:], colors="white", linewidths=0.6)
    axes.figure.colorbar(bands, ax=axes, label="Loss against the best plane (%)")
    at_deg = (fixed["azimuth_deg"] - azimuth_deg[0]) % 360 + azimuth_deg[0]
    label = f"Recommended: {plane_words(fixed)}"
    axes.plot(at_deg, fixed["tilt_deg"], "o", color=RED, mec="white", label=label, clip_on=False)
    ticks = azimuth_deg[::45]
    axes.set_xticks(ticks, [f"{facing(tick % 360)} {tick % 360:.0f}" for tick in ticks])
    axes.set(xlabel="Azimuth (°)", ylabel="Tilt (°)")
    axes.grid(visible=False)
    legend_below(axes)


PLOTS: dict[str, Callable[[SiteSummary, Axes], None]] = {
    "tilt": tilt_curve,
    "schedule": schedule,
    "energy": monthly_energy,
    "radiation": radiation,
    "map": loss_map,
}
ROW_PLOTS = {"spacing": rows.spacing, "rows": rows.section}
"""These are drawn only where they are asked for, and in the report."""


def checked_kinds(kinds: Sequence[str]) -> Sequence[str]:
    """Return the kinds of plot to draw, with "all" spelled out. Refuse unknown ones."""
    if HEALTH in kinds and set(kinds) != {HEALTH}:
        raise UsageError("--kind health fills a picture by itself. Ask for the others apart.")
    if unknown := [kind for kind in kinds if kind not in (*PLOTS, *ROW_PLOTS, "all", HEALTH)]:
        choices = ", ".join([*PLOTS, *ROW_PLOTS, "all", HEALTH])
        raise UsageError(f'There is no plot "{unknown[0]}". Choose from {choices}.')
    named = [kind for kind in kinds if kind != "all"]
    if kinds and "all" not in kinds:
        return kinds
    return list(dict.fromkeys([*PLOTS, *named]))


def plot_image(summary: SiteSummary, kinds: Sequence[str], image_format: str) -> bytes:
    """Return one image of those kinds of plot, titled with the site and its data."""
    target, exposure = summary.target, summary.planner.exposure
    title = f"{target.name[:36]} ({target.dataset[:20]}, {exposure.sky} sky"
    is_only_of_rows = set(kinds) <= ROW_PLOTS.keys()  # Those plots state their own mount.
    title += ")" if is_only_of_rows else f", {summary.model.mount})"
    if origin := summary.origin:
        lead = "Estimated, not measured: from" if origin.is_climate else "From"
        title += "\n" + textwrap.shorten(f"{lead} {origin.about}", _TITLE_WIDTH, placeholder="…")
    if filled_mask := summary.planner.data.filled_month_mask:
        title += f"\nFilled, not measured: {months_named(filled_mask)}"
    panels = [partial((PLOTS | ROW_PLOTS)[kind], summary) for kind in kinds]
    return drawing.image(panels, image_format, title)


def health_image(record: HealthRecord, image_format: str) -> bytes:
    """Return the image of a station's record. Refuse data with no hourly or daily values."""
    target = record.target
    if record.hours is None:
        raise CatalogError(
            f'{target.site}: "{target.dataset}" has no hourly or daily values to draw. --dataset '
            "names another."
        )
    title = f"{target.name[:36]} ({target.dataset[:20]}): {target.health or 'not examined'}"
    return drawing.image(
        health.panels(record.hours, record.findings), image_format, title, wide=True
    )


def embedded_health(record: HealthRecord | None) -> str | None:
    """Return the record's image as a data URL, or None if there is nothing to show.

    It is drawn for measurements, and for other data in which something was found.
    """
    if not (record and record.hours and (record.target.kind == "measured" or record.findings)):
        return None
    return f"data:image/png;base64,{base64.b64encode(health_image(record, 'png')).decode()}"


def embedded_images(summary: SiteSummary, kinds: Iterable[str] = PLOTS) -> dict[str, str]:
    """Return each kind of plot as a data URL that holds its SVG."""
    encoded = {kind: base64.b64encode(plot_image(summary, [kind], "svg")) for kind in kinds}
    return {kind: f"data:image/svg+xml;base64,{svg.decode()}" for kind, svg in encoded.items()}


def _mark_filled(summary: SiteSummary, axes: Axes, month_edges: Array) -> None:
    """Hatch the months that are filled from elsewhere. Only the first enters the legend."""
    for number, month in enumerate(np.flatnonzero(summary.is_filled)):
        span, label = month_edges[month : month + 2], None if number else _FILLED
        axes.axvspan(*span, fc="none", ec="#c4c4c4", hatch="//", lw=0, zorder=0, label=label)


def _yearly_map(summary: SiteSummary, all_around: Response, azimuth_deg: Array) -> Array:
    """Return the year's merit by azimuth and by tilt, from flat to upright."""
    by_azimuth = merits(all_around, summary.planner.aim, _WHOLE_YEAR)[..., 90:]
    return turned(by_azimuth, azimuth_deg[None, :, None])[0]


def _main_azimuth_deg(summary: SiteSummary) -> float:
    """Return the azimuth toward which a tilt counts as positive."""
    if isinstance(summary.model.azimuth, float):
        return summary.model.azimuth
    return float(equator_azimuth_deg(summary.target.latitude))


def _tilts_by_day(settings: Settings, strategy: str, toward_deg: float) -> Array:
    """Return each day's tilt, negative where the plane faces away from that azimuth."""
    tilts = np.full(365, np.nan)
    faces_away = np.cos(np.radians(settings.azimuth_deg[0] - toward_deg)) < 0
    signed = np.where(faces_away, -settings.tilt_deg[0], settings.tilt_deg[0])
    for (name, period), tilt in zip(settings.periods, signed, strict=True):
        if name == strategy:
            tilts[list(period.days)] = tilt
    return tilts


def _no_year(summary: SiteSummary, axes: Axes) -> None:
    """Say, in place of a plot, why there is no result for the whole year."""
    lacking = months_named(summary.planner.data.missing_month_mask)
    cause = f"too little data for\n{lacking}" if lacking else "no light"
    axes.text(0.5, 0.5, f"No yearly result: {cause}", ha="center", va="center")
    axes.set_axis_off()
