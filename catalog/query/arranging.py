"""Rows put in order, cut to so many sites, or summarised."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import itemgetter
from statistics import median

from catalog.errors import UsageError
from catalog.geo.places import countries, facing
from catalog.store.results.ranking import TiltGroup
from catalog.terms.answer import Answer, Row
from catalog.terms.findings import DOUBTFUL, FAULTY, SOUND

GROUPINGS = ("country", "region")
SUMMARY_FIELDS = (
    "strategy", "period", "count", "min_tilt_deg", "median_tilt_deg", "max_tilt_deg",
    "facing", "stale", "health",
)  # fmt: skip


def require_fields(flag: str, named: Iterable[str], fields: Sequence[str]) -> None:
    for field in named:
        if field not in fields:
            raise UsageError(f'{flag} has no field "{field}". There are {", ".join(fields)}.')


def sort_order(sort: str | None, fields: Sequence[str]) -> tuple[tuple[str, bool], ...]:
    """From "field" or "-field", or several with commas between: each, and if it runs downward."""
    keys = [key.strip() for key in sort.split(",")] if sort else []
    order: dict[str, bool] = {}
    for key in keys:
        order.setdefault(key.removeprefix("-"), key.startswith("-"))
    require_fields("--sort", order, fields)
    return tuple(order.items())


def sorted_rows(answer: Answer, sort: str | None) -> list[Row]:
    """Rows without a value come last."""
    rows = answer.rows
    for field, is_downward in reversed(sort_order(sort, answer.fields)):
        valued = [row for row in rows if row[field] is not None]
        valued.sort(key=itemgetter(field), reverse=is_downward)
        rows = valued + [row for row in rows if row[field] is None]
    return rows


def first_sites(rows: Sequence[Row], limit: int | None) -> list[Row]:
    """All the rows of the first `limit` sites."""
    sites = set(list(dict.fromkeys(row["site"] for row in rows))[:limit])
    return [row for row in rows if row["site"] in sites]


def summary(rows: Sequence[Row], group_by: str) -> Answer:
    alike = itemgetter(*TiltGroup._fields[:-1])
    lit = (row for row in rows if row["tilt_deg"] is not None)
    return summary_of((TiltGroup._make((*alike(row), [row["tilt_deg"]])) for row in lit), group_by)


def summary_of(parts: Iterable[TiltGroup], group_by: str) -> Answer:
    """The tilts of each country or UN subregion. Sites at sea make a group without a name."""
    if group_by not in GROUPINGS:
        raise UsageError(f'--group-by takes {" or ".join(GROUPINGS)}, not "{group_by}".')
    groups = defaultdict(list)
    for part in parts:
        name = part.country
        if name and group_by == "region":
            name = countries()[name].subregion
        groups[name, part.strategy, part.period].append(part)
    fields = (group_by, *SUMMARY_FIELDS)
    summaries = []
    for key in sorted(groups, key=lambda key: (key[0] is None, key[0] or "")):
        members = groups[key]
        tilts = [tilt for part in members for tilt in part.tilts_deg]
        spread = len(tilts), min(tilts), round(median(tilts), 2), max(tilts)
        facings = " and ".join(sorted({facing(part.azimuth_deg) or "" for part in members}))
        stale = any(part.stale for part in members)
        healths = {part.health for part in members}
        health = next((own for own in (FAULTY, DOUBTFUL, SOUND) if own in healths), None)
        summaries.append(dict(zip(fields, (*key, *spread, facings, stale, health), strict=True)))
    return Answer(fields, summaries)
