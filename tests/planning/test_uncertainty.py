import numpy as np
import pytest
from pytest import approx

import catalog
from scripts.reference_years import datasets_in
from tests.samples import (
    DHAKA_KWH,
    GREENSBORO,
    GREENSBORO_TMY3,
    greensboro,
    monthly_table,
    real_file,
)

SURENESS = ("basis", "tilt_uncertainty_deg", "irradiation_uncertainty_pct")


def means_by_year(count):
    rows = (
        f"23.7,90.4,{2000 + year},{month},{ghi}\n"
        for year in range(count)
        for month, ghi in enumerate(DHAKA_KWH, start=1)
    )
    return "latitude,longitude,year,month,ghi (kWh/m2/day)\n" + "".join(rows)


def test_one_year_is_less_sure_than_twenty_and_the_views_agree(shell):
    for count in (1, 20):
        shell.rows("ingest", shell.write("a.csv", means_by_year(count)), "--site", f"y{count}")
    one, twenty = ([row[name] for name in SURENESS] for row in shell.rows("optima"))
    assert one[0] == twenty[0] == "monthly"
    assert one[1] > twenty[1] > 1
    # Twenty years leave the source's own error, of some 5%, and one year's weather adds as much.
    assert twenty[2] > 5 and np.sqrt(one[2] ** 2 - twenty[2] ** 2) > 5
    for view in ("current_optima", "all_optima"):
        query = f"SELECT {', '.join(SURENESS)} FROM {view} WHERE strategy = 'fixed' ORDER BY site"
        assert shell.sql(query) == [tuple(one), tuple(twenty)]


def test_more_data_are_surer():
    year = greensboro()
    days = year[["ghi"]].resample("D").mean()
    rows = [catalog.optimize(data, *GREENSBORO).iloc[0] for data in (year, year[["ghi"]], days)]
    assert [row.basis for row in rows] == ["hourly", "hourly", "daily"]
    assert (
        rows[0].tilt_uncertainty_deg < rows[1].tilt_uncertainty_deg < rows[2].tilt_uncertainty_deg
    )


def test_periods_found_on_demand_are_as_sure_as_stored_ones(shell):
    shell.rows("ingest", GREENSBORO_TMY3, shell.write("a.csv", monthly_table()))
    stored, derived = (
        [[row[name] for name in SURENESS] for row in shell.rows("optima", *asked)]
        for asked in (["--strategy", "semiannual"], ["--periods", "Apr-Sep,Oct-Mar"])
    )
    assert stored == derived
    assert all(row["tilt_uncertainty_deg"] for row in shell.rows("optima", "--strategy", "best-2"))


@pytest.mark.slow
def test_a_single_years_interval_holds_the_long_term_about_nine_times_in_ten(tmp_path):
    ((_, data, rows),) = datasets_in([real_file("providers/trento-pvgis-monthly.csv")])
    truth, held = catalog.optimize(data.months.ghi[0], 46.025, 11.126).iloc[0], []
    for year in np.unique(rows.year):
        cells = (
            f"46.025,11.126,{year},{m},{g}\n" for m, g in enumerate(rows.ghi[rows.year == year], 1)
        )
        (path := tmp_path / "a.csv").write_text(means_by_year(0) + "".join(cells))
        one_year = catalog.plan(path).iloc[0]
        error_pct = 100 * abs(truth.irradiation_kwh_m2 / one_year.irradiation_kwh_m2 - 1)
        # Both share the source's own error, which is nearly all of the long term's interval.
        weather_pct = np.sqrt(
            one_year.irradiation_uncertainty_pct**2 - truth.irradiation_uncertainty_pct**2
        )
        held.append(error_pct / weather_pct)
    assert np.quantile(held, 0.9) == approx(1, abs=0.35)
