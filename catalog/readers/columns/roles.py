"""Decides from the headings which column holds which quantity, such as GHI or temperature."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from catalog.errors import Cause, FileError
from catalog.readers.reading import ROLES, Clue, Format, Notes, ReadOptions
from catalog.readers.tables.dialect import is_number
from catalog.readers.tables.numbers import MISSING_WORDS, readable_numbers, without_missing_codes
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import (
    explained_role,
    field_of,
    is_something_else,
    is_tilted,
    speaks_of_radiation,
)
from catalog.solar.sky.sunshine import SKY_CLASSES
from catalog.text.names import name_key
from catalog.text.phrases import listing
from catalog.timeseries.records import VALUE_FIELDS
from catalog.timeseries.units import is_per_area

_BEAMS = {"dni", "bhi", "beam"}
"""The beam facing the sun, on level ground, and of a kind that its heading leaves open."""
_FLAG_ROLES = {"beam": "dni", "light": "ghi"}
"""These roles have another name in --column."""
_OTHER_ROLES = ("bhi", "beam", "light", "sunshine", *SKY_CLASSES)
_MOST_BYTES_KEPT_WHOLE = 20 * 2**20
"""Of a larger file, only the columns that are dark at night are kept as candidates."""
_LONGEST_FLAG_HEADING_CHARS = 60
"""A longer heading is awkward to type, so the column's number is offered instead."""
_DARK_SHARE_OF_PEAK = 0.02
"""A value this near to zero counts as night, which allows for a sensor's offset."""
_LEAST_NIGHT_SHARE, _MOST_NIGHT_SHARE = 0.1, 0.95
"""Radiation is dark in some of the rows, but not in nearly all of them."""


def named_column(table: Table, name: str) -> Column:
    """Return the column that the user means: by its heading, or else by its number from 1."""
    for normalised in (str.strip, name_key):
        for attribute in ("heading", "name", "label"):
            matching = [
                c for c in table.columns if normalised(getattr(c, attribute)) == normalised(name)
            ]
            if len(matching) == 1:
                return matching[0]
            if matching:
                numbers = " and ".join(str(column.index + 1) for column in matching)
                raise FileError(f'columns {numbers} are all "{name}". Give --column its number.')
    if name.isdecimal() and 1 <= int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    starting_so = [
        c for c in table.columns if f"{name_key(c.heading)} ".startswith(f"{name_key(name)} ")
    ]
    if len(starting_so) == 1:
        return starting_so[0]
    raise FileError(
        f'there is no column "{name}" for --column. The columns are {headings(table.columns)}.',
        line=table.header_at + 1,
    )


def field_columns(table: Table) -> dict[str, Column]:
    """Return the first column for each part of the time, and for each fact about a site."""
    fields: dict[str, Column] = {}
    for column in table.columns:
        field = field_of(column.heading) or (None if column.above else field_of(column.name))
        if field:
            fields.setdefault(field, column)
    return fields


@dataclass(frozen=True)
class ValueColumns:
    """The columns whose role the headings settle, and the candidates for GHI if they do not."""

    by_role: Mapping[str, Column]
    candidates: Mapping[Column, Clue]

    @property
    def is_enough(self) -> bool:
        """There is GHI, its two parts, or something to estimate it from."""
        roles = self.by_role.keys()
        return bool(roles & {"ghi", "sunshine", "overcast"}) or _has_both_parts(roles)


