"""Simulates a flat-plate collector (Hottel-Whillier) on a mixed tank, with a heater after it."""

import math
from collections.abc import Sequence

import numpy as np

from catalog.assumptions.heater import Heater
from catalog.planning.objectives.optics import transmitted_w_m2
from catalog.solar.plane.samples import PlaneLight
from catalog.timeseries.arrays import Array

WATER_KWH_L_K = 4.182 / 3600
FIGURES = ("useful_kwh", "delivered_kwh", "dumped_kwh", "tank_loss_kwh")
_WARM_UP_HOURS = 21 * 24
"""The last so many hours are also run before the first, to give the tank its starting heat."""
_STRETCH_HOURS = 14 * 24
"""The hours are cut into stretches of this length, which are simulated side by side."""
_SETTLED_K = 1e-6
"""Each stretch must start within this of the temperature at which the one before it ends."""


def hot_water_yields(
    light: PlaneLight | Sequence[PlaneLight],
    air_c: Array,
    heater: Heater,
    mains_c: float,
    first_hour: float,
) -> dict[str, Array]:
    """Return the system's heat flows in kWh, by plane and hour.

    The hours make whole days, and each day's first is centred on the local time `first_hour`.

    The tank starts as the last weeks leave it, so that it ends with the heat it began with.
    A tank that holds several weeks' load may end a few kelvin off.
    """

    def modifier(angle_deg: Array) -> Array:
        """Return the incidence angle modifier, after Duffie and Beckman, eq. 6.17.9."""
        secant = 1 / np.maximum(np.cos(np.radians(angle_deg)), 1e-6)
        return np.maximum(1 - heater.incidence_b0 * (secant - 1), 0)

    planes = [light] if isinstance(light, PlaneLight) else light
    passed_w_m2 = np.mean([transmitted_w_m2(plane, modifier) for plane in planes], axis=0)
    absorbed_kwh = heater.area_m2 * heater.optical * passed_w_m2.T / 1000
    room_c = air_c if heater.room_c is None else np.full(len(air_c), heater.room_c)
    weights = np.interp(first_hour + np.arange(24), np.arange(24) + 0.5, heater.profile, period=24)
    draw_l = heater.load_l_day * weights / weights.sum()
    warm_up = min(_WARM_UP_HOURS, len(air_c))

    def prepared(by_hour: Array) -> Array:
        return _in_stretches(np.concatenate([by_hour[-warm_up:], by_hour]))

    absorbed_kwh = prepared(absorbed_kwh)
    flows_kwh = _simulate(heater, mains_c, draw_l, absorbed_kwh, prepared(air_c), prepared(room_c))
    in_order = flows_kwh.transpose(0, 3, 2, 1).reshape(len(FIGURES), len(passed_w_m2), -1)
    flows = dict(zip(FIGURES, in_order[..., warm_up : warm_up + len(air_c)], strict=True))
    load_kwh = np.resize(draw_l, len(air_c)) * WATER_KWH_L_K * max(heater.hot_c - mains_c, 0)
    return flows | {"auxiliary_kwh": load_kwh - flows["delivered_kwh"]}


def _in_stretches(by_hour: Array) -> Array:
    """Reshape to the axes hour within a stretch, stretch and plane, padding the last stretch."""
    columns = by_hour.reshape(len(by_hour), -1)
    padded = np.pad(columns, ((0, -len(columns) % _STRETCH_HOURS), (0, 0)))
    stretches = padded.reshape(-1, _STRETCH_HOURS, columns.shape[1])
    return np.ascontiguousarray(stretches.swapaxes(0, 1))


def _simulate(
    heater: Heater, mains_c: float, draw_l: Array, absorbed_kwh: Array, air_c: Array, room_c: Array
) -> Array:
    """Return `FIGURES` in kWh, by figure, hour within a stretch, stretch and plane.

    A step costs much the same for one stretch as for many, and a tank soon forgets how it began. So
    all are run side by side, and then again, each from where the one before it ended, until those
    ends hold still: mostly twice, and at worst once for each stretch.

    Each hour collects, dumps, draws and cools in that order, each by its exact exponential, so that
    no size of tank makes the steps overshoot. Until the end, heat is counted in kelvin of the tank.
    """
    capacity_kwh_k = heater.tank_l * WATER_KWH_L_K
    collector_kwh_k = heater.area_m2 * heater.loss_w_m2k / 1000
    warming = collector_kwh_k / capacity_kwh_k
    # The collector gains less as the tank warms. This is the hour's mean gain over its initial one.
    kept = -math.expm1(-warming) / warming if warming else 1.0
    cooling = -math.expm1(-heater.tank_loss_w_k / 1000 / capacity_kwh_k)
    heating_k = (absorbed_kwh + collector_kwh_k * air_c) * (kept / capacity_kwh_k)
    is_lit = absorbed_kwh.max(axis=2) > 0
    heating_k[~is_lit] = -np.inf  # the pump stays off at night, however warm the air
    tankfuls = np.resize(draw_l / heater.tank_l, _STRETCH_HOURS)
    load_k = tankfuls * max(heater.hot_c - mains_c, 0)
    hours = list(enumerate(zip(is_lit.any(axis=1).tolist(), load_k.tolist(), strict=True)))
    flows_k = np.zeros((len(FIGURES), *absorbed_kwh.shape))
    useful, delivered, dumped, lost = flows_k
    first_c = np.full(absorbed_kwh.shape[1:], mains_c, float)
    stretch_count = len(first_c)
    for _ in range(stretch_count):
        tank_c = first_c.copy()
        for hour, (has_sun, load) in hours:
            if has_sun:  # the pump runs only while the collector gains
                tank_c += np.maximum(heating_k[hour] - warming * kept * tank_c, 0, out=useful[hour])
                tank_c -= np.maximum(tank_c - heater.most_c, 0, out=dumped[hour])
            if load:  # a valve mixes water that is too hot with mains water, until it no longer is
                valve_k = np.minimum(np.maximum(tank_c - heater.hot_c, 0), load)
                exchanged = -np.expm1((valve_k / load - 1) * tankfuls[hour])
                delivered[hour] = valve_k + np.maximum(tank_c - valve_k - mains_c, 0) * exchanged
                tank_c -= delivered[hour]
            tank_c -= np.multiply(tank_c - room_c[hour], cooling, out=lost[hour])
        if np.abs(first_c[1:] - tank_c[:-1]).max(initial=0) < _SETTLED_K:
            break
        first_c[1:] = tank_c[:-1]
    return flows_k * capacity_kwh_k
