"""Counts the simulated faults that diagnosis finds, and times what it adds to an ingest."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import catalog
from benchmarks.measuring import Figure, median_seconds
from catalog.quality.diagnosis.examination import examine
from scripts.reference_years import PVLIB_YEARS, daily_means, sound_years
from tests.quality.faults import FAULTS, Station, misplaced
from tests.samples import GREENSBORO_TMY3, REAL_FILES


def kinds(records, position) -> set[str]:
    findings = examine(records, position, "measured")
    return {finding.kind for finding in findings if finding.severity != "note"}


def run() -> Iterator[Figure]:
    years = sound_years([*PVLIB_YEARS, *sorted((REAL_FILES / "providers").glob("*"))])
    stations = list(map(Station.of, years))
    known = [kinds(station.records, station.position) for station in stations]
    daily = [
        kinds(daily_means(station.records, station.position[1]), station.position)
        for station in stations
    ]
    for label, kinds_by_station in (("hourly", known), ("daily", daily)):
        pairs = zip(stations, kinds_by_station, strict=True)
        named = {station.name: its_kinds for station, its_kinds in pairs if its_kinds}
        yield Figure(
            f"sound {label} years with a finding", len(named), f"of {len(stations)}: {named}"
        )
    swapped = {
        ("position", "swapped, 5° to 20° apart"): (misplaced, [(-7,), (5,), (-20,)]),
    }
    for (kind, size), (make, cases) in (FAULTS | swapped).items():
        hits = warned = others = 0
        for station, before in zip(stations, known, strict=True):
            for case in cases:
                made = make(station, *case)
                findings = examine(
                    *(made if kind == "position" else (made, station.position)), "measured"
                )
                warned_kinds = {finding.kind for finding in findings if finding.severity != "note"}
                hits += any(finding.kind == kind for finding in findings)
                warned += kind in warned_kinds
                others += bool(warned_kinds - before - {kind})
        detail = f"of {len(stations) * len(cases)}; {hits - warned} as notes; "
        detail += f"another kind is named in {others}"
        yield Figure(f"{kind}, {size}: found", hits, detail)
    yield _cost(
        "a station's year", REAL_FILES / "stations" / "bauchi-hourly.csv", lat=10.285, lon=9.851
    )
    yield _cost("a typical year", GREENSBORO_TMY3)


def _cost(label: str, file: Path, **flags: float) -> Figure:
    def ingest() -> None:
        with tempfile.TemporaryDirectory() as folder, catalog.open(f"{folder}/c.db") as archive:
            archive.ingest(file, **flags)

    def without() -> None:
        with patch("catalog.compute.monthly_means.findings_in", return_value=[]):
            ingest()

    with_s, without_s = median_seconds(ingest, without)
    detail = f"{with_s * 1000:.0f} ms against {without_s * 1000:.0f}, into a new catalog"
    return Figure(
        f"ingest of {label}, times without diagnosis", with_s / without_s, detail, at_most=1.33
    )
