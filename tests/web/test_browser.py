"""The pages in real Chromium. CATALOG_CHROMIUM names it where it is not on the PATH."""

import csv
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

NAMES = (os.environ.get("CATALOG_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
pytestmark = [pytest.mark.slow, pytest.mark.parametrize("demo", ["sqlite"], indirect=True)]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        assert not os.environ.get("CATALOG_REQUIRE_BROWSER"), "Chromium is required and not found."
        pytest.skip("Chromium is not found.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(params=[1280, 375], ids=["desktop", "phone"])
def page(request, browser, client):
    home = str(client.base_url)
    with browser.new_context(
        base_url=home, viewport={"width": request.param, "height": 800}
    ) as context:
        own, faults = context.new_page(), []
        own.on("console", lambda message: faults.append(message.text))
        own.on("pageerror", faults.append)
        own.on("request", lambda r: r.url.startswith((home, "data:")) or faults.append(r.url))
        yield own
        assert faults == []


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def test_filter_download_open_a_site_and_price_a_tilt(page, demo):
    page.goto("/")
    page.get_by_label("Region").select_option("Western Africa")
    page.get_by_label("Season").first.select_option("winter")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("tbody th")).to_have_text(["Bauchi", "Ilaro", "Wa"])
    expect(page.locator(".map circle")).to_have_count(3)
    assert "season=winter" in page.url
    assert fits(page)

    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    with download.value.path().open(encoding="utf-8") as file:
        tilts = [float(row["tilt_deg"]) for row in csv.DictReader(file)]
    assert tilts == [
        row["tilt_deg"]
        for row in demo.rows("optima", "--region", "Western Africa", "--season", "winter")
    ]

    page.locator(".map circle").last.click()
    wa = demo.row("optima", "--site", "wa")
    expect(page.locator(".verdict")).to_contain_text(f"{wa['tilt_deg']:.0f}° facing south")
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 0).length") == 5
    page.get_by_label("Tilt, 0° to 90°").fill("40")
    page.get_by_label("Azimuth; south").fill("135")
    page.get_by_role("button", name="Price it").click()
    year = demo.rows("evaluate", "wa", "--tilt", 40, "--azimuth", 135)[-1]
    expect(page.get_by_role("status")).to_contain_text(f"{year['irradiation_kwh_m2']:,.0f} kWh/m²")
    assert fits(page)


def test_search_by_keyboard_alone(page):
    for text, first in (("CANAKKALE", "Çanakkale"), ("33.9 S, 151 E", "sydney"), ("zzz", None)):
        page.goto("/")
        for _ in range(5):  # past the skip link and the navigation
            page.keyboard.press("Tab")
        page.keyboard.type(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        expect(page.locator("tbody th, h2").first).to_have_text(first or "No site matches")


def test_the_docs_page_lists_each_route(page):
    page.goto("/docs")
    expect(page.locator("#evaluate")).to_have_text("GET /api/v1/sites/{site}/evaluate")
    assert fits(page)