def value_columns(
    table: Table, known: Format, options: ReadOptions, of_time: Collection[Column] = ()
) -> ValueColumns:
    """Assign columns to quantities, by the user's choice or else by their headings.

    Raises `FileError` if no column could give the radiation.
    """
    stated = {role: name for role, name in options.columns.items() if role not in ("time", "site")}
    chosen = {role: named_column(table, name) for role, name in stated.items() if name}
    free = [c for c in table.columns if c not in chosen.values() and c not in of_time]
    by_role = _by_heading(table, free, known)
    if options.is_tilted and known.columns is None:
        tilted = [column for column in free if is_tilted(column.description)]
        by_role["ghi"] = tilted or by_role["ghi"]
    if "ghi" in stated or "sunshine" in chosen or _has_both_parts(chosen):
        by_role["ghi"] = []
    named_ghi = by_role.get("ghi", [])
    unused = _unused_roles({*chosen, *(role for role, headed in by_role.items() if headed)}, stated)
    chosen = {role: column for role, column in chosen.items() if role not in unused}
    for role, columns in by_role.items():
        if role in stated or role in unused or not columns:
            continue
        if len(columns) == 1 or role == "wind":  # it moves the yield by little, the tilt not at all
            chosen[role] = columns[0]
        elif role in ("sunshine", *SKY_CLASSES):
            raise which_column(table, role, columns)
        elif role != "ghi":
            warn_of_unclear_role(role, headings(columns), table.source.notes)
    if "light" in chosen:
        chosen["ghi"] = chosen.pop("light")
    candidates = dict.fromkeys(named_ghi if len(named_ghi) > 1 else (), Clue.NAME)
    is_settled = named_ghi or stated.keys() & {"ghi", "sunshine"} or _has_both_parts(chosen)
    if known.columns is None and not is_settled and not options.is_tilted:
        candidates = _unnamed(table, free)
    assigned = ValueColumns(chosen, candidates)
    if not assigned.is_enough and not candidates:
        raise no_radiation(table)
    explanations = [
        f'{role} is "{column.heading}"'
        for role, column in chosen.items()
        if role != name_key(column.heading).partition(" ")[0]
    ]
    if explanations and known.columns is None:
        table.source.notes.assume(f"Columns: {', '.join(explanations)}.")
    return assigned


def warn_of_unclear_role(role: str, names: str, notes: Notes) -> None:
    """Warn that a quantity is left out, since any of those columns could hold it."""
    notes.warn(
        f"Left out {role}, which could be any of {names}. "
        f'Choose with --column "{_FLAG_ROLES.get(role, role)}=NAME".'
    )


def _has_both_parts(roles: Collection[str]) -> bool:
    """Say whether the diffuse part and a beam are there, which add up to GHI."""
    return "dhi" in roles and not _BEAMS.isdisjoint(roles)


def _unused_roles(present: set[str], stated: Collection[str]) -> set[str]:
    """Return the roles that better ones make needless.

    Radiation comes before sunshine, that before sky classes, and those before light.
    """
    unused = {"sunshine", *SKY_CLASSES, "light"}
    if "ghi" in present or (_has_both_parts(present) and "sunshine" not in stated):
        # Beside GHI, one beam is enough, and one that may be of either kind adds nothing.
        if present & {"ghi", "dni", "bhi"}:
            unused.add("beam")
        if "dni" in present or {"ghi", "dhi"} <= present:
            unused.add("bhi")
        return unused
    for estimate in ({"sunshine"}, set(SKY_CLASSES), {"light"}):
        if estimate <= present:
            return (unused - estimate) | {"dhi", *_BEAMS}
    return unused | {"beam"}


def flag_name(table: Table, column: Column) -> str:
    """Return the name by which --column finds it: its heading if unique, or else its number."""
    heading = column.heading
    is_unique = column.name and sum(other.heading == heading for other in table.columns) == 1
    if is_unique and len(heading) <= _LONGEST_FLAG_HEADING_CHARS:
        return heading
    return str(column.index + 1)


def which_column(table: Table, role: str, columns: Collection[Column]) -> FileError:
    """Build the error that asks the user which of these columns has the role."""
    quantity = "the global horizontal radiation" if role == "ghi" else role
    which = "several columns" if len(columns) > 1 else "no heading says so, but one column"
    return FileError(
        f'{which} could be {quantity}: {headings(columns)}. Choose with --column "{role}=NAME".',
        line=table.header_at + 1,
        ways=[
            ("--column", f"{role}={flag_name(table, column)}")
            for column in columns
            if role in ROLES
        ],
        group=Cause.WHICH_COLUMN,
    )


def headings(columns: Collection[Column]) -> str:
    """Return the columns' quoted headings as a list for a message."""
    named = [column for column in columns if column.name] or columns
    return listing([f'"{column.heading}"' for column in named], 60)


