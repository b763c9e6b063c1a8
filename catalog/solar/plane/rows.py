"""Shade and view factors of long rows, worked out in their cross-section.

There the sun has only a profile angle: from the zenith, positive on the side that a positive tilt
faces. What a face gets of each part of the light depends on that angle and the tilt alone, so it
is worked out once for a mount. The model is that of Anderson, Jensen and Hansen (ANTS-2D, 2026).

Lengths are in metres. `x` runs along the ground toward the side that a positive tilt faces, and
`z` is up. The ground from one row to the next is cut into strips, each with its own shadow.

Rows on a slope are rows on level ground, seen with the head inclined: profile angles are then from
the ground's normal, and widths and heights along and across the ground.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from catalog.assumptions.mount import Mount
from catalog.solar.plane.curves import TILTS_DEG
from catalog.timeseries.arrays import Array

PROFILES_DEG = TILTS_DEG
_STRIPS = 20
_POINTS_ON_A_FACE = 6
_VIEW_REACH_IN_HEIGHTS = 6
"""A face's view of the ground is worked out strip by strip to about this distance."""
_LONE_PITCH_IN_HEIGHTS = 60
"""With neighbours so far off, a plane has only its own shadow."""
_LEAST_CLEARANCE_M = 0.005
"""A plane that is steeper than it can stand is raised until its lower edge is this high."""
_MOST_PROFILE_DEG = 89.5
"""It keeps the shadows of a sun at the horizon finite."""


@dataclass(frozen=True)
class Face:
    """The tables of a collector's front or back, by signed tilt.

    `sky` is its view factor to the sky. The others are what the ground reflects onto it for each
    unit of albedo: `from_dome` as a share of the dome's light, and `from_beam` as a share of the
    beam on the ground. `from_beam` is by profile angle and tilt.
    """

    sky: Array
    from_dome: Array
    from_beam: Array


def lit_share(mount: Mount, facing: Array, on_ground: Array) -> Array:
    """Return a face's sunlit share, from the cosines of the sun on it and on the ground.

    A row can take no more of the beam than passes between it and the next.
    """
    if mount.pitch_m is None:
        return np.ones_like(facing)
    pitch_m = mount.pitch_m / _cos_fall(mount)
    return np.minimum(on_ground * (pitch_m / mount.width_m) / np.maximum(facing, 1e-9), 1)


@lru_cache(maxsize=32)
def faces(mount: Mount, fall_deg: float = 0.0) -> tuple[Face, Face]:
    """Return the front and the back; of a pair, those of the plane with a positive tilt.

    `fall_deg` is the mount's slope toward the side that a positive tilt faces.
    """
    if not (mount.slope and mount.gcr):
        return _level_faces(mount)
    cos_fall = _cos_fall(mount)
    front, back = _level_faces(
        replace(mount, gcr=mount.gcr * cos_fall, height_m=mount.height_m * cos_fall)
    )
    return _inclined(front, back, fall_deg), _inclined(back, front, fall_deg)


def _cos_fall(mount: Mount) -> float:
    return math.cos(math.radians(mount.slope.fall_deg)) if mount.slope else 1.0


def _inclined(face: Face, other: Face, fall_deg: float) -> Face:
    """Return the face's tables on a slope, by tilt from level.

    Past upright to the ground, a face stands as the `other` one does.
    """
    whole_deg, part = divmod(-fall_deg, 1)
    column = (TILTS_DEG + 180 + whole_deg).astype(np.intp)

    def shifted(table: Array, beyond: Array) -> Array:
        full_circle = np.concatenate([beyond[..., 90:-1], table, beyond[..., 1:91]], axis=-1)
        return (1 - part) * full_circle[..., column] + part * full_circle[..., column + 1]

    return Face(
        sky=shifted(face.sky, other.sky),
        from_dome=shifted(face.from_dome, other.from_dome),
        from_beam=shifted(face.from_beam, other.from_beam),
    )


