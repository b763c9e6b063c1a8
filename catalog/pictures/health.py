"""Draw a station's record, before automatic corrections, so that a fault shows at a glance."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.axes import Axes

from catalog.geo.compass import facing
from catalog.pictures.drawing import BLACK, BLUE, GREY, ORANGE, PINK, RED, Panel, legend_below
from catalog.quality.diagnosis.evidence import HIGH_SUN, ExaminedHours, upper
from catalog.quality.diagnosis.sky_path import AZIMUTH_STEP_DEG, ELEVATION_STEP_DEG, Cells
from catalog.quality.findings import NOTE, STILL_IN, Finding
from catalog.solar.sun.position import ephemeris, equation_of_time_s, sunset_hour_angle_rad
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S, solar_offset_s
from catalog.yardstick.expectation import CLEAR_DAYS, CLEAR_HOURS

_MOST_SHARE = 1.6
"""The plots end at this share of a clear sky. A higher value is drawn at that edge."""
_MOST_LABELS = 6
"""Only so many findings, the longest, are named in a plot, since more would overlap."""
_ENVELOPE_STEP_DAYS, _LONG_ENVELOPE_STEP_DAYS = 14, 60
_BRIGHTEST_W_M2 = 1100
"""The colour scale of GHI ends here."""
_MOST_TINTED_SHARE = 0.9
"""A finding over more of the record is not tinted, since that would single out nothing."""
_LATE_SHARE = 0.8
"""A finding that starts later in the record has its label at its right end, to keep it in view."""
_LONG_RECORD_DAYS = 1000
"""So many days crowd the plot, so they get smaller dots and an envelope of longer steps."""
_LEAST_ENVELOPE_DAYS = 7
"""A step of the envelope needs half a fortnight of data, since fewer days may all be cloudy."""
_KINDS_ON_THE_PATH = ("tilted", "shaded", "position")
"""These kinds of finding show along the sun's path, and are named in that panel."""
_DARK_GREEN, _MISSING = "#007a59", "#d9d9d9"


def panels(hours: ExaminedHours, findings: Sequence[Finding]) -> list[Panel]:
    """Return the panels of a record's picture. Daily data have only `through_time`."""
    marked = [finding for finding in findings if finding.severity != NOTE]
    painters = (through_time,) if hours.is_daily else (day_by_hour, through_time, over_the_path)
    return [partial(panel, hours, marked) for panel in painters]


