"""Summarises optima by country, UN subregion, state or climate."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import attrgetter

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.errors import UsageError
from catalog.geo.compass import facing
from catalog.geo.places import countries
from catalog.quality.findings import DOUBTFUL, FAULTY, SOUND
from catalog.query.band_losses import estimated_common_tilt
from catalog.store.database import Connection
from catalog.store.results.ranking import TiltGroup
from catalog.store.results.targets import Target
from catalog.store.sites import sites_by_slug
from catalog.text.names import name_key
from catalog.timeseries.periods import BEST, YEAR, Period, season_period

NAMING_FIELDS = {
    "country": ("country",),
    "region": ("region",),
    "state": ("state", "country"),
    "climate": ("climate",),
}
"""For each way to group, the fields that tell one group from another."""
GROUPINGS = tuple(NAMING_FIELDS)
MOST_SITES_FROM_CURVES = 2000
"""For more, working out the curves would take far longer than the query itself."""
_ESTIMATED = (
    f"With over {MOST_SITES_FROM_CURVES:,} sites, the common tilts and their losses are estimated "
    "from each site's 99% band. A narrower selection gives exact ones."
)
_SET_BY_RULE = ("horizontal", "latitude")
"""The strategies whose tilts are not optima, and so have no common tilt."""
_COMMON_FIELDS = ("common_tilt_deg", "worst_loss_pct")
SUMMARY_FIELDS = (
    "strategy", "period", "count", "min_tilt_deg", "median_tilt_deg", "max_tilt_deg",
    "facing", "stale", "health", *_COMMON_FIELDS,
)  # fmt: skip


def place_columns(group_by: str) -> tuple[str, ...]:
    """Return the columns of a site that settle its group."""
    if group_by not in GROUPINGS:
        raise UsageError(f'--group-by takes one of {", ".join(GROUPINGS)}, not "{group_by}".')
    return NAMING_FIELDS["country" if group_by == "region" else group_by]


def placed_rows(
    connection: Connection, rows: Sequence[Row], targets: Sequence[Target]
) -> list[Row]:
    """Return the rows of optima with what `tilt_groups` needs to know of their sites."""
    sites = sites_by_slug(connection, {row["site"] for row in rows})
    dataset_ids = {target.site: target.dataset_id for target in targets}
    about = {
        slug: {"state": site.state, "climate": site.climate, "dataset_id": dataset_ids[slug]}
        for slug, site in sites.items()
    }
    return [row | about[row["site"]] for row in rows]


def tilt_groups(rows: Sequence[Row], group_by: str) -> list[TiltGroup]:
    """Return a group of one site for each row that has a tilt."""
    columns = place_columns(group_by)
    return [
        TiltGroup(
            place=tuple(map(row.get, columns)),
            strategy=row["strategy"],
            period=row["period"],
            azimuth_deg=row["azimuth_deg"],
            stale=row["stale"],
            health=row["health"],
            tilt_deg=row["tilt_deg"],
            band_low_deg=row["band_low_deg"],
            band_high_deg=row["band_high_deg"],
            dataset_id=row.get("dataset_id", 0),
        )
        for row in rows
        if row["tilt_deg"] is not None
    ]


def summary(rows: Sequence[Row], group_by: str) -> Answer:
    """Return a row for each group and period of those optima, without the common tilts."""
    return summary_of(tilt_groups(rows, group_by), group_by)


def summary_of(parts: Sequence[TiltGroup], group_by: str) -> Answer:
    """Return a row for each group and period, without the common tilt that `summarised` adds."""
    rows = [row for row, _ in _groups(parts, group_by)]
    return Answer((*NAMING_FIELDS[group_by], *SUMMARY_FIELDS), rows)


def needs_curves(parts: Sequence[TiltGroup], model: Model) -> bool:
    """Return whether the common tilts must come from curves rather than from bands.

    If so, each part must be one site. Bands tell the losses only of a free plane's sunlight.
    """
    if replace(model, sky=None, albedo=Model().albedo) != Model():
        return True
    sites_by_period: dict[tuple[str, str], int] = defaultdict(int)
    for part in parts:
        sites_by_period[part.strategy, part.period] += part.site_count
        if sites_by_period[part.strategy, part.period] > MOST_SITES_FROM_CURVES:
            return False
    return True


def summarised(
    connection: Connection,
    parts: Sequence[TiltGroup],
    group_by: str,
    model: Model,
    most_simulated: int | None = None,
) -> Answer:
    """Return a row for each group and period, with its common tilt."""
    answer = summary_of([], group_by)
    unsettled = []  # the groups whose common tilt must be searched for
    for row, members in _groups(parts, group_by):
        answer.rows.append(row)
        if row["strategy"] in _SET_BY_RULE:
            continue
        if row["min_tilt_deg"] == row["max_tilt_deg"]:
            row.update(common_tilt_deg=row["min_tilt_deg"], worst_loss_pct=0.0)
        elif row["strategy"] not in BEST:
            unsettled.append((row, members))
    if not unsettled:
        return answer
    tilts_and_losses: Sequence[tuple[float, float] | None] | None
    if needs_curves(parts, model):
        from catalog.query.common_tilts import common_tilts  # NumPy

        asked = [(_period_named(row["period"]), members) for row, members in unsettled]
        tilts_and_losses = common_tilts(
            connection, asked, model, MOST_SITES_FROM_CURVES, most_simulated
        )
    else:
        tilts_and_losses = [estimated_common_tilt(members) for _, members in unsettled]
        answer.warnings.append(_ESTIMATED)
    if tilts_and_losses is None:
        answer.warnings.append(
            f"The common tilts are left out: they need the records of over {most_simulated} "
            "sites. Narrow the selection, or use the command line."
        )
    for (row, _), common in zip(unsettled, tilts_and_losses or (), strict=False):
        if common:
            tilt_deg, loss_pct = common
            row.update(common_tilt_deg=tilt_deg, worst_loss_pct=round(loss_pct, 2))
    return answer


def _groups(parts: Sequence[TiltGroup], group_by: str) -> Iterator[tuple[Row, list[TiltGroup]]]:
    """Yield each group's row for each period, with the parts that it sums up.

    Sites that are in no group, such as those at sea, make one without a name.
    """
    names_of = {place: _names(place, group_by) for place in {part.place for part in parts}}
    ranks = {names: _rank(names) for names in names_of.values()}
    groups = defaultdict(list)
    for part in parts:
        groups[names_of[part.place], part.strategy, part.period].append(part)
    for key in sorted(groups, key=lambda key: ranks[key[0]]):
        names, strategy, period = key
        row: Row = dict(zip(NAMING_FIELDS[group_by], names, strict=True))
        row |= {"strategy": strategy, "period": period, **_spread(groups[key])}
        yield row | dict.fromkeys(_COMMON_FIELDS), groups[key]


def _names(place: tuple[str | None, ...], group_by: str) -> tuple[str | None, ...]:
    """Return the values of `NAMING_FIELDS` for a site's `place_columns`."""
    if place[0] is None:
        return (None,) * len(place)
    return (countries()[place[0]].subregion,) if group_by == "region" else place


