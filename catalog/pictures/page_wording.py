"""Reword the command line's messages for the readers of pages, reports and archives.

Messages are written once, for the command line, and some are stored in catalogs. A template marks
each with the filter `message`. `reworded_page` then reads the finished page, and so knows which
fields it has. A flag becomes its field's label, and a command becomes words. If the page cannot do
what a message asks, the message says so and points to the manual.
"""

import re
import shlex
from collections.abc import Collection
from dataclasses import dataclass
from html import unescape
from typing import NamedTuple

from markupsafe import Markup, escape

from catalog.planning.words import QUANTITIES

LABELS = {
    "angstrom": "Ångström coefficients",
    "at": "Town",
    "column": "Columns",
    "dc_ac": "Array over inverter",
    "east_west": "East-west pairs",
    "gcr": "Ground coverage",
    "kwp": "Array, kWp",
    "lat": "Latitude",
    "load": "Loads",
    "lon": "Longitude",
    "max_tilt": "Greatest tilt",
    "means": "Twelve monthly means",
    "min_tilt": "Least tilt",
    "no_curtailing": "Sell at negative prices too",
    "pick": "Row or column",
    "plane": "Sensor’s plane",
    "price": "Price of a kWh",
    "reader": "Format",
    "replace": "Replace stored values",
    "row_width": "Slant width",
    "slope": "Ground’s fall",
    "soiling": "Dust loss when flat",
    "stamp": "Time stamps",
    "temperature": "Mean air",
    "tz": "Time zone",
    "visit_cost": "Cost of a visit",
}
"""What the forms call an input, by its parameter's name. Any other is called by that name."""
_POSITION_INPUTS = ("at", "lat", "lon")
"""A page without these fields may take a town or a position in its field `place`."""


class ManualPage(NamedTuple):
    """A page of the manual. Its path is the one below docs/, without the ending."""

    title: str
    path: str


COMMANDS_PAGE = ManualPage("Commands", "reference/commands")
STATIONS_PAGE = ManualPage("Load a station’s files", "guides/stations")

# The tables of commands are by their first words, and the first entry that fits is taken.
_SECTIONS = {"diagnose": "Health of the data", "quality": "Quality of the data"}
"""A section of a site's page shows what these commands print."""
_PAGE_EQUIVALENTS = {
    "optima --strategy monthly": "the strategy “monthly” in the list of sites",
    "site list": "the list of sites",
    "dataset list": "the site’s page",
    "compare": "each site’s page",
    "ingest --help": "the manual",
    "plan FILE": None,
    "plan": "the plan for a place",
}
"""The pages that do what a command does. None marks an exception to a later entry."""
_PURPOSES = {
    "compute": ("computing results", COMMANDS_PAGE),
    "dataset combine": ("combining datasets", STATIONS_PAGE),
    "dataset correct": ("correcting data", STATIONS_PAGE),
    "dataset exclude": ("leaving days out", STATIONS_PAGE),
    "import undo": ("undoing an import", STATIONS_PAGE),
    "ingest": ("loading files", STATIONS_PAGE),
    "plan FILE": ("planning from a file", COMMANDS_PAGE),
    "publish": ("publishing", COMMANDS_PAGE),
    "report": ("writing a report", COMMANDS_PAGE),
    "site edit": ("editing a site", COMMANDS_PAGE),
    "": ("that task", COMMANDS_PAGE),
}
"""What each command that no page replaces is for, and where the manual describes it."""
_REMEDY_STEPS = {
    "scale": "multiply the values by {}",
    "only": "do so for {} alone",
    "shift": "shift the times by {} minutes",
    "plane": "state the sensor’s tilt and azimuth as {} degrees",
    "mended": "switch the automatic corrections on again",
    "horizon": "save this shade as a horizon, for use with other data",
    "country": "set the site’s country",
    "lat": "load the file again as a new site, at latitude {}",
    "lon": "longitude {}",
}
"""What each flag of a finding's remedy does. The others only name the dataset and the days."""