def _by_heading(table: Table, free: Sequence[Column], known: Format) -> dict[str, list[Column]]:
    """Return, for each role, the free columns whose heading names it."""
    if known.columns is not None:
        by_name = {name_key(column.heading): column for column in reversed(free)}
        return {
            role: [by_name[key] for key in map(name_key, names) if key in by_name][:1]
            for role, names in known.columns.items()
        }
    by_role: dict[str | None, list[Column]] = {}
    for column in free:
        if not field_of(column.heading) and _holds_numbers(table, column):
            by_role.setdefault(explained_role(column.label, column.legend), []).append(column)
    by_role["temperature"] = by_role.get("air temperature") or by_role.get("temperature", [])
    return {role: by_role.get(role, []) for role in (*VALUE_FIELDS, *_OTHER_ROLES)}


def _unnamed(table: Table, free: Sequence[Column]) -> dict[Column, Clue]:
    """Return the columns of numbers whose headings say nothing against their being GHI."""
    unknown = [column for column in free if _is_unknown(column) and _holds_numbers(table, column)]
    if table.source.size > _MOST_BYTES_KEPT_WHOLE:
        unknown = [column for column in unknown if _has_nights(table, column)]
    return {
        column: Clue.UNIT if is_per_area(column.description) else Clue.NONE for column in unknown
    }


def _is_unknown(column: Column) -> bool:
    return not (
        field_of(column.heading)
        or explained_role(column.label, column.legend)
        or is_something_else(column.label, column.legend)
    )


def _has_nights(table: Table, column: Column) -> bool:
    numbers = without_missing_codes(readable_numbers(table.spread.cells(column.index)))
    peak = np.nanmax(numbers, initial=0)
    if peak <= 0:
        return False
    night_share = np.mean(np.abs(numbers) < _DARK_SHARE_OF_PEAK * peak)
    return bool(_LEAST_NIGHT_SHARE < night_share < _MOST_NIGHT_SHARE)


def _holds_numbers(table: Table, column: Column) -> bool:
    cells = [row[column.index] for row in table.sample]
    filled = [cell for cell in cells if cell and cell.lower() not in MISSING_WORDS]
    return not filled or any(map(is_number, filled))


def no_radiation(table: Table, empty: Column | None = None, *, is_daily: bool = False) -> FileError:
    """Build the error for a table without GHI, naming any columns that might hold it.

    `empty` is the column of radiation, if there is one and it holds no value.
    """
    others = [c for c in table.columns if c != empty and _may_be_radiation(table, c, is_daily)]
    if empty:
        cause = "every value of this column is missing"
    else:
        cause = (
            f"found no column of global horizontal radiation (GHI) among {headings(table.columns)}"
        )
    if tilted := [c for c in table.columns if c != empty and is_tilted(c.description)]:
        opening = f"{cause}. " if empty else ""
        cause = opening + (
            f"{headings(tilted)} is radiation on a tilted plane, and the optimum needs it on the "
            "horizontal. Add --plane TILT,AZIMUTH, or download the data again with a slope of 0. "
            'If a column does hold it, add --column "ghi=NAME".'
        )
    elif others:
        which = f"one of {headings(others)}" if len(others) > 1 else headings(others)
        cause = f'{cause}. If {which} holds the radiation, add --column "ghi=NAME".'
    else:
        cause = f"the file holds no radiation: {cause}."
    return FileError(
        cause,
        line=None if empty else table.header_at + 1,
        column=empty.heading if empty else None,
        group=Cause.WHICH_COLUMN if tilted or others else Cause.NO_RADIATION,
    )


def _may_be_radiation(table: Table, column: Column, is_daily: bool) -> bool:
    """Say whether the column has values, and its heading or else those values fit radiation."""
    if column.index >= table.spread.count.max(initial=0):
        return False
    numbers = without_missing_codes(readable_numbers(table.spread.cells(column.index)))
    if not np.nanmax(numbers, initial=0) > 0:
        return False
    if speaks_of_radiation(column.description):
        return True
    return _is_unknown(column) and (is_daily or _has_nights(table, column))
