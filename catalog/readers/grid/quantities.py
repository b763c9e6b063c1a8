"""Gathers a grid's entries by quantity, and gives each quantity its role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from catalog.errors import Cause, FileError
from catalog.readers.columns.roles import warn_of_unclear_role
from catalog.readers.grid.cells import number_in
from catalog.readers.grid.labels import STEM_OF_RADIATION, Entry
from catalog.readers.reading import Clue, Notes
from catalog.readers.tables.vocabulary import (
    explained_role,
    field_of,
    is_something_else,
    is_tilted,
    role_of,
    speaks_of_radiation,
)
from catalog.text.names import name_key
from catalog.text.phrases import listing
from catalog.timeseries.units import Unit, find_unit, is_per_area

_MOST_QUANTITIES = 400
_SIDE_ROLES = ("dhi", "bhi", "temperature", "albedo", "sunshine")
_PLAINLY_LEVEL = re.compile(r"\bghi\b|hor(iz|\b)")


@dataclass
class Quantity:
    """The entries that hold one quantity. `name` is how --pick and --column find it."""

    name: str
    label: str
    entries: list[Entry] = field(default_factory=list)
    title: Sequence[str] = ()
    """It speaks for a quantity that is alone under it."""

    @cached_property
    def role(self) -> str | None:
        """The role that its label or title names; "other" if we have no use for it; or None."""
        if role := role_of(self.label):
            return role.removeprefix("air ")
        if len(self.label) > 1 and is_something_else(self.label):  # H is seldom hours
            return "other"
        by_title = {explained_role("", line) for line in self.title} - {None}
        if any(map(is_tilted, self.title)):
            return "other"
        if by_title:
            return "ghi" if "ghi" in by_title else min(map(str, by_title)).removeprefix("air ")
        is_about_weather = len(self.title) == 1 and is_something_else("", self.title[0])
        return "other" if is_about_weather and not _states_a_fact(self.title[0]) else None

    @cached_property
    def in_cells(self) -> str:
        """What follows the numbers, such as their unit."""
        return " ".join(self._endings)

    @cached_property
    def _endings(self) -> list[str]:
        cells = (number_in(cell) for entry in self.entries for cell in entry.run.cells)
        return list(dict.fromkeys(ending for _, ending in filter(None, cells) if ending))

    @cached_property
    def unit(self) -> Unit | None:
        """The unit of radiation in its cells, or else in its label, or else in its title."""
        if len(set(map(find_unit, self._endings)) - {None}) > 1:
            raise FileError(
                f'the cells of "{self.name}" are in different units. Convert them to one.',
                line=self.entries[0].run.lines[0],
            )
        captions = [caption for caption, _ in self.entries[0].run.labels]
        title = [line for line in (*self.entries[0].run.title, *captions) if is_per_area(line)]
        in_title = {find_unit(line) for line in title} if self.title or self.role else set()
        from_title = in_title.pop() if len(in_title) == 1 else None
        return find_unit(self.in_cells) or find_unit(self.label) or from_title


def _states_a_fact(line: str) -> bool:
    """Say whether the line states a fact about the site, such as its elevation."""
    return any(map(field_of, name_key(line).split()))


def quantities_of(entries: Sequence[Entry]) -> list[Quantity]:
    """Group the entries into quantities.

    Runs with one label are one quantity, unless they give the same place and time twice.
    """
    quantities: list[Quantity] = []
    by_label: dict[str, list[tuple[Quantity, set[object]]]] = {}
    for entry in entries:
        keys = {(entry.place, *entry.parts.values(), m.year, m.month) for m in entry.run.months}
        if len(keys) < len(entry.run.months):
            raise FileError(
                "the months repeat, and nothing says whose they are. Add a column of years or "
                "of places.",
                line=entry.run.lines[0],
            )
        alike = by_label.setdefault(entry.quantity, [])
        for quantity, its_keys in alike:
            if its_keys.isdisjoint(keys):
                quantity.entries.append(entry)
                its_keys.update(keys)
                break
        else:
            quantities.append(_new_quantity(entry, quantities, is_label_taken=bool(alike)))
            alike.append((quantities[-1], set(keys)))
    titles = [quantity.entries[0].run.title for quantity in quantities]
    for quantity, title in zip(quantities, titles, strict=True):
        # In a table of one quantity, the corner often names it.
        corner = [text for text, _ in quantity.entries[0].run.labels if speaks_of_radiation(text)]
        quantity.title = (*title, *corner) if titles.count(title) == 1 else ()
    return quantities


def _new_quantity(entry: Entry, others: Sequence[Quantity], *, is_label_taken: bool) -> Quantity:
    """Start a quantity with this entry, under a name that none of the others has."""
    run = entry.run
    if len(others) == _MOST_QUANTITIES:
        raise FileError(
            f"the table has over {_MOST_QUANTITIES} rows or columns. If they "
            'are places, head their names "site", and add latitude and longitude.',
            line=run.lines[0],
        )
    name = entry.quantity
    if not name or is_label_taken:
        name = f"{'line' if run.is_across else 'column'} {run.number}"
    if any(other.name == name for other in others):
        name = f"{name} from line {run.lines[0]}"
    return Quantity(name, entry.quantity, [entry])


def named(quantities: Sequence[Quantity], name: str) -> Quantity | None:
    """Return the quantity that the user means: by name, column number or some of its words."""
    key = name_key(name)
    for is_meant in (
        lambda quantity: quantity.name == name.strip(),
        lambda quantity: name_key(quantity.name) == key,
        lambda quantity: (
            key == str(quantity.entries[0].run.number) and not quantity.entries[0].run.is_across
        ),
        lambda quantity: f" {key} " in f" {name_key(quantity.label)} ",
    ):
        if len(meant := list(filter(is_meant, quantities))) == 1:
            return meant[0]
    return None


def by_role(
    quantities: Sequence[Quantity], stated: Mapping[str, str], notes: Notes
) -> tuple[dict[str, Quantity], list[tuple[Quantity, Clue]]]:
    """Return the quantities whose role the labels settle, and candidates for an unsettled GHI."""
    roles = {}
    for role, name in stated.items():
        if name and (quantity := named(quantities, name)) is None:
            raise FileError(
                f'there is no row or column "{name}". The table has {names_of(quantities)}.'
            )
        if name and quantity:
            roles[role] = quantity
    free = [option for option in quantities if all(option is not taken for taken in roles.values())]
    for role in _SIDE_ROLES:
        alike = [option for option in free if option.role == role]
        alike = [option for option in alike if role_of(option.label) == "air temperature"] or alike
        if len(alike) == 1 and role not in stated:
            roles[role] = alike[0]
        elif alike and role not in (*stated, "sunshine"):
            warn_of_unclear_role(role, names_of(alike), notes)
    candidates = [] if stated.keys() & {"ghi", "sunshine"} else _candidates(free)
    if len(quantities) == 1:  # whoever gives us nothing else means it
        candidates = [(option, max(clue, Clue.UNIT)) for option, clue in candidates]
    named_ghi = [option for option, clue in candidates if clue == Clue.NAME]
    if len(named_ghi) == 1 and (named_ghi[0].unit or len(candidates) == 1):
        roles["ghi"], candidates = named_ghi[0], []
    if named_ghi:
        roles.pop("sunshine", None)
    if "ghi" in roles or {"dhi", "bhi"} <= roles.keys():
        return {role: option for role, option in roles.items() if role != "sunshine"}, []
    if not candidates and "sunshine" not in roles:
        raise _no_radiation(quantities)
    return roles, candidates


def _candidates(quantities: Sequence[Quantity]) -> list[tuple[Quantity, Clue]]:
    """Return the quantities that may be GHI: those named so, and then those with no role."""
    by_name = [quantity for quantity in quantities if quantity.role == "ghi"]
    level = [quantity for quantity in by_name if _PLAINLY_LEVEL.search(quantity.label.lower())]
    candidates = [(quantity, Clue.NAME) for quantity in level or by_name]
    for quantity in quantities:
        if quantity.role is not None:
            continue
        if not quantity.unit and re.search("[%°hm]", quantity.in_cells):  # such as °C, h or mm
            continue
        has_clue = quantity.unit or STEM_OF_RADIATION.search(quantity.label.lower())
        candidates.append((quantity, Clue.UNIT if has_clue else Clue.NONE))
    return candidates


def _no_radiation(quantities: Sequence[Quantity]) -> FileError:
    first = quantities[0].entries[0].run
    labels = [" ".join([*quantity.title, quantity.label]) for quantity in quantities]
    way_out = 'If one holds it, add --pick "NAME".'
    if any(map(is_tilted, labels)):
        way_out = f"Radiation on a tilted plane will not do. {way_out}"
    return FileError(
        "no row or column of this monthly table is the global horizontal radiation (GHI): it has "
        f"{names_of(quantities)}. {way_out}",
        line=first.lines[0],
        group=Cause.WHICH_COLUMN if any(map(speaks_of_radiation, labels)) else Cause.NO_RADIATION,
    )


def names_of(quantities: Sequence[Quantity]) -> str:
    """Return the quantities' quoted names as a list for a message."""
    return listing([f'"{quantity.name}"' for quantity in quantities], 40)