def _rank(names: tuple[str | None, ...]) -> tuple[bool, list[str]]:
    """Return a group's place in the list: states by country, and the one without a name last."""
    return names[0] is None, [name_key(name or "") for name in reversed(names)]


def _period_named(name: str) -> Period:
    return YEAR if name == YEAR.name else season_period(name, southern=False)


def _spread(members: Sequence[TiltGroup]) -> Row:
    """Return a group's number of sites, the range and median of its tilts, and its worst health."""
    members = sorted(members, key=attrgetter("tilt_deg"))
    counts = list(accumulate(part.site_count for part in members))
    # A part may stand for many sites. For an odd number, the two middle sites are the same one.
    middle_ranks = counts[-1] // 2, (counts[-1] - 1) // 2
    middle = (members[bisect(counts, rank)].tilt_deg for rank in middle_ranks)
    healths = {part.health for part in members}
    facings = {facing(azimuth) or "" for azimuth in {part.azimuth_deg for part in members}}
    return {
        "count": counts[-1],
        "min_tilt_deg": members[0].tilt_deg,
        "median_tilt_deg": round(sum(middle) / 2, 2),
        "max_tilt_deg": members[-1].tilt_deg,
        "facing": " and ".join(sorted(facings)),
        "stale": any(part.stale for part in members),
        "health": next((health for health in (FAULTY, DOUBTFUL, SOUND) if health in healths), None),
    }
