"""Which column plays which role."""

from collections.abc import Sequence

from catalog.errors import FileError
from catalog.geo.places import name_key
from catalog.readers.reading import RADIATION_ROLES, Format, ReadOptions
from catalog.readers.tables.dialect import is_number
from catalog.readers.tables.numbers import MISSING_WORDS
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import field_of, is_tilted, role_of
from catalog.solar.sky.sunshine import SKY_CLASSES
from catalog.terms.answer import listing
from catalog.terms.records import VALUE_FIELDS


def named_column(table: Table, name: str) -> Column:
    """The one that the user means: by its heading, else by a number from 1."""
    for spelled in (str.strip, name_key):
        for text in ("heading", "name", "label"):
            found = [c for c in table.columns if spelled(getattr(c, text)) == spelled(name)]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " and ".join(str(column.index + 1) for column in found)
                raise FileError(f'columns {numbers} are all "{name}". Give --column its number.')
    if name.isdecimal() and 1 <= int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    begun = [c for c in table.columns if f"{name_key(c.heading)} ".startswith(f"{name_key(name)} ")]
    if len(begun) == 1:
        return begun[0]
    raise FileError(
        f'there is no column "{name}" for --column. The columns are {headings(table.columns)}.',
        line=table.header_at + 1,
    )


def field_columns(table: Table) -> dict[str, Column]:
    """The first column for each part of the time, and for each fact about a site."""
    fields: dict[str, Column] = {}
    for column in table.columns:
        field = field_of(column.heading) or (None if column.above else field_of(column.name))
        if field:
            fields.setdefault(field, column)
    return fields


def value_columns(table: Table, known: Format, options: ReadOptions) -> dict[str, Column]:
    """By role. The radiation on level ground is there, or the two parts that make it."""
    stated = {role: name for role, name in options.columns.items() if role not in ("time", "site")}
    chosen = {role: named_column(table, name) for role, name in stated.items() if name}
    free = [column for column in table.columns if column not in chosen.values()]
    by_role = _candidates(table, free, known)
    if (
        options.is_tilted
        and known.columns is None
        and (tilted := [own for own in free if is_tilted(own.label)])
    ):
        by_role["ghi"] = tilted
    has_radiation = "ghi" in chosen or ("sunshine" not in chosen and by_role.get("ghi"))
    has_sunshine = "sunshine" in chosen or by_role.get("sunshine")
    has_classes = all(by_role.get(name) for name in SKY_CLASSES)
    if has_radiation or not (has_sunshine or has_classes):
        unused = {"sunshine", *SKY_CLASSES}
    else:
        unused = {*RADIATION_ROLES, *(SKY_CLASSES if has_sunshine else ["sunshine"])}
    chosen = {role: column for role, column in chosen.items() if role not in unused}
    for role, candidates in by_role.items():
        if role in stated or role in unused or not candidates:
            continue
        if len(candidates) == 1:
            chosen[role] = candidates[0]
        elif role not in ("dni", "dhi", "temperature", "albedo"):
            quantity = "the global horizontal radiation" if role == "ghi" else role
            raise FileError(
                f"several columns could be {quantity}: {headings(candidates)}. "
                f'Choose with --column "{role}=NAME".',
                line=table.header_at + 1,
            )
        else:
            table.source.notes.warn(
                f"Left out {role}, which could be any of {headings(candidates)}. "
                f'Choose with --column "{role}=NAME".'
            )
    if not chosen.keys() & {"ghi", "sunshine", "overcast"} and not {"dni", "dhi"} <= chosen.keys():
        raise _no_radiation(table)
    if known.columns is None:
        found = [
            f'{r} is "{c.heading}"'
            for r, c in chosen.items()
            if r != name_key(c.heading).partition(" ")[0]
        ]
        if found:
            table.source.notes.assume(f"Columns: {', '.join(found)}.")
    return chosen


def headings(columns: Sequence[Column]) -> str:
    return listing([f'"{column.heading}"' for column in columns if column.name], 60)


def _candidates(table: Table, free: Sequence[Column], known: Format) -> dict[str, list[Column]]:
    if known.columns is not None:
        by_name = {name_key(column.heading): column for column in reversed(free)}
        return {
            role: [by_name[key] for key in map(name_key, names) if key in by_name][:1]
            for role, names in known.columns.items()
        }
    by_role: dict[str | None, list[Column]] = {}
    for column in free:
        if not field_of(column.heading) and _holds_numbers(table, column):
            by_role.setdefault(role_of(column.label), []).append(column)
    by_role["temperature"] = by_role.get("air temperature") or by_role.get("temperature", [])
    return {role: by_role.get(role, []) for role in (*VALUE_FIELDS, "sunshine", *SKY_CLASSES)}


def _holds_numbers(table: Table, column: Column) -> bool:
    cells = [row[column.index] for row in table.sample]
    filled = [cell for cell in cells if cell and cell.lower() not in MISSING_WORDS]
    return not filled or any(map(is_number, filled))


def _no_radiation(table: Table) -> FileError:
    if tilted := [column for column in table.columns if is_tilted(column.label)]:
        cause = (
            f"{headings(tilted)} is radiation on a tilted plane, and the optimum needs it on the "
            "horizontal. Add --plane TILT,AZIMUTH, or download the data again with a slope of 0"
        )
    else:
        cause = (
            f"found no column of global horizontal radiation (GHI) among {headings(table.columns)}"
        )
    return FileError(
        f'{cause}. If a column does hold it, add --column "ghi=NAME".', line=table.header_at + 1
    )
