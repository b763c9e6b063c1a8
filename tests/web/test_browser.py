"""The pages in real Chromium. CATALOG_CHROMIUM names it where it is not on the PATH."""

import csv
import os
import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.samples import DHAKA_IN_DOUBT, DHAKA_KWH, MONTH_HEADINGS

NAMES = (os.environ.get("CATALOG_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
pytestmark = [pytest.mark.slow, pytest.mark.parametrize("demo", ["sqlite"], indirect=True)]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        assert not os.environ.get("CATALOG_REQUIRE_BROWSER"), "Chromium is required and not found."
        pytest.skip("Chromium is not found.")
    with sync_playwright() as playwright:
        # Without a graphics card, Chromium would emulate one, which costs more than the pages do.
        flags = ["--disable-gpu", "--disable-software-rasterizer"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@contextmanager
def opened(browser, client, width=1280, **options):
    home = str(client.base_url)
    size = {"width": width, "height": 800}
    with browser.new_context(base_url=home, viewport=size, **options) as context:
        tab, faults = context.new_page(), []
        tab.on("console", lambda said: "status of 4" in said.text or faults.append(said.text))
        tab.on("pageerror", faults.append)
        tab.on("request", lambda r: r.url.startswith((home, "data:")) or faults.append(r.url))
        yield tab
        assert faults == []


@pytest.fixture(params=[(1280, True), (375, False)], ids=["desktop", "phone without scripts"])
def page(request, browser, client):
    width, has_scripts = request.param
    with opened(browser, client, width, java_script_enabled=has_scripts) as tab:
        tab.has_scripts = has_scripts
        yield tab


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
    expect(page.locator(".verdict[role=status]")).to_contain_text(
        f"{year['irradiation_kwh_m2']:,.0f} kWh/m²"
    )
    assert fits(page)


def test_search_by_keyboard_alone(page):
    for text, first in (("CANAKKALE", "Çanakkale"), ("33.9 S, 151 E", "sydney"), ("zzz", None)):
        page.goto("/")
        for _ in range(9):  # past the skip link, the navigation, the plan's form and its link
            page.keyboard.press("Tab")
        page.keyboard.type(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        expect(page.locator("tbody th, h2").first).to_have_text(first or "No site matches")


def test_the_docs_page_lists_each_route(page):
    page.goto("/docs")
    expect(page.locator("#evaluate")).to_have_text("GET /api/v1/sites/{site}/evaluate")
    assert fits(page)


def test_a_click_on_the_map_gives_that_places_plan(page, demo):
    page.goto("/?view=-25,135,40")  # Australia, with desert in the middle
    page.get_by_role("link", name="Zoom in").click()
    expect(page).to_have_url(re.compile(r"view=-25.000(,|%2C)135.000(,|%2C)20"))
    expect(page.locator("#map")).to_have_attribute("data-view", re.compile(",20.0$"))
    box = page.locator("svg.map").bounding_box()
    page.locator("svg.map").click(position={"x": 0.52 * box["width"], "y": 0.53 * box["height"]})
    place = page.locator(".slider input[name=place]").input_value()
    assert list(map(float, place.split(","))) == pytest.approx([-25.6, 135.9], abs=1)
    expect(page.locator(".verdict")).to_contain_text(
        f"{demo.row('plan', place)['tilt_deg']:.0f}° facing north"
    )
    assert fits(page)


def test_dragging_pans_the_map(browser, client, demo):
    with opened(browser, client) as page:
        page.goto("/?view=0,0,40#map")
        box = page.locator("svg.map").bounding_box()
        page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.25 * box["width"], box["y"] + 100, steps=3)
        page.mouse.up()
        expect(page.locator("#map")).to_have_attribute("data-view", re.compile(r"^-(20|19\.9)"))


def test_change_the_model_and_slide_the_tilt_and_the_link_shows_the_same(page, demo):
    page.goto("/plan?place=ankara")
    page.get_by_text("Change the objective").click()
    page.get_by_label("Ground coverage").fill("0.5")
    page.get_by_label("Ground coverage").press("Enter")
    best = demo.row("plan", "ankara", "--gcr", 0.5)
    expect(page.locator(".verdict")).to_contain_text(f"{best['tilt_deg']:.0f}° facing south")
    page.get_by_label("Slide the collector").press("End")
    if not page.has_scripts:
        page.get_by_role("button", name="Show the loss").press("Enter")
    loss = demo.rows("evaluate", "ankara", "--tilt", 90, "--gcr", 0.5)[-1]["loss_vs_optimum_pct"]
    for _ in range(2):
        expect(page.locator("output")).to_contain_text(f"At 90° it loses {loss:.1f}%")
        page.goto(page.url)
    assert fits(page)


def test_filter_sort_and_compare(page, demo):
    page.goto("/")
    page.get_by_label("this value").fill("28")
    page.get_by_role("button", name="Filter").click()
    page.get_by_role("link", name="Irradiation").click()
    rows = [row for row in demo.rows("optima") if row["tilt_deg"] >= 28]
    rows.sort(key=lambda row: row["irradiation_kwh_m2"])
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    with download.value.path().open(encoding="utf-8") as file:
        assert [row["site"] for row in csv.DictReader(file)] == [row["site"] for row in rows]
    expect(page.locator(".map circle")).to_have_count(len(rows))
    for row in rows[:2]:
        page.locator(f"input[value='{row['site']}']").check()
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("tbody tr").first.locator("td")).to_contain_text(
        [f"{row['tilt_deg']:.0f}° facing" for row in rows[:2]]
    )
    assert fits(page)


def test_bring_a_file_answer_its_question_and_keep_it(browser, inbox, demo):
    watts = ",".join(map(str, DHAKA_IN_DOUBT))
    table = f"lat,lon,{MONTH_HEADINGS}\n23.7,90.4,{watts}\n"
    file = {"name": "<i>means.csv", "mimeType": "text/csv", "buffer": table.encode()}
    reader = {"username": "anyone", "password": "read"}
    with opened(
        browser, inbox.client, 375, java_script_enabled=False, http_credentials=reader
    ) as page:
        page.goto("/upload")
        page.get_by_label("Drop the file here").set_input_files(file)
        page.get_by_role("button", name="Read the file").click()
        page.get_by_role("button", name="unit W/m2").click()
        planned = demo.row("plan", demo.write("means.csv", table), "--unit", "W/m2")
        tilt = f"{planned['tilt_deg']:.0f}° facing south"
        expect(page.locator(".verdict")).to_contain_text(tilt)
        expect(page.get_by_role("heading", name="What was read from <i>means.csv")).to_be_visible()
        assert fits(page)
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the report").click()
        assert tilt in download.value.path().read_text(encoding="utf-8")
        assert inbox.shell.rows("site", "list", "--search", "23") == []
        page.get_by_label("Write token").fill("write")
        page.get_by_role("button", name="Keep it").click()
        expect(page.locator("h1")).to_have_text("Stored")
        assert inbox.shell.row("site", "list", "--search", "23")["longitude"] == 90.4


def test_paste_twelve_means_answer_the_question_and_change_the_model(page, demo):
    watts = "\n".join(str(value).replace(".", ",") for value in DHAKA_IN_DOUBT)
    page.goto("/")
    page.get_by_role("link", name="paste twelve monthly means").click()
    page.get_by_label("Twelve monthly means").fill(watts)
    page.get_by_label("Where they are from").fill("Narayanganj")
    page.get_by_role("button", name="Use these values").click()
    expect(page.get_by_label("Twelve monthly means")).to_have_value(watts)
    assert fits(page)
    page.get_by_role("link", name="unit W/m2").click()
    command = "plan", "Narayanganj", "--means", watts, "--unit", "W/m2"
    expect(page.locator("h1")).to_have_text("Narayanganj, Bangladesh")
    expect(page.locator(".verdict")).to_contain_text(
        f"{demo.row(*command)['irradiation_kwh_m2']:,.0f} kWh/m²"
    )
    expect(page.get_by_text("Read as Jan 3.72, Feb 4.20")).to_be_in_viewport(ratio=1)
    assert fits(page)

    page.get_by_text("Change the objective").click()
    page.get_by_label("Azimuth").fill("135")
    page.get_by_role("button", name="Update the answer").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the plan").click()
    with download.value.path().open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    turned = demo.row(*command, "--azimuth", 135)
    assert float(row["irradiation_kwh_m2"]) == turned["irradiation_kwh_m2"]


def test_a_table_too_long_for_the_box_is_not_cut_short(browser, client, demo):
    with opened(browser, client) as page:
        page.goto("/plan")
        box = page.get_by_label("Twelve monthly means")
        box.fill("4.36 " * 5000)
        assert len(box.input_value()) == 25_000
        assert "at most 4000" in box.evaluate("box => box.validationMessage")


def test_an_uploaded_file_takes_its_position_from_a_town(browser, inbox, demo):
    table = f"{MONTH_HEADINGS}\n{','.join(map(str, DHAKA_KWH))}\n"
    file = {"name": "means.csv", "mimeType": "text/csv", "buffer": table.encode()}
    reader = {"username": "anyone", "password": "read"}
    with opened(browser, inbox.client, http_credentials=reader) as page:
        page.goto("/upload")
        page.get_by_label("Drop the file here").set_input_files(file)
        page.get_by_label("Town").fill("Khulna")
        page.get_by_role("button", name="Read the file").click()
        expect(page.locator("h1")).to_have_text("Khulna", timeout=30_000)
        expect(page.get_by_text("The position is that of Khulna, Bangladesh")).to_be_visible()
        expect(page.get_by_text("Read as Jan 4.36, Feb 4.92")).to_be_in_viewport(ratio=1)
