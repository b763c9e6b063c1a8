"""Long rows, in their cross-section.

There the sun has only a profile angle: from the zenith, positive on the side that a positive tilt
faces. What a face gets of each part of the light depends on that angle and the tilt alone, so it
is worked out once for a mount. The model is that of Anderson, Jensen and Hansen (ANTS-2D, 2026).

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
_REACH = 6
_LONE_PITCH = 60
"""Both in heights. With neighbours so far off, a plane has only its own shadow."""


@dataclass(frozen=True)
class Face:
    """By signed tilt: its view of the sky, and what the ground gives it for each unit of albedo.

    That is `from_dome` of the sky's even light, and `from_beam`, also by profile angle, of the
    beam on the ground.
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
    """By tilt from level. Past upright to the ground, a face stands as the other one does."""
    whole_deg, part = divmod(-fall_deg, 1)
    column = (TILTS_DEG + 180 + whole_deg).astype(np.intp)

    def shifted(table: Array, beyond: Array) -> Array:
        full_turn = np.concatenate([beyond[..., 90:-1], table, beyond[..., 1:91]], axis=-1)
        return (1 - part) * full_turn[..., column] + part * full_turn[..., column + 1]

    return Face(*map(shifted, vars(face).values(), vars(other).values()))


def _level_faces(mount: Mount) -> tuple[Face, Face]:
    tilt, width = np.radians(np.arange(91.0)), mount.width_m
    pitch = mount.pitch_m or _LONE_PITCH * max(mount.height_m, width)
    run, rise = width * np.cos(tilt), width * np.sin(tilt)
    low_z = np.maximum(mount.height_m - rise / 2, 0.005)  # steeper than it can stand, it is raised
    top_x = 0 * run if mount.is_paired else -run / 2
    low_x = top_x + run
    edges = _strip_edges(pitch, mount.height_m)
    corners = [(top_x, low_z + rise), (low_x, low_z), *[(-low_x, low_z)] * mount.is_paired]
    lit = _lit_ground(corners, edges, pitch)
    weights = np.cos(np.radians(PROFILES_DEG))
    open_sky = np.einsum("tps,p->ts", lit, (weights / weights.sum()).astype(np.float32))

    along = (np.arange(_POINTS_ON_A_FACE) + 0.5) / _POINTS_ON_A_FACE
    x, above = top_x[:, None] + run[:, None] * along, rise[:, None] * (1 - along)
    ahead_x, behind_x = (
        (pitch - low_x, -low_x) if mount.is_paired else (low_x + pitch, low_x - pitch)
    )
    built = []
    for side, blocking_x in ((1, ahead_x), (-1, behind_x)):
        # The ground shows between the face's own plane and the lower edge of what stands opposite.
        grazing = np.arctan2(above, blocking_x[:, None] - x)
        view = _views_of_strips(tilt, side, grazing, x, above + low_z[:, None], edges, pitch)
        sky = (1 + side * np.cos(tilt)) / 2
        if mount.gcr:  # Hottel's crossed strings
            sky = (width + pitch - np.hypot(pitch - side * run, rise)) / (2 * width)
        sky *= side > 0 or not mount.is_paired
        from_beam = np.einsum("tps,ts->pt", lit, view.astype(np.float32))
        built.append(
            Face(
                _both_ways(sky),
                _both_ways((view * open_sky).sum(axis=1)),
                np.hstack([from_beam[::-1, :0:-1], from_beam]),
            )
        )
    return built[0], built[1]


def _both_ways(by_tilt: Array) -> Array:
    return np.concatenate([by_tilt[:0:-1], by_tilt])


def _strip_edges(pitch: float, height: float) -> Array:
    """One pitch of ground, cut finest under the row."""
    reach = np.arcsinh(pitch / 2 / height)
    return height * np.sinh(np.linspace(-reach, reach, _STRIPS + 1))


def _lit_ground(corners: list[tuple[Array, Array]], edges: Array, pitch: float) -> Array:
    """The sunlit share, by tilt, profile angle and strip."""
    slope = np.tan(np.radians(PROFILES_DEG.clip(-89.5, 89.5)))
    shadows = np.array([x[:, None] - z[:, None] * slope for x, z in corners])
    start, length = shadows.min(axis=0) % pitch, np.minimum(np.ptp(shadows, axis=0), pitch)
    from_start = (edges - start[..., None]).astype(np.float32)
    periods, length = np.floor(from_start / pitch), length[..., None].astype(np.float32)
    shaded = periods * length + np.minimum(from_start - periods * pitch, length)
    return (1 - np.diff(shaded) / np.diff(edges).astype(np.float32)).clip(0, 1)


def _views_of_strips(
    tilt: Array, side: int, grazing: Array, x: Array, z: Array, edges: Array, pitch: float
) -> Array:
    """By tilt and strip. The little that lies beyond the nearest rows is spread evenly."""
    tilt, grazing, x, z = (values.astype(np.float32) for values in (tilt[:, None], grazing, x, z))
    rows = np.arange(-(reach := int(_REACH * z.max() / pitch + 0.5)), reach + 1)
    ground = (pitch * rows[:, None] + edges).astype(np.float32)
    down = np.arctan2(z[..., None, None], ground - x[..., None, None])
    window = (angle[..., None, None] for angle in (grazing, tilt)[::side])
    seen = np.cos(np.clip(down, *window) - tilt[..., None, None]) / 2
    near = np.abs(np.diff(seen)).sum(axis=2).mean(axis=1)
    whole = ((1 - np.cos(grazing - tilt)) / 2).mean(axis=1)
    return near + (whole - near.sum(axis=1))[:, None] * np.diff(edges) / pitch
