"""Rows put in order, cut to so many sites, or summarised."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from catalog.errors import UsageError
from catalog.geo.places import countries
from catalog.terms.answer import Answer, Row
from catalog.terms.findings import DOUBTFUL, FAULTY, SOUND

GROUPINGS = ("country", "region")
SUMMARY_FIELDS = (
    "strategy", "period", "count", "min_tilt_deg", "median_tilt_deg", "max_tilt_deg",
    "facing", "stale", "health",
)  # fmt: skip


def sorted_rows(answer: Answer, sort: str | None) -> list[Row]:
    """By "field" or "-field", or several with commas between. Rows without a value come last."""
    rows = answer.rows
    for key in reversed(sort.split(",") if sort else []):
        field = key.strip().removeprefix("-")
        if field not in answer.fields:
            raise UsageError(
                f'--sort has no field "{field}". There are {", ".join(answer.fields)}.'
            )
        valued = [row for row in rows if row[field] is not None]
        valued.sort(key=lambda row, field=field: row[field], reverse=key.strip().startswith("-"))  # type: ignore[misc]
        rows = valued + [row for row in rows if row[field] is None]
    return rows


def first_sites(rows: Sequence[Row], limit: int | None) -> list[Row]:
    """All the rows of the first `limit` sites."""
    sites = set(list(dict.fromkeys(row["site"] for row in rows))[:limit])
    return [row for row in rows if row["site"] in sites]


def summary(rows: Sequence[Row], group_by: str) -> Answer:
    """The tilts of each country or UN subregion. Sites at sea make a group without a name."""
    if group_by not in GROUPINGS:
        raise UsageError(f'--group-by takes {" or ".join(GROUPINGS)}, not "{group_by}".')
    groups = defaultdict(list)
    for row in rows:
        name = row["country"]
        if name and group_by == "region":
            name = countries()[name].subregion
        if row["tilt_deg"] is not None:
            groups[name, row["strategy"], row["period"]].append(row)
    fields = (group_by, *SUMMARY_FIELDS)
    summaries = []
    for key in sorted(groups, key=lambda key: (key[0] is None, key[0] or "")):
        members = groups[key]
        tilts = [row["tilt_deg"] for row in members]
        spread = len(tilts), min(tilts), round(median(tilts), 2), max(tilts)
        facing = " and ".join(sorted({row["facing"] for row in members}))
        stale = any(row["stale"] for row in members)
        healths = {row["health"] for row in members}
        health = next((own for own in (FAULTY, DOUBTFUL, SOUND) if own in healths), None)
        summaries.append(dict(zip(fields, (*key, *spread, facing, stale, health), strict=True)))
    return Answer(fields, summaries)
