"""A network's health on the map, and by months."""

import re

import pytest
from playwright.sync_api import expect

from catalog.store.network import SiteHealth
from catalog.web.pages.map_points import HealthPoints
from catalog.web.pages.site_map import site_map
from tests.pictures.stations import HOSTILE_NAME, load_network
from tests.shell import Shell
from tests.web.serving import served
from tests.web.test_browser import browser, fits, opened  # noqa: F401


@pytest.fixture(scope="module")
def network(new_catalog, tmp_path_factory):
    load_network(shell := Shell(new_catalog("sqlite"), tmp_path_factory.mktemp("network")))
    with served(shell.url) as client:
        yield client


def dots(response):
    return re.findall("<circle[^>]*><title>(.*?)</title>", response.text)


def test_the_map_by_health_shows_sites_without_an_optimum_and_the_worst_on_top(network):
    page = network.get("/?colour=health&country=US")
    assert dots(page) == ["&lt;b&gt;$x$ &amp; y: sound", "sick: faulty"]
    assert re.findall(r"</svg> (\w+: \d+)", page.text) == ["faulty: 1", "doubtful: 0", "sound: 1"]
    assert 'href="/health?country=US"' in page.text
    assert dots(network.get("/map?colour=health&where=latitude<30")) == ["dhaka: sound"]
    assert network.get("/?colour=pink").status_code == 400


def test_one_faulty_site_among_thousands_in_its_cell_shows():
    rows = [
        SiteHealth("s", "S", n % 300 / 5, n // 300 / 5 + 300 * (n == 1), "sound")
        for n in range(64_800)
    ]
    rows[30_000] = rows[30_000]._replace(health="faulty")
    drawn = site_map(HealthPoints(rows))
    assert [(shade.label, path.count("M") == 1) for shade, path in drawn.cells] == [
        ("sound", False),
        ("faulty", True),
    ]
    assert [shade.label for shade in drawn.legend] == ["faulty: 1", "doubtful: 0", "sound: 64,799"]


def test_the_months_come_as_a_page_or_a_picture(network):
    page = network.get("/health").text
    assert "<title>Mar 2021: faulty</title>" in page
    assert "<title>Nov 2021 to Dec 2021: no data, or too little</title>" in page
    assert HOSTILE_NAME not in page
    assert network.get("/health?format=png").content.startswith(b"\x89PNG")
    assert "sick" not in network.get("/health?format=svg&site=quiet").text
    refused = network.get("/health?site=dhaka")
    assert (refused.status_code, "real years" in refused.text) == (422, True)


@pytest.mark.slow
@pytest.mark.parametrize(("width", "has_scripts"), [(1280, True), (375, False)])
def test_the_colours_outlast_a_zoom_and_lead_to_a_station(browser, network, width, has_scripts):  # noqa: F811
    with opened(browser, network, width, java_script_enabled=has_scripts) as page:
        page.goto("/?country=US")
        page.get_by_role("link", name=re.compile("(Colour|Map) by health")).click()
        page.get_by_role("link", name="Zoom out").click()
        expect(page).to_have_url(re.compile("view="))
        expect(page.locator("#map")).to_have_attribute("data-view", re.compile(r",18\.4"))
        expect(page.locator("#map figcaption")).to_contain_text("faulty: 1")
        assert fits(page)
        page.get_by_role("link", name="Health by month").click()
        expect(page.locator("h1")).to_have_text("Health of 2 stations by month, 2021")
        assert fits(page)
        page.locator(".blocks a text").first.click()
        expect(page.locator("#health")).to_have_text("Health of the data")
