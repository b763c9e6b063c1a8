"""Files as providers and stations wrote them, against answers from pandas and pvlib."""

import csv
import shlex
from dataclasses import replace
from statistics import mean

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvanalytics.quality import irradiance as qcrad
from pytest import approx

from catalog.quality.checks import find_flags
from catalog.quality.flags import Flag
from tests.readers.loading import load
from tests.samples import REAL_FILES, real_file
from tests.shell import Shell, on_sqlite

pytestmark = pytest.mark.slow


def cases():
    if not (REAL_FILES / "cases.tsv").exists():
        return [pytest.param({"file": "cases.tsv"}, id="absent")]
    with (REAL_FILES / "cases.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [pytest.param(row, id=row["file"]) for row in rows]


@on_sqlite
@pytest.mark.parametrize("case", cases())
def test_a_real_file_gives_the_known_answers(shell, case):
    command = ["ingest", real_file(case["file"]), *shlex.split(case["flags"])]
    if case["refusal_names"]:
        message = shell.refusal(*command).partition(case["file"])[2].lower()
        assert any(word in message for word in case["refusal_names"].split("|"))
        return
    rows = shell.rows(*command)
    is_modelled = case["file"].startswith("providers")
    doubts_the_clock = any("clock" in warning for warning in rows[0]["warnings"])
    assert doubts_the_clock == case["trap"].endswith(": warn")
    for field in ("latitude", "longitude"):
        if case[field]:
            assert rows[0][field] == approx(float(case[field]), abs=0.001)
    if expected := case["mean_ghi_kwh_m2_day"]:
        tolerance = 0.005 if is_modelled else 0.03
        assert mean(row["mean_ghi_kwh_m2_day"] for row in rows) == approx(
            float(expected), rel=tolerance
        )
    if case["fixed_tilt_deg"]:
        degrees, share = (0.7, 0.006) if is_modelled else (2.5, 0.03)
        fixed = shell.row("optima")
        assert fixed["tilt_deg"] == approx(float(case["fixed_tilt_deg"]), abs=degrees)
        assert fixed["irradiation_kwh_m2"] == approx(float(case["irradiation_kwh_m2"]), rel=share)
        assert fixed["facing"] == ("south" if fixed["latitude"] > 0 else "north")


def test_pvgiss_three_formats_hold_the_same_records(shell):
    files = (real_file(f"providers/piedmont-pvgis-tmy.{kind}") for kind in ("csv", "json", "epw"))
    rows = shell.rows("ingest", *files, "--dataset", "tmy")
    assert [(row["site"], row["records_added"]) for row in rows] == [
        ("45.00n-8.00e", n) for n in (8760, 0, 0)
    ]


def test_trentos_monthly_optimum_is_near_pvgiss_own(shell):
    assert shell.row("ingest", real_file("providers/trento-pvgis-monthly.csv"))[
        "tilt_deg"
    ] == approx(40, abs=1.5)


def test_the_south_pole_has_a_polar_night(shell):
    shell.rows("ingest", real_file("providers/south-pole-sam.csv"))
    months = {row["period"]: row for row in shell.rows("optima", "--strategy", "monthly")}
    assert months["Jun"]["tilt_deg"] is None
    assert months["Dec"]["irradiation_kwh_m2"] > 200


def test_the_world_grid_loads(new_catalog, tmp_path):
    shell = Shell(new_catalog("sqlite"), tmp_path)
    assert (
        shell.run("ingest", real_file("world/nasa-sse-ghi.txt.gz"), "--no-compute").exit_code == 0
    )
    assert shell.row("db", "status")["sites"] == 64_800
    meridian = ["--bbox", "179,-90,-179,90"]
    assert shell.row("compute", *meridian)["computed"] == 360
    assert all(row["tilt_deg"] is not None for row in shell.rows("optima", *meridian))
    nearest = shell.row("site", "list", "--near", "23.7,90.4", "--limit", 1)
    assert (nearest["site"], nearest["country"]) == ("23.50n-90.50e", "BD")


BAUCHI = (10.285, 9.851)


def retimed(hours):
    return lambda frame: frame.assign(Timestamp=frame.Timestamp + pd.Timedelta(hours=hours))


def in_kj(frame):
    names = ["GHI_MEAN", "DNI_MEAN", "DHI_MEAN"]
    return frame.drop(columns=names).join((frame[names] * 3.6).add_suffix(" (kJ/m²)"))


def without_days(share, from_hour):
    def drop(frame):
        day = frame.Timestamp.dt.day_of_year
        unlucky = np.random.default_rng(1).random(367) < share
        return frame[~(unlucky[day] & (frame.Timestamp.dt.hour >= from_hour))]

    return drop


@pytest.mark.parametrize(
    "change",
    [
        retimed(-1),
        retimed(1),
        in_kj,
        lambda frame: frame.sample(frac=1, random_state=1),
        without_days(1 / 5, 0),
        without_days(1 / 3, 12),
    ],
    ids=["UTC", "ends", "kJ", "shuffled", "a fifth of days", "a third of afternoons"],
)
@on_sqlite
def test_bauchis_year_gives_the_same_answer_however_it_is_written(shell, change):
    frame = pd.read_csv(real_file("stations/bauchi-hourly.csv"), parse_dates=["Timestamp"])
    files = (
        shell.write("a.csv", frame.to_csv(index=False)),
        shell.write("b.csv", change(frame).to_csv(index=False)),
    )
    clean, changed = (
        shell.row("ingest", f, "--site", f.stem, "--lat", BAUCHI[0], "--lon", BAUCHI[1])
        for f in files
    )
    assert changed["tilt_deg"] == approx(clean["tilt_deg"], abs=0.5)
    assert changed["irradiation_kwh_m2"] == approx(clean["irradiation_kwh_m2"], rel=0.02)
    assert clean["warnings"] == changed["warnings"] == []


@pytest.mark.parametrize("name", ["qiqihar-bsrn.dat.gz", "alamosa-surfrad.dat"])
def test_our_flags_agree_with_pvanalytics_qcrad(name):
    loaded = load(real_file(f"stations/{name}").read_bytes())
    records = loaded.data
    times = pd.to_datetime(records.start_s + 30, unit="s", utc=True)
    ghi, dni, dhi = (pd.Series(values, times) for values in (records.ghi, records.dni, records.dhi))
    # Some faults that the stations did not have, so that every test has failures to find.
    scale = np.random.default_rng(1).choice(
        [1, 0.8, 1.2, 4], (3, len(times)), p=[0.85, 0.05, 0.05, 0.05]
    )
    zenith = pvlib.solarposition.spa_python(
        times, loaded.place.latitude, loaded.place.longitude
    ).apparent_zenith
    extra = pvlib.irradiance.get_extra_radiation(times, 1367, "nrel")
    for g, n, d in ((ghi, dni, dhi), (ghi * scale[0], dni * scale[1], dhi * scale[2])):
        changed = replace(records, ghi=g.to_numpy(), dni=n.to_numpy(), dhi=d.to_numpy())
        ours = find_flags(changed, loaded.place.latitude, loaded.place.longitude)
        passes = (
            *qcrad.check_irradiance_limits_qcrad(zenith, extra, g, d, n),
            *qcrad.check_irradiance_consistency_qcrad(zenith, g, d, n, outside_domain=True),
        )
        flags = (
            Flag.GHI_LIMIT,
            Flag.DHI_LIMIT,
            Flag.DNI_LIMIT,
            Flag.CLOSURE_GHI_LOW | Flag.CLOSURE_GHI_HIGH,
            Flag.DIFFUSE_RATIO,
        )
        complete = (g + n + d).notna().to_numpy()  # they also fail what is merely missing
        for flag, passed in zip(flags, passes, strict=True):
            failed = ~passed.to_numpy()[complete]
            assert ((ours[complete] & flag != 0) != failed).sum() <= 0.01 * failed.sum() + 1, (
                flag.name
            )


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("qiqihar-bsrn.dat.gz", pvlib.iotools.read_bsrn),
        ("alamosa-surfrad.dat", pvlib.iotools.read_surfrad),
    ],
)
def test_research_networks_as_pvlib_reads_them(name, read):
    path = real_file(f"stations/{name}")
    theirs, records = read(path)[0], load(path.read_bytes()).data
    for ours, column in (
        (records.ghi, "ghi"),
        (records.dni, "dni"),
        (records.dhi, "dhi"),
        (records.temperature, "temp_air"),
    ):
        assert np.array_equal(ours, theirs[column], equal_nan=True)