def day_by_hour(hours: ExaminedHours, findings: Sequence[Finding], axes: Axes) -> None:
    """Draw GHI by day and hour of solar time, with lines for sunrise and sunset."""
    latitude, longitude = np.radians(hours.position[0]), hours.position[1]
    days, records = np.arange(hours.days[0], hours.days[-1] + 1), hours.records
    solar_s = records.solar_middle_s(longitude) % DAY_S
    picture = np.full((24, len(days)), np.nan)
    picture[solar_s // HOUR_S, hours.day - days[0]] = records.ghi
    # The records' hours need not begin on a whole hour of solar time, so the picture is shifted.
    shift_h = np.median(solar_s % HOUR_S) / HOUR_S - 0.5
    # On a scale of square roots, faint light at night shows too.
    image = axes.imshow(
        np.sqrt(picture.clip(0)),
        colormaps["magma"].with_extremes(bad=_MISSING),
        vmin=0,
        vmax=_BRIGHTEST_W_M2**0.5,
        aspect="auto",
        origin="lower",
        interpolation="nearest",
        extent=(days[0], days[-1] + 1, shift_h, 24 + shift_h),
    )
    bar = axes.figure.colorbar(image, ax=axes, label="GHI (W/m²); grey is missing", pad=0.01)
    ticks = [0, 25, 100, 300, 600, 1000]
    bar.set_ticks(np.sqrt(ticks).tolist(), labels=list(map(str, ticks)))
    noon_s = days * DAY_S + DAY_S // 2 - solar_offset_s(longitude)
    sun = ephemeris(noon_s, np.zeros(1))
    sunset_rad = sunset_hour_angle_rad(
        np.sin(latitude) * sun.sin_declination, np.cos(latitude) * sun.cos_declination
    )
    half_day_h = sunset_rad * 12 / np.pi
    noon_h = 12 - equation_of_time_s(noon_s) / HOUR_S
    axes.plot(
        days + 0.5,
        np.transpose([noon_h - half_day_h, noon_h + half_day_h]),
        color="#4de1ff",
        lw=1.1,
    )
    axes.set(title="The record, with sunrise and sunset", ylabel="Mean solar time (h)")
    axes.set(ylim=(0, 24), yticks=range(0, 25, 6))
    axes.grid(visible=False)
    _date_axis(hours, findings, axes, is_dark=True)


def through_time(hours: ExaminedHours, findings: Sequence[Finding], axes: Axes) -> None:
    """Draw each day's share of a clear sky, and the envelope of the clearest days."""
    days, level = hours.days + 0.5, hours.level.clip(0, _MOST_SHARE)
    is_long = len(days) >= _LONG_RECORD_DAYS
    size = 2 if is_long else 9
    label = "Each day" if hours.is_daily else "Each day's second clearest hour"
    axes.scatter(days, level, size, BLUE, alpha=0.55, lw=0, label=label, clip_on=False)
    step_days = _LONG_ENVELOPE_STEP_DAYS if is_long else _ENVELOPE_STEP_DAYS
    step_of_day = (hours.days - hours.days[0]) // step_days
    envelope = np.full((step_of_day[-1] + 1, 2), np.nan)
    for indices in np.split(np.arange(len(days)), np.flatnonzero(np.diff(step_of_day)) + 1):
        if len(indices) >= _LEAST_ENVELOPE_DAYS:
            envelope[step_of_day[indices[0]]] = days[indices].mean(), upper(level[indices])
    axes.plot(*envelope.T, color=BLACK, lw=1.4, label="The clearest days")
    if not hours.is_daily and hours.has_parts.any():
        beam = hours.records.dni * hours.sun.up * (hours.sun.up > HIGH_SUN)
        share = np.fmax.reduceat(ratio(beam, hours.clear, np.nan), hours.day_starts)
        axes.scatter(
            days,
            share.clip(0, _MOST_SHARE),
            size,
            ORANGE,
            marker="x",
            lw=0.6,
            label="The beam alone",
        )
        parts, ghi = (
            hours.by_day(irradiance * hours.has_parts * (hours.sun.up > HIGH_SUN))
            for irradiance in (beam + hours.records.dhi, hours.records.ghi)
        )
        closure = ratio(parts, ghi, np.nan).clip(0, _MOST_SHARE)
        axes.scatter(
            days, closure, size, PINK, marker="_", lw=0.9, label="Beam plus diffuse, over GHI"
        )
    axes.axhline(1, color=GREY, lw=0.8)
    sound_range = CLEAR_DAYS if hours.is_daily else CLEAR_HOURS
    axes.axhspan(*sound_range, color=GREY, alpha=0.12, lw=0, label="Sound clear days")
    axes.set(title="Clear skies through time", ylabel="Share of this place's clear sky")
    axes.set_ylim(-0.03, _MOST_SHARE)
    _date_axis(hours, findings, axes, is_dark=False)
    legend_below(axes, 4)


def over_the_path(hours: ExaminedHours, findings: Sequence[Finding], axes: Axes) -> None:
    """Draw the clearest hours' share by the sun's azimuth and height, with any horizon found."""
    cells, columns = Cells.of(hours, lowest_deg=4, least_hours=4), 360 // AZIMUTH_STEP_DEG
    picture = np.full((90 // ELEVATION_STEP_DEG + 1) * columns, np.nan)
    picture[cells.number] = cells.share
    first_deg = 0 if hours.position[0] >= 0 else -180  # the equator's side in the middle
    picture = np.roll(picture.reshape(-1, columns), -first_deg // AZIMUTH_STEP_DEG, axis=1)
    extent = first_deg, first_deg + 360, 0, len(picture) * ELEVATION_STEP_DEG
    image = axes.imshow(
        picture,
        "RdBu_r",
        vmin=0.4,
        vmax=1.6,
        aspect="auto",
        origin="lower",
        extent=extent,
        interpolation="nearest",
    )
    axes.figure.colorbar(image, ax=axes, label="Clearest hours' share", pad=0.01, extend="both")
    axes.set_facecolor(_MISSING)
    for finding in findings:
        if finding.horizon:
            azimuth, height = _horizon_from(first_deg, np.array(finding.horizon))
            axes.step(azimuth, height, where="mid", color=BLACK, lw=1.6)
    if kinds := dict.fromkeys(
        finding.kind for finding in findings if finding.kind in _KINDS_ON_THE_PATH
    ):
        axes.text(0.01, 0.97, ", ".join(kinds), va="top", transform=axes.transAxes, **_label(RED))
    ticks = np.arange(first_deg, first_deg + 361, 45)
    axes.set_xticks(ticks, [facing(tick % 360) or "" for tick in ticks.tolist()])
    axes.set(title="Clear skies along the sun's path", ylabel="The sun's height (°)", ylim=(0, 90))
    axes.grid(visible=False)


def _horizon_from(first_deg: int, horizon: Array) -> Array:
    """Return a horizon's azimuths and heights, in order along an axis that starts at that angle."""
    azimuth = (horizon[:, 0] - first_deg) % 360 + first_deg
    return np.array([azimuth, horizon[:, 1]])[:, azimuth.argsort()]


def _date_axis(
    hours: ExaminedHours, findings: Sequence[Finding], axes: Axes, *, is_dark: bool
) -> None:
    """Draw the dates, and a bar over each finding's days: red if it is still in the data."""
    locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axes.set_xlim(hours.days[0], hours.days[-1] + 1)
    record_days = np.ptp(hours.days)
    longest_first = sorted(findings, key=lambda finding: finding.first_day - finding.last_day)
    for number, finding in enumerate(longest_first):
        colour = RED if finding.handled == STILL_IN else _DARK_GREEN
        start, end = finding.first_day, finding.last_day + 1
        top = 0.985 - 0.11 * (number % 2)  # The bars take two heights in turn.
        axes.axvspan(start, end, top - 0.02, top, color=colour, lw=0.8)
        if not is_dark and end - start < _MOST_TINTED_SHARE * record_days:
            axes.axvspan(start, end, color=colour, alpha=0.1, lw=0)
        if number < _MOST_LABELS:
            is_late = start > hours.days[0] + _LATE_SHARE * record_days
            side = {"ha": "right" if is_late else "left", "va": "top"}
            style: Any = _label(colour) | side | {"transform": axes.get_xaxis_transform()}
            text = f"{finding.kind}: {finding.handled}"
            axes.text(end if is_late else start, top - 0.03, text, **style)


def _label(colour: str) -> dict[str, Any]:
    """Return the style of a finding's label: bold, on a white ground."""
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1.2, "alpha": 0.9}
    return {"color": colour, "fontsize": 9, "fontweight": "bold", "bbox": box}
