"""Works out the health of each selected station in each month, for the picture of a network."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from catalog.assumptions.model import MONTHLY
from catalog.errors import CatalogError
from catalog.quality.findings import (
    CORRECTED,
    DOUBT,
    DOUBTFUL,
    FAULT,
    FAULTY,
    LEFT_OUT,
    NOTE,
    SOUND,
    STILL_IN,
    Finding,
    date_of,
    day_of,
)
from catalog.query.diagnose import outdated_diagnosis_warning
from catalog.questions.selection import Selection
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.exclusions import Exclusion, exclusions_of
from catalog.store.filters import dataset_filter
from catalog.store.findings import Reasoned, corrections_of, findings_of
from catalog.store.network import months_with_means, record_spans_s
from catalog.store.sites import Site, select_sites
from catalog.text.names import slugify
from catalog.text.phrases import counted
from catalog.timeseries.calendar import DAY_S

NO_DATA, NOT_EXAMINED = "no data", "not examined"
STATES = (FAULTY, DOUBTFUL, LEFT_OUT, CORRECTED, SOUND, NOT_EXAMINED, NO_DATA)
"""What can become of a month, the worst first."""
# Beyond these, a picture in which every name and month can be made out is too large to open.
MOST_STATIONS, MOST_YEARS = 1000, 30
# A month that loses fewer of its days still has a mean, and so counts as corrected.
_LEFT_OUT_SHARE = 0.5
_Days = tuple[int, int]
_ALL_DAYS = day_of(date.min), day_of(date.max)


class Run(NamedTuple):
    """Months in a row that are in one state. `start` counts a station's months from 0."""

    state: str
    start: int
    months: int


@dataclass(frozen=True)
class Station:
    """One dataset's line in the picture. `states` has twelve entries for each year."""

    site: str
    dataset: str
    label: str
    states: Sequence[str]

    @property
    def runs(self) -> list[Run]:
        """Its months, joined where those in a row are in the same state."""
        runs, start = [], 0
        for state, months in groupby(self.states):
            runs.append(Run(state, start, len(list(months))))
            start += runs[-1].months
        return runs


@dataclass(frozen=True)
class NetworkHealth:
    """The state of each station in each month.

    The stations come worst first. `years` run from the first with data to the last.
    """

    stations: Sequence[Station]
    years: Sequence[int]
    notes: list[str]
    warnings: list[str]

    @property
    def title(self) -> str:
        first, last = self.years[0], self.years[-1]
        when = f"{first}" if first == last else f"{first} to {last}"
        return f"Health of {counted(len(self.stations), 'station')} by month, {when}"

    @property
    def month_counts(self) -> dict[str, int]:
        """The number of months in each state, for a legend.

        Months that were not examined are rare, and named only if there are any.
        """
        counts = Counter(state for station in self.stations for state in station.states)
        return {state: counts[state] for state in STATES if counts[state] or state != NOT_EXAMINED}


def network_health(connection: Connection, selection: Selection) -> NetworkHealth:
    """Return the state of each month in the selected sites' datasets of real years.

    All of a site's datasets count, unless one is named.
    """
    sites = {site.id: site for site in select_sites(connection, selection)}
    datasets = list(filter(dataset_filter(connection, selection), datasets_of(connection, sites)))
    dated = [dataset for dataset in datasets if dataset.real_years]
    notes, warnings = list(selection.notes), []
    if undated := len(sites) - len({dataset.site_id for dataset in dated}):
        notes.append(f"Not drawn, for lack of data from real years: {counted(undated, 'site')}.")
    if len(dated) > MOST_STATIONS:
        warnings.append(
            f"Of {len(dated):,} stations, only the {MOST_STATIONS:,} in the worst health are "
            "drawn. Select a country or a region to see all of its stations."
        )
        dated.sort(key=lambda dataset: STATES.index(dataset.health or NOT_EXAMINED))
        del dated[MOST_STATIONS:]
    if pending := {sites[dataset.site_id].slug for dataset in dated if not dataset.diagnosed}:
        warnings.append(outdated_diagnosis_warning(sorted(pending)))
    states = _states_by_month(connection, dated)
    years_with_data = {year for months in states.values() for year, _ in months}
    if not years_with_data:
        raise CatalogError(
            "No selected site has data from real years, so there are no months to draw. Typical "
            "years and long-term means have none."
        )
    years = list(range(min(years_with_data), max(years_with_data) + 1))
    if len(years) > MOST_YEARS:
        warnings.append(
            f"Only the latest {MOST_YEARS} years are drawn, though the data begin in {years[0]}. "
            "A site's own picture of its health shows all its years."
        )
        del years[:-MOST_YEARS]
    months = [(year, month) for year in years for month in range(1, 13)]
    labels = _labels(dated, sites)
    stations = [
        Station(
            sites[dataset.site_id].slug,
            dataset.name,
            labels[dataset.id],
            [states[dataset.id].get(month, NO_DATA) for month in months],
        )
        for dataset in dated
    ]
    return NetworkHealth(sorted(stations, key=_worst_first), years, notes, warnings)