_PLACEHOLDERS = ("NAME", '"NAME"', "TOWN", "SITE", "A,B", "LAT,LON")
_OBJECTIVE = "|".join(QUANTITIES)
# What follows a flag may be its value, or the rest of the sentence.
_VALUE = rf"""
    "[^"]*" | '[^']*'
    | (?! -- | \d+\ to\ \d )              # not another flag, nor a range such as "0 to 90"
      (?: [A-Z][A-Z,] | [^\s(]*[\d=/] )   # a word in capitals, or with a digit, = or /
      (?: \S*[^\s.,;:)] )?                # without the punctuation at its end
    | (?:{_OBJECTIVE}) (?: (?:,\ |\ or\ ) (?:{_OBJECTIVE}) )* \b
    | (?: start | middle | end | instant | solar | dmy | mdy | ymd ) \b
"""
_FLAG = r"(?<![\w-])--[a-z]+(?:-[a-z]+)*"
_TOKEN = re.compile(
    rf"""
    (?P<run>\brun\ )? `catalog\ (?P<command>[^`]*)` (?P<purpose>\ to\ [^.,;`-]*(?=\.))?
    | `(?P<code>[^`]*)`
    | (?<!\w)"[^"]*"  # a user's own text, which stays as it is
    | (?P<flag>{_FLAG}) (?: \ (?P<value>{_VALUE}) )? (?P<is_followed>(?=\ --))?
    """,
    re.VERBOSE,
)
_ASIDE = re.compile(rf" \((?P<flag>{_FLAG})(?P<rest>[^()]*)\)")
_MARKED = re.compile(r"<(message|remedy)>(.*?)</\1>", re.DOTALL)
_FIELD = re.compile(r'<(?:input|select|textarea) (?!type="hidden")[^>]*?\bname="(\w+)"')


def marked_message(text: str) -> Markup:
    """Mark a message in a template, for `reworded_page` to find."""
    return Markup("<message>{}</message>").format(text)


def marked_remedy(command: str) -> Markup:
    """Mark a finding's remedy in a template, for `reworded_page` to find."""
    return Markup("<remedy>{}</remedy>").format(command)


def reworded_page(
    html: str,
    manual_url: str | None = None,
    given: Collection[str] = (),
    *,
    shows_remedies: bool = False,
) -> str:
    """Return a finished page with each marked message and remedy in the page's own words.

    `given` names the parameters in the page's address, which the reader evidently can set. A file
    that is read away from a server has no `manual_url`, and only names the manual's page.
    `shows_remedies` keeps each remedy's command, for a reader who has the command line at hand.
    """
    if not _MARKED.search(html):
        return html
    wording = _Wording(
        inputs={*_FIELD.findall(html), *given},
        sections=[title for title in _SECTIONS.values() if f">{title}</h2>" in html],
        manual_url=manual_url,
    )

    def reworded(marked: re.Match[str]) -> str:
        text = unescape(marked[2])
        if marked[1] == "message":
            return wording.message(text)
        return wording.remedy(text, shows_command=shows_remedies)

    return _MARKED.sub(reworded, html)


def tooltip(text: str) -> str:
    """Return a message as plain text without flags, for an attribute, which can hold no link."""
    return Markup(_Wording((), (), None).message(text)).striptags()


def label_of(name: str) -> str:
    """Return what the forms call the input of that parameter."""
    return LABELS.get(name) or name.replace("_", " ").capitalize()


def flag_values(flags: str) -> list[tuple[str, str | None]]:
    """Return each flag in that text as a parameter's name and its value, or None for a switch."""
    pairs: list[tuple[str, str | None]] = []
    for word in shlex.split(flags):
        if re.fullmatch(_FLAG, word):
            pairs.append((_parameter_of(word), None))
        elif pairs:
            pairs[-1] = pairs[-1][0], word
    return pairs


def choice_words(flags: str) -> str:
    """Return the caption of a button that sets those flags, such as "Unit W/m2"."""
    return "; ".join(
        f"{label_of(name)} {value or ''}".strip() for name, value in flag_values(flags)
    )


def _parameter_of(flag: str) -> str:
    name = flag.removeprefix("--").replace("-", "_")
    return "sheet" if name == "member" else name


def _input_words(name: str, value: str | None) -> str:
    """Return, as HTML, an input's label and the value that is to go there, if any."""
    label = f"“{label_of(name)}”"
    if value is None or value in _PLACEHOLDERS:
        return label
    if name == "objective":
        titles = re.sub(_OBJECTIVE, lambda key: f"“{QUANTITIES[key[0]].name}”", value)
        return f"the objective {escape(titles)}"
    bare_value = value.strip("\"'")
    return f"<code>{escape(bare_value)}</code> under {label}"


def _remedy_words(command: str) -> str:
    """Return, as HTML, what a command does to a dataset, or "" if it is no finding's remedy."""
    steps = ["leave these days out"] if command.startswith("dataset exclude") else []
    # A dataset's name may hold a lone quote, which no shell would take. No figure holds one.
    for name, value in flag_values(re.sub(r"""['"\\]""", "", command)):
        if name in _REMEDY_STEPS:
            steps.append(_REMEDY_STEPS[name].format(_figure_words(value or "")))
    return str(escape(" and ".join(steps)))