def _level_faces(mount: Mount) -> tuple[Face, Face]:
    """Return the front and the back on level ground. Negative tilts mirror positive ones."""
    tilt, width = np.radians(np.arange(91.0)), mount.width_m
    pitch = mount.pitch_m or _LONE_PITCH_IN_HEIGHTS * max(mount.height_m, width)
    run, rise = width * np.cos(tilt), width * np.sin(tilt)
    low_z = np.maximum(mount.height_m - rise / 2, _LEAST_CLEARANCE_M)
    top_x = 0 * run if mount.is_paired else -run / 2
    low_x = top_x + run
    edges = _strip_edges(pitch, mount.height_m)
    corners = [(top_x, low_z + rise), (low_x, low_z)]
    if mount.is_paired:
        corners.append((-low_x, low_z))
    lit = _lit_ground(corners, edges, pitch)
    # A strip sees the sky in the directions from which the sun would light it.
    weights = np.cos(np.radians(PROFILES_DEG))
    open_sky = np.einsum("tps,p->ts", lit, (weights / weights.sum()).astype(np.float32))

    along = (np.arange(_POINTS_ON_A_FACE) + 0.5) / _POINTS_ON_A_FACE
    x = top_x[:, None] + run[:, None] * along
    above_edge = rise[:, None] * (1 - along)
    if mount.is_paired:
        ahead_x, behind_x = pitch - low_x, -low_x
    else:
        ahead_x, behind_x = low_x + pitch, low_x - pitch
    front_and_back = []
    for side, blocking_x in ((1, ahead_x), (-1, behind_x)):
        # The ground shows between the face's own plane and the lower edge of what stands opposite.
        grazing = np.arctan2(above_edge, blocking_x[:, None] - x)
        view = _views_of_strips(tilt, side, grazing, x, above_edge + low_z[:, None], edges, pitch)
        sky = (1 + side * np.cos(tilt)) / 2
        if mount.gcr:  # Hottel's crossed strings
            sky = (width + pitch - np.hypot(pitch - side * run, rise)) / (2 * width)
        if mount.is_paired and side < 0:  # the other plane hides the sky from the back
            sky *= 0
        from_beam = np.einsum("tps,ts->pt", lit, view.astype(np.float32))
        front_and_back.append(
            Face(
                sky=_both_ways(sky),
                from_dome=_both_ways((view * open_sky).sum(axis=1)),
                from_beam=np.hstack([from_beam[::-1, :0:-1], from_beam]),
            )
        )
    front, back = front_and_back
    return front, back


def _both_ways(by_tilt: Array) -> Array:
    """Mirror values at 0° to 90° onto the signed tilts."""
    return np.concatenate([by_tilt[:0:-1], by_tilt])


def _strip_edges(pitch: float, height: float) -> Array:
    """Return the edges of the strips in one pitch of ground, which is cut finest under the row."""
    reach = np.arcsinh(pitch / 2 / height)
    return height * np.sinh(np.linspace(-reach, reach, _STRIPS + 1))


def _lit_ground(corners: list[tuple[Array, Array]], edges: Array, pitch: float) -> Array:
    """Return the ground's sunlit share, by tilt, profile angle and strip."""
    slope = np.tan(np.radians(PROFILES_DEG.clip(-_MOST_PROFILE_DEG, _MOST_PROFILE_DEG)))
    shadows = np.array([x[:, None] - z[:, None] * slope for x, z in corners])
    start, length = shadows.min(axis=0) % pitch, np.minimum(np.ptp(shadows, axis=0), pitch)
    from_start = (edges - start[..., None]).astype(np.float32)
    periods, length = np.floor(from_start / pitch), length[..., None].astype(np.float32)
    # The shadow repeats with each row. This is the length of shade up to each edge.
    shaded = periods * length + np.minimum(from_start - periods * pitch, length)
    return (1 - np.diff(shaded) / np.diff(edges).astype(np.float32)).clip(0, 1)


def _views_of_strips(
    tilt: Array, side: int, grazing: Array, x: Array, z: Array, edges: Array, pitch: float
) -> Array:
    """Return a face's view factors to the ground, by tilt and strip.

    `x` and `z` are points on the face. The little that lies beyond the nearest rows is spread
    evenly.
    """
    tilt, grazing, x, z = (values.astype(np.float32) for values in (tilt[:, None], grazing, x, z))
    rows_each_way = int(_VIEW_REACH_IN_HEIGHTS * z.max() / pitch + 0.5)
    rows = np.arange(-rows_each_way, rows_each_way + 1)
    ground = (pitch * rows[:, None] + edges).astype(np.float32)
    down = np.arctan2(z[..., None, None], ground - x[..., None, None])
    least, most = (grazing, tilt) if side > 0 else (tilt, grazing)
    in_view = np.clip(down, least[..., None, None], most[..., None, None])
    view_to_edge = np.cos(in_view - tilt[..., None, None]) / 2
    near = np.abs(np.diff(view_to_edge)).sum(axis=2).mean(axis=1)
    whole = ((1 - np.cos(grazing - tilt)) / 2).mean(axis=1)
    return near + (whole - near.sum(axis=1))[:, None] * np.diff(edges) / pitch
