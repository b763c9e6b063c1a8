import inspect
import typing

import click
import pandas as pd
import pytest
from pytest import approx

import catalog
from catalog.cli import main
from tests.samples import DHAKA_KWH, GREENSBORO, greensboro, monthly_table
from tests.shell import before_any_catalog, demo_on_sqlite


def commands(group=main, prefix=""):
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{name}_")
        else:
            yield prefix + name, command


@pytest.mark.parametrize(("name", "command"), list(commands()))
def test_every_command_is_a_method_with_the_same_arguments(name, command):
    accepted = set()
    for parameter in inspect.signature(getattr(catalog.Catalog, name)).parameters.values():
        accepted.add(parameter.name)
        if parameter.kind is parameter.VAR_KEYWORD:
            accepted |= typing.get_args(parameter.annotation)[0].__annotations__.keys()
    flags = {p.name for p in command.params if isinstance(p, click.Option)}
    assert flags - {"output_format", "yes", "everything"} <= accepted


@pytest.mark.parametrize(("name", "command"), list(commands()))
def test_every_method_is_documented_and_has_its_commands_defaults(name, command):
    method = getattr(catalog.Catalog, name)
    assert method.__doc__
    parameters = inspect.signature(method).parameters
    for flag in command.params:
        if flag.name in parameters and getattr(flag, "show_default", False):
            assert parameters[flag.name].default == flag.default, flag.name


@pytest.mark.parametrize(
    "name", ["plan", "optima", "compare", "radiation", "spacing", "plot", "report"]
)
@demo_on_sqlite
def test_an_unknown_keyword_is_a_type_error_even_if_unset(demo, name):
    with catalog.open(demo.url) as archive, pytest.raises(TypeError, match="contry"):
        getattr(archive, name)("wa", contry=None)


def test_a_warning_points_at_the_callers_line(shell):
    five_months = shell.write("a.csv", monthly_table([""] * 7 + DHAKA_KWH[7:], site="roof"))
    with catalog.open(shell.url) as archive:
        with pytest.warns(catalog.CatalogWarning) as of_ingest:
            archive.ingest(five_months)
        with pytest.warns(catalog.CatalogWarning) as of_optima:
            archive.optima("roof")
    with pytest.warns(catalog.CatalogWarning) as of_optimize:
        catalog.optimize([None] * 7 + DHAKA_KWH[7:], 23.7)
    assert {warning.filename for warning in (*of_ingest, *of_optima, *of_optimize)} == {__file__}


def test_methods_return_the_command_lines_rows(demo):
    with catalog.open(demo.url) as archive:
        pairs = [
            (
                archive.optima(country=["TR", "GH"], season="summer"),
                "optima --country TR --country GH --season summer",
            ),
            (
                archive.compare(near=(10, 0), limit=2, min_gain=1),
                "compare --near 10,0 --limit 2 --min-gain 1",
            ),
            (
                archive.evaluate("miami", tilt=20, azimuth=135),
                "evaluate miami --tilt 20 --azimuth 135",
            ),
            (archive.radiation("wa"), "radiation wa"),
            (archive.site_list(region="Africa"), "site list --region Africa"),
        ]
    for frame, command in pairs:
        pd.testing.assert_frame_equal(frame, pd.DataFrame(demo.rows(*command.split())))


@before_any_catalog
def test_refusals_raise_and_doubts_warn(shell):
    with catalog.open(shell.url) as archive:
        with pytest.raises(catalog.CatalogError, match="no catalog"):
            archive.optima()
        with pytest.warns(catalog.CatalogWarning, match="Jan"):
            archive.ingest(shell.write("a.csv", monthly_table([""] * 7 + DHAKA_KWH[7:])))
        with pytest.raises(catalog.CatalogError, match="empty"):
            archive.ingest(shell.write("b.csv", ""))
        with pytest.raises(TypeError, match="contry"):
            archive.optima(contry="BD")


def test_optimize_needs_no_database_and_gives_what_is_stored(demo):
    for site, result in (
        ("dhaka", catalog.optimize(DHAKA_KWH, 23.7, 90.4)),
        ("greensboro", catalog.optimize(greensboro(), *GREENSBORO)),
        ("greensboro", catalog.optimize(greensboro().shift(freq="1h"), *GREENSBORO, stamp="end")),
    ):
        stored = demo.row("optima", "--site", site)
        for field in ("tilt_deg", "facing", "irradiation_kwh_m2", "band_low_deg", "sky"):
            assert result[field][0] == approx(stored[field])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((DHAKA_KWH[:11], 23.7), "twelve"),
        (([3.6 * value for value in DHAKA_KWH], 23.7), "MJ/m2/day"),
        ((DHAKA_KWH, 123.7), "Latitude"),
        ((["a"] * 12, 23.7), "not a number"),
        ((greensboro().tz_localize(None), *GREENSBORO), "zone"),
        ((greensboro(), 36.1), "longitude"),
    ],
)
def test_optimize_refuses_what_a_file_would_be_refused_for(arguments, cause):
    with pytest.raises(catalog.CatalogError, match=cause):
        catalog.optimize(*arguments)
