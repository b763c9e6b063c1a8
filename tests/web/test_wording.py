"""Pages speak of their own fields and buttons, never of the command line's flags."""

import re
from html import unescape

import pytest

from catalog.pictures.page_wording import (
    COMMANDS_PAGE,
    LABELS,
    STATIONS_PAGE,
    label_of,
    marked_message,
    marked_remedy,
    reworded_page,
)
from tests.samples import (
    DHAKA_IN_DOUBT,
    DHAKA_KWH,
    GREENSBORO,
    MONTH_HEADINGS,
    ROOT,
    greensboro,
    plain_series,
)
from tests.shell import Shell, demo_on_sqlite
from tests.web.serving import command_line_words

FIELDS = '<input name="unit"><input name="place"><select name="objective">'


def text_of(html):
    return unescape(re.sub("<[^>]*>", "", html))


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("If so, add --unit W/m2.", "If so, add W/m2 under “Unit”."),
        ("It fits (--unit names another).", "It fits (“Unit” names another)."),
        ("It is measured (--kind changes that).", "It is measured."),
        ("Add --lat and --lon or --at TOWN.", "Add “Place”."),
        ("--objective pv or value will do.", "The objective “AC yield” or “Value” will do."),
        ("--objective takes another.", "“Objective” takes another."),
        (
            "If you agree, run `catalog dataset correct a b --shift -23` to correct it.",
            "If you agree, shift the times by -23 minutes. That is done on the command line: see "
            "the manual.",
        ),
        ('There is no town "--x <b>".', 'There is no town "--x <b>".'),
        (
            "Add --tz.",
            "Add “Time zone”. This page has no field “Time zone”, but the command line has: see "
            "the manual.",
        ),
        (
            "Run `catalog compute --gcr 0.4` to get them.",
            "Run the command for computing results to get them. That is done on the command line: "
            "see the manual.",
        ),
    ],
)
def test_a_message_names_the_fields_that_its_page_has(message, shown):
    assert text_of(reworded_page(FIELDS + str(marked_message(message)), "/manual")) == shown


def test_a_remedy_keeps_its_figures_and_points_to_the_manual():
    remedy = marked_remedy(
        "catalog dataset correct a o'b --from 2020-01-01 --scale 1..1.2 --only ghi"
    )
    served, on_disk = reworded_page(remedy, "/tilt/manual"), reworded_page(remedy)
    assert "multiply the values by a ramp from 1 to 1.2 and do so for GHI alone" in served
    assert 'href="/tilt/manual/guides/stations"' in served
    assert "in the manual" in on_disk and "href" not in on_disk


@pytest.mark.parametrize("page", [COMMANDS_PAGE, STATIONS_PAGE])
def test_the_manual_has_the_pages_that_messages_name(page):
    heading = (ROOT / "docs" / f"{page.path}.md").read_text(encoding="utf-8").splitlines()[0]
    assert heading.replace("'", "’") == f"# {page.title}"


def test_a_fields_label_holds_the_name_that_messages_give_it():
    templates = ROOT / "catalog/web/templates"
    source = "".join(path.read_text(encoding="utf-8") for path in templates.glob("*.html"))
    labels = {}
    for name, label in re.findall(r'(?:field|tick)\([^,]*, "(\w+)", "([^"]*)"', source):
        labels[name] = f"{labels.get(name, '')} {label.lower()}"
    assert LABELS.keys() - labels.keys() == {"means"}
    assert [name for name in labels if label_of(name).lower() not in labels[name]] == []


@demo_on_sqlite
@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("/?gcr=0.37", "the command for computing results"),
        ("/groups?objective=pv", "on the command line"),
        ("/compare?site=wa&gcr=0.37", "the command for computing results"),
        ("/sites/nowhere", "The list of sites"),
        ("/sites/wa?gcr=7", "“Ground coverage” takes"),
        ("/plan?place=Cairo", "give “Dust loss when flat”"),
        ("/plan?place=Cairo&kwp=5", "needs the objective “AC yield”"),
        ("/plan?place=Cairo&min_tilt=steep", "“Least tilt”"),
        ("/plan?place=Cairo&gcr=0.4&slope=10,south&azimuth=90", "Try 180 under “Azimuth”, or"),
        (f"/plan?place=Dhaka&means={'+'.join(map(str, DHAKA_IN_DOUBT))}", "Unit W/m2"),
        (f"/monthly?place=Dhaka&means={'+'.join(map(str, DHAKA_KWH))}", "No unit is stated"),
        (f"/report?place=Dhaka&gcr=0.5&means={'+'.join(map(str, DHAKA_KWH))}", "No unit is stated"),
    ],
)
def test_no_page_shows_a_flag_or_a_command(demo, client, address, shown):
    html = client.get(address).text
    assert command_line_words(html) == []
    assert shown in text_of(html)


@pytest.mark.slow
def test_a_sick_stations_archive_shows_no_flag_and_its_report_only_the_remedys(tmp_path):
    shell = Shell(str(tmp_path / "a.db"), tmp_path)
    year = greensboro()[["ghi"]].copy()
    year.loc["2001-07-01":] *= 0.65
    position = "--lat", GREENSBORO[0], "--lon", GREENSBORO[1]
    shell.rows("ingest", shell.write("a.csv", plain_series(year)), "--site", "roof", *position)
    shell.rows("report", "roof", "-o", tmp_path / "report.html")
    shell.rows("publish", tmp_path / "archive")
    for file in ("report.html", "archive/sites/roof.html"):
        html = (tmp_path / file).read_text(encoding="utf-8")
        assert "Remedy: multiply the values by 1.5" in html
        html, commands = re.subn(r"<code>catalog dataset correct roof .*?</code>", "", html)
        assert (commands > 0, command_line_words(html)) == (file == "report.html", [])


@pytest.mark.slow
def test_a_refused_upload_names_the_forms_fields(inbox):
    table = f"{MONTH_HEADINGS}\n{','.join(map(str, DHAKA_KWH))}\n"
    html = inbox.client.post("/upload", files={"file": ("a.csv", table)}).text
    assert command_line_words(html) == []
    assert "“Latitude” and “Longitude”" in html and "has no field" not in html
