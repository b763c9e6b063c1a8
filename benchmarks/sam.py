"""Compares PV and hot water at Greensboro with NREL's System Advisor Model."""

from collections.abc import Iterator

import numpy as np
from PySAM import Pvsamv1, Pvwattsv8, Swh

import catalog
from benchmarks import peer
from benchmarks.measuring import Figure

TILTS_DEG = np.arange(24, 49)
MAINS_C = 15


def run() -> Iterator[Figure]:
    with catalog.open(":memory:") as archive:
        archive.ingest(peer.GREENSBORO_TMY3)
        yield from _pv(archive)
        yield from _rows(archive)
        yield from _hot_water(archive)


def _pv(archive: catalog.Catalog) -> Iterator[Figure]:
    sam = Pvwattsv8.default("PVWattsNone")
    sam.SolarResource.assign(
        {"solar_resource_file": str(peer.GREENSBORO_TMY3), "use_wf_albedo": 0, "albedo": [0.2] * 12}
    )
    # For one plane in the open, SAM's rows stand far apart.
    sam.SystemDesign.assign({"array_type": 0, "azimuth": 180, "gcr": 0.01, "dc_ac_ratio": 1.15})
    yields = []
    for tilt in TILTS_DEG:
        sam.SystemDesign.tilt = tilt
        sam.execute()
        yields.append(sam.Outputs.kwh_per_kw)
    archive.compute(objective="pv")
    ours, best_deg = archive.optima(objective="pv").iloc[0], TILTS_DEG[np.argmax(yields)]
    detail = f"{ours.tilt_deg}° against {best_deg}°"
    yield Figure("PV tilt, ° from PVWatts", abs(ours.tilt_deg - best_deg), detail, at_most=2)
    detail = f"{ours.ac_kwh_kwp:.0f} against {max(yields):.0f} kWh/kWp"
    apart_pct = abs(100 * (ours.ac_kwh_kwp / max(yields) - 1))
    yield Figure("PV yield, % from PVWatts", apart_pct, detail, at_most=3)


def _rows(archive: catalog.Catalog) -> Iterator[Figure]:
    """Compare with SAM's detailed model of non-linear shade, on two tiers in landscape."""
    sam = Pvsamv1.default("FlatPlatePVNone")
    sam.SolarResource.assign(
        {"solar_resource_file": str(peer.GREENSBORO_TMY3), "use_wf_albedo": 0, "albedo": [0.2] * 12}
    )
    sam.Losses.assign({"en_snow_model": 0, "use_snow_weather_file": 0})
    design = sam.SystemDesign
    design.assign({"subarray1_track_mode": 0, "subarray1_azimuth": 180, "subarray1_backtrack": 0})
    per_string = design.subarray1_modules_per_string
    sam.Layout.assign(
        {"subarray1_mod_orient": 1, "subarray1_nmody": 2, "subarray1_nmodx": per_string}
    )
    sam.Shading.subarray1_shade_mode = 1
    sam.CECPerformanceModelWithModuleDatabase.cec_is_bifacial = 0

    def theirs(gcr: float, tilt: float) -> float:
        design.assign({"subarray1_gcr": gcr, "subarray1_tilt": tilt})
        sam.execute()
        return sam.Outputs.annual_dc_gross

    def ours(gcr: float, tilt: float) -> float:
        return archive.evaluate(site, tilt, objective="pv", gcr=gcr).ac_kwh_kwp.iloc[-1]

    site = archive.site_list().site[0]
    for gcr, tilt in ((0.4, 25), (0.6, 25), (0.8, 15), (0.8, 30)):
        our_pct = 100 * (1 - ours(gcr, tilt) / ours(0.1, tilt))
        their_pct = 100 * (1 - theirs(gcr, tilt) / theirs(0.1, tilt))
        detail = f"{our_pct:.1f}% against {their_pct:.1f}%"
        yield Figure(
            f"PV loss at gcr {gcr} and {tilt}°, points from SAM", abs(our_pct - their_pct), detail
        )


def _hot_water(archive: catalog.Catalog) -> Iterator[Figure]:
    """Compare with SAM's residential system, without its pipes and its heat exchanger."""
    sam = Swh.default("SolarWaterHeatingNone")
    sam.SolarResource.solar_resource_file = str(peer.GREENSBORO_TMY3)
    system = sam.SWH
    profile = np.reshape(system.scaled_draw, (365, 24)).mean(axis=0)
    system.assign({"scaled_draw": np.tile(profile, 365).tolist(), "azimuth": 180, "sky_model": 2})
    system.assign({"use_custom_mains": 1, "custom_mains": [MAINS_C] * 8760, "albedo": 0.2})
    system.assign({"hx_eff": 1, "pipe_length": 0.01})
    fractions = []
    for tilt in TILTS_DEG:
        system.tilt = tilt
        sam.execute()
        fractions.append(1 - sam.Outputs.annual_Q_aux / sam.Outputs.annual_Q_auxonly)
    diameter_m = (4 * system.V_tank / np.pi / system.tank_h2d_ratio) ** (1 / 3)
    heater = {
        "area_m2": system.area_coll * system.ncoll,
        "optical": system.FRta,
        "loss_w_m2k": system.FRUL,
        "incidence_b0": system.iam,
        "tank_l": 1000 * system.V_tank,
        "tank_loss_w_k": system.U_tank * np.pi * diameter_m**2 * (system.tank_h2d_ratio + 0.5),
        "load_l_day": profile.sum(),
        "hot_c": system.T_set,
        "most_c": system.T_tank_max,
        "mains_c": MAINS_C,
        "room_c": system.T_room,
        "profile": "/".join(map(str, profile)),
    }
    model = {"objective": "hot-water", "heater": [f"{k}={v}" for k, v in heater.items()]}
    archive.compute(**model)
    ours = archive.optima(**model).iloc[0]
    low, high = TILTS_DEG[np.array(fractions) >= max(fractions) - 0.0005][[0, -1]]
    outside_deg = max(low - ours.tilt_deg, ours.tilt_deg - high, 0)
    detail = f"{ours.tilt_deg}° against {low}° to {high}°"
    yield Figure("hot water tilt, ° outside SAM's flat top", outside_deg, detail, at_most=3)
    detail = f"{ours.solar_fraction:.3f} against {max(fractions):.3f}"
    apart = abs(ours.solar_fraction - max(fractions))
    yield Figure("solar fraction, from SAM's", apart, detail, at_most=0.07)
    spent = ours.delivered_kwh + ours.dumped_kwh + ours.tank_loss_kwh
    detail = f"{ours.useful_kwh:.1f} kWh in, {spent:.1f} out"
    yield Figure(
        "heat balance, % open", abs(100 * (spent / ours.useful_kwh - 1)), detail, at_most=0.1
    )