def _labels(datasets: Sequence[Dataset], sites: dict[int, Site]) -> dict[int, str]:
    """Return a label for each dataset, by id.

    It is the site's slug, which commands take. The site's name comes before it if that says more,
    and the dataset's after it if the site has several.
    """
    counts, labels = Counter(dataset.site_id for dataset in datasets), {}
    for dataset in datasets:
        site = sites[dataset.site_id]
        name_as_slug = slugify(site.name)
        is_in_slug = bool(name_as_slug) and site.slug.startswith(name_as_slug)
        name_says_more = site.name != site.slug and not is_in_slug
        label = f"{site.name}, {site.slug}" if name_says_more else site.slug
        labels[dataset.id] = f"{label} ({dataset.name})" if counts[site.id] > 1 else label
    return labels


def _worst_first(station: Station) -> tuple[list[int], str]:
    """Sort by faulty months, then by doubtful ones, and so on. The sound follow by name."""
    counts = Counter(station.states)
    return [-counts[state] for state in STATES[: STATES.index(SOUND)]], station.label.casefold()


def _states_by_month(
    connection: Connection, datasets: Sequence[Dataset]
) -> dict[int, dict[tuple[int, int], str]]:
    """Return each dataset's states by year and month. Months outside its record are absent."""
    ids = [dataset.id for dataset in datasets]
    measured = defaultdict(set)
    for dataset_id, year, month in months_with_means(connection, ids):
        measured[dataset_id].add((year, month))
    findings, spans_s = findings_of(connection, ids), record_spans_s(connection, ids)
    corrections, exclusions = corrections_of(connection, ids), exclusions_of(connection, ids)
    states = {}
    for dataset in datasets:
        key = dataset.id
        days = _days_by_state(findings[key], corrections[key], exclusions[key])
        # A month that is wholly left out has no mean, so only the records show that it was there.
        recorded = _months_within(*spans_s[key]) if key in spans_s else set()
        states[key] = {
            month: _state(dataset, _days_of(*month), days, has_mean=month in measured[key])
            for month in measured[key] | recorded
        }
    return states


def _days_by_state(
    findings: Sequence[Finding], corrections: Sequence[Reasoned], exclusions: Sequence[Exclusion]
) -> dict[str, list[_Days]]:
    """Return the ranges of days that are faulty, doubtful, left out or corrected."""
    days: dict[str, list[_Days]] = {
        FAULTY: [],
        DOUBTFUL: [],
        LEFT_OUT: [exclusion.days for exclusion in exclusions],
        CORRECTED: [(correction.first_day, correction.last_day) for correction, _ in corrections],
    }
    for finding in findings:
        if finding.severity != NOTE:
            still_in = {FAULT: FAULTY, DOUBT: DOUBTFUL}[finding.severity]
            state = still_in if finding.handled == STILL_IN else finding.handled
            # A wrong position holds for all time. On monthly means its dates are only nominal.
            span = finding.first_day, finding.last_day
            days[state].append(_ALL_DAYS if finding.kind == "position" else span)
    return days


def _state(dataset: Dataset, month: _Days, days: dict[str, list[_Days]], *, has_mean: bool) -> str:
    """Return a month's state, from how many of its days are in each."""
    shares = {state: _share_covered(month, spans) for state, spans in days.items()}
    # One day that is left out spoils a mean that was given for the whole month.
    if shares[LEFT_OUT] and (not has_mean or dataset.resolution == MONTHLY):
        return LEFT_OUT
    if not has_mean:
        return NO_DATA
    if shares[FAULTY] or shares[DOUBTFUL]:
        return FAULTY if shares[FAULTY] else DOUBTFUL
    if shares[LEFT_OUT] >= _LEFT_OUT_SHARE:
        return LEFT_OUT
    if shares[LEFT_OUT] or shares[CORRECTED]:
        return CORRECTED
    return SOUND if dataset.health else NOT_EXAMINED


def _share_covered(month: _Days, spans: Iterable[_Days]) -> float:
    month_first, month_last = month
    covered: set[int] = set()
    for first, last in spans:
        covered.update(range(max(first, month_first), min(last, month_last) + 1))
    return len(covered) / (month_last - month_first + 1)


def _days_of(year: int, month: int) -> _Days:
    following = date(year + month // 12, month % 12 + 1, 1)
    return day_of(date(year, month, 1)), day_of(following - timedelta(days=1))


def _months_within(first_s: int, last_s: int) -> set[tuple[int, int]]:
    """Return the years and months that a span of time touches.

    Its first and last day do not count, since in UTC they may belong to the month beside.
    """
    first, last = date_of(first_s // DAY_S + 1), date_of(last_s // DAY_S - 1)
    numbers = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    return {(number // 12, number % 12 + 1) for number in numbers}
