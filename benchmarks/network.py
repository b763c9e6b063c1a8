"""Judges diagnosis on a real national network, by a screening test that shares no code with it.

`python -m benchmarks.network FOLDER` does the same for any other year of INMET's files.
"""

import gzip
import io
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.measuring import Figure, catalog_rows
from benchmarks.screen import Station, labelled, screen
from tests.samples import REAL_FILES

_NETWORK = REAL_FILES / "network" / "brazil-2023"
_LEAST_EXPLAINING_PCT = 10
_LEAST_EXPLAINED_DAYS = 10
"""The screening test needs 15 days of a month, and a fault need not spoil them all."""
_MOST_LOST_DAYS = 15


def run(folder: Path = _NETWORK) -> Iterator[Figure]:
    months = labelled(_given_screen(folder) if folder == _NETWORK else screen(_stations(folder)))
    with tempfile.TemporaryDirectory() as scratch:
        database = f"{scratch}/network.db"
        loaded = catalog_rows(database, "ingest", folder).set_index("file")
        findings = catalog_rows(database, "diagnose")
    findings = findings[findings.severity != "note"].astype(
        dict.fromkeys(("start", "end"), "M8[s]")
    )

    def days(file: str, chosen: pd.Series, within: pd.Period | None = None) -> int:
        """Count the days of that file's station that one of the chosen findings covers."""
        spans = findings[chosen & (findings.site == loaded.site.get(file))]
        held = {day for row in spans.itertuples() for day in pd.date_range(row.start, row.end)}
        return sum(within is None or day.to_period("M") == within for day in held)

    explains = ~findings.kind.isin(["shaded", "tilted"])
    explains |= findings.effect_irradiation_pct.abs() >= _LEAST_EXPLAINING_PCT
    # A refused file gives no wrong number, so its months need no finding.
    sick = months[months.sick & months.code.isin(loaded.index)]
    missed = [
        days(row.code, explains, row.month) < _LEAST_EXPLAINED_DAYS for row in sick.itertuples()
    ]
    yield _share("sick months with no finding that explains them", missed, 10)

    counts = months.groupby("code").good.agg(["size", "sum"])
    good = counts.index[(counts["size"] >= 10) & (counts["size"] == counts["sum"])]
    health, is_left_out = loaded.health.reindex(good), findings.handled == "left out"
    harmed = [
        health[file] == "faulty" or days(file, is_left_out) > _MOST_LOST_DAYS for file in good
    ]
    yield _share("good stations that are faulty, or lose over 15 days", harmed, 4)
    yield _share("good stations that are not sound", list(health != "sound"), 12)
    tilts = loaded.tilt_deg.reindex(counts.index[counts["sum"] >= 7])
    yield _share("stations with seven good months and no yearly tilt", list(tilts.isna()), 2)


def _share(name: str, marks: list[bool], most_pct: float) -> Figure:
    detail = f"{sum(marks)} of {len(marks)}"
    return Figure(f"{name}, %", 100 * sum(marks) / len(marks), detail, at_most=most_pct)


def _given_screen(folder: Path) -> pd.DataFrame:
    """Return the screening that comes with that year, with each station's file as its code."""
    months = pd.read_csv(folder.with_name(f"{folder.name}-screen.csv"))
    periods = [pd.Period(year=int(folder.name[-4:]), month=n, freq="M") for n in months.month]
    return months.assign(code=months.code + ".csv.gz", month=periods)


def _stations(folder: Path) -> dict[str, Station]:
    return {file.name: station for file in sorted(folder.iterdir()) if (station := _station(file))}


def _station(file: Path) -> Station | None:
    """Return the station in a file, or None if the file is not INMET's."""
    content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
    lines = content.decode("latin-1").splitlines()
    if not lines[4].startswith("LATITUDE"):
        return None
    place = pd.to_numeric([line.split(";")[1].replace(",", ".") for line in lines[4:7]], "coerce")
    table = pd.read_csv(io.StringIO("\n".join(lines[8:])), sep=";", decimal=",", index_col=False)
    end = pd.to_datetime(table.iloc[:, 0], utc=True)
    end += pd.to_timedelta(table.iloc[:, 1].str[:2].astype(int), "h")
    kj_m2 = table.filter(like="RADIACAO").iloc[:, 0].astype(float).replace(-9999, float("nan"))
    return Station(*place, (kj_m2 / 3.6).set_axis(end - pd.Timedelta(hours=1)))


if __name__ == "__main__":
    for figure in run(Path(sys.argv[1])):
        print(figure, flush=True)