def _figure_words(value: str) -> str:
    """Return a remedy's value in words: a number, a ramp A..B, a pair A,B or a column's role."""
    if value in ("LAT", "LON"):
        return "(the true one)"
    if ".." in value:
        return "a ramp from {} to {}".format(*value.split(".."))
    return value.upper().replace(",", " and ")


def _entry_for(command: str, table: Collection[str]) -> str | None:
    """Return the table's first key with which the command begins."""
    return next((words for words in table if command.startswith(words)), None)


@dataclass(frozen=True)
class _Wording:
    """The words of one page, which has those inputs and the sections with those titles."""

    inputs: Collection[str]
    sections: Collection[str]
    manual_url: str | None

    def message(self, text: str) -> str:
        """Return a message as HTML, with a last sentence on what only the command line can do."""
        text = _ASIDE.sub(self._aside, text)
        html, position = "", 0
        lacking_labels: list[str] = []
        manual_pages: list[ManualPage] = []
        for token in _TOKEN.finditer(text):
            html += str(escape(text[position : token.start()]))
            position = token.end()
            if token["flag"]:
                name = self._input_for(token["flag"])
                words = _input_words(name, token["value"])
                if token["is_followed"] is not None:
                    words += " and"
                if name not in self.inputs:
                    lacking_labels.append(f"“{label_of(name)}”")
            elif token["run"] and (words := _remedy_words(token["command"])):
                manual_pages.append(STATIONS_PAGE)  # The words say the purpose, so it is dropped.
            elif token["command"]:
                words, manual_page = self._command(token["command"])
                words = f"run {words}" if token["run"] else words
                words += str(escape(token["purpose"] or ""))
                if manual_page:
                    manual_pages.append(manual_page)
            elif token["code"]:
                words = f"<code>{escape(token['code'])}</code>"
            else:
                words = str(escape(token[0]))
            starts_sentence = not html or html.endswith((". ", "? "))
            html += words[0].upper() + words[1:] if starts_sentence else words
        html += str(escape(text[position:]))
        # A latitude, a longitude and a town may all have become the one field `place`.
        html = re.sub(r"“Place”(?:(?:,| and| or) “Place”)+", "“Place”", html)
        if manual_pages:
            return f"{html} That is done on the command line: {self._see(manual_pages[0])}."
        if lacking_labels:
            labels = " or ".join(dict.fromkeys(lacking_labels))
            remark = f"This page has no field {labels}, but the command line has"
            return f"{html} {remark}: {self._see(COMMANDS_PAGE)}."
        return html

    def remedy(self, command: str, *, shows_command: bool = False) -> str:
        """Return, as HTML, what a remedy's command does and with which figures."""
        what = _remedy_words(command.removeprefix("catalog ")) or "correct the data"
        if shows_command:
            return f"Remedy: {what}, with <code>{escape(command)}</code>."
        return f"Remedy: {what}. That is done on the command line: {self._see(STATIONS_PAGE)}."

    def _aside(self, aside: re.Match[str]) -> str:
        """Keep a remark in brackets on a flag only if it offers one of the page's fields."""
        is_offer = aside["rest"] and self._input_for(aside["flag"]) in self.inputs
        return aside[0] if is_offer else ""

    def _input_for(self, flag: str) -> str:
        name = _parameter_of(flag)
        if name in _POSITION_INPUTS and name not in self.inputs and "place" in self.inputs:
            return "place"
        return name

    def _command(self, command: str) -> tuple[str, ManualPage | None]:
        """Return words for a command, and its page of the manual if no page can replace it."""
        if key := _entry_for(command, _SECTIONS):
            where = "" if _SECTIONS[key] in self.sections else " on the site’s page"
            return f"the section “{_SECTIONS[key]}”{where}", None
        key = _entry_for(command, _PAGE_EQUIVALENTS)
        if key and (page := _PAGE_EQUIVALENTS[key]):
            return page, None
        purpose, manual_page = _PURPOSES[_entry_for(command, _PURPOSES) or ""]
        return f"the command for {purpose}", manual_page

    def _see(self, page: ManualPage) -> str:
        if self.manual_url is None:
            return f"see “{page.title}” in the manual of tilt-catalog"
        return f'see <a href="{escape(self.manual_url)}/{page.path}">the manual</a>'
