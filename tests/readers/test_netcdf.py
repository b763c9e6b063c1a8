"""NetCDF files as Copernicus and the CF conventions lay them out, with pvlib's values."""

import io
import sys
import zipfile

import netCDF4
import numpy as np
import pytest
from pytest import approx

from catalog.readers.formats.providers import netcdf
from tests.readers.loading import load, refusal
from tests.samples import DHAKA_KWH, GREENSBORO, clear_sky

GHI = clear_sky(GREENSBORO, "2021-06-01", 14).ghi
ENDS_S = np.array([time.timestamp() + 3600 for time in GHI.index])
LATITUDES, LONGITUDES = [36.35, 36.1], [279.8, 280.05, 280.3]
SHARE = np.array([[0.9, 0.91, 0.92], [0.93, 1, np.nan]])
AT = {"lat": GREENSBORO[0], "lon": GREENSBORO[1]}


def grid(
    folder, name, values, times_s=ENDS_S, version="NETCDF4", latitudes=LATITUDES, **attributes
):
    with netCDF4.Dataset(folder / "grid.nc", "w", format=version) as file:
        for axis, coordinates in (
            ("valid_time", times_s),
            ("latitude", latitudes),
            ("longitude", LONGITUDES),
        ):
            file.createDimension(axis, len(coordinates))
            file.createVariable(axis, "f8", [axis])[:] = coordinates
        file["valid_time"].units = "seconds since 1970-01-01"
        variable = file.createVariable(name, "f4", list(file.dimensions))
        variable[:] = np.asarray(values)[:, None, None] * SHARE
        variable.setncatts(attributes or {"units": "J m**-2"})
    return (folder / "grid.nc").read_bytes()


def assert_is_the_series(records):
    assert records.start_s[1] == ENDS_S[0]
    assert records.ghi == approx(GHI.to_numpy(), abs=0.1)


@pytest.mark.parametrize("version", ["NETCDF3_64BIT_OFFSET", "NETCDF4"])
def test_era5_gives_the_nearest_cell(tmp_path, version):
    content = grid(tmp_path, "ssrd", 3600 * GHI, version=version)
    assert_is_the_series(load(content, **AT).data)
    assert "truncated" in refusal(content[: len(content) // 2], **AT)
    assert "km away" in refusal(content, lat=10, lon=10)


def test_era5_land_is_a_running_total_and_its_zip_has_the_temperature_apart(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("instant.nc", grid(tmp_path, "t2m", 0 * GHI + 293.15, units="K"))
        archive.writestr(
            "accum.nc", grid(tmp_path, "ssrd", (3600 * GHI).groupby(GHI.index.day).cumsum())
        )
    records = load(packed.getvalue(), **AT).data
    assert records.ghi[1:] == approx(GHI.to_numpy()[1:], abs=0.1)
    assert records.temperature == approx(20, abs=0.01)


def test_a_cf_file_is_read_by_its_standard_names(tmp_path):
    name = "surface_downwelling_shortwave_flux_in_air"
    content = grid(tmp_path, "SIS", GHI, ENDS_S - 1800, standard_name=name, units="W m-2")
    assert_is_the_series(load(content, **AT).data)
    assert "no variable" in refusal(
        grid(tmp_path, "SISC", GHI, standard_name=f"{name}_assuming_clear_sky")
    )


def test_monthly_means_of_days(tmp_path):
    firsts_s = (
        np.arange("2020-01", "2021-01", dtype="datetime64[M]").astype("datetime64[s]").astype(float)
    )
    content = grid(
        tmp_path, "ssrd", np.multiply(DHAKA_KWH, 3.6e6), firsts_s, latitudes=[23.9, 23.7]
    )
    assert load(content, lat=23.7, lon=-79.95).data.ghi == approx(DHAKA_KWH, rel=1e-5)


def test_all_cells_become_sites_within_a_limit(shell, tmp_path, monkeypatch):
    grid(tmp_path, "ssrd", 3600 * GHI)
    rows = shell.rows("ingest", tmp_path / "grid.nc", "--no-compute")
    assert [row["site"] for row in rows][-1] == "36.10n-79.95w" and len(rows) == 5
    monkeypatch.setattr(netcdf, "MOST_RECORDS", 1000)
    assert "--lat and --lon" in shell.refusal("ingest", tmp_path / "grid.nc")


def test_without_the_extra_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    content = grid(tmp_path, "ssrd", 3600 * GHI)
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    assert 'pip install "tilt-catalog[netcdf]"' in refusal(content)
