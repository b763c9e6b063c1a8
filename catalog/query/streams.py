"""Reads the listings a few sites at a time, for pages, downloads and exports."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import FORMER_SKY, Model
from catalog.errors import CatalogError, UsageError
from catalog.query import diagnose, listings, optima
from catalog.query.caveats import Caveat, Kind, caveats_of, nothing_is_computed
from catalog.query.results import dated_on_demand, targets_of
from catalog.questions.question import Question
from catalog.questions.selection import Mark, Selection
from catalog.store.database import Connection, Database
from catalog.store.results.ranking import Ranking
from catalog.store.results.targets import Target, is_stored
from catalog.store.sites import Site, select_sites
from catalog.timeseries.periods import BEST, RULES, STRATEGIES, TRACKERS

_MOST_SITES_AT_ONCE = {"stored": 2000, "derived": 250, "simulated": 2}
"""By a listing's `effort`: the more work a site takes, the fewer are read for one chunk."""


class Position(NamedTuple):
    """Where a row stands in a listing.

    `turn` is the row's index among the rows of its site, and `sites_before` counts the sites that
    came before that one.
    """

    mark: Mark
    sites_before: int
    turn: int


@dataclass(frozen=True)
class Chunk:
    """The rows of a few sites. `following` is the first site after them, if there is one.

    `warnings` has all that a person should be told, and opens with the `caveats` in words.
    """

    rows: list[tuple[Position, Row]]
    following: Position | None
    warnings: list[str]
    caveats: Sequence[Caveat] = ()


class _Read(NamedTuple):
    """The sites or targets that were selected, with the rows and warnings of one chunk of them."""

    sites: Sequence[Site | Target]
    rows: list[Row]
    caveats: list[Caveat]
    other_warnings: list[str]


_Reader = Callable[[Selection, int, bool], _Read]
"""Takes a selection, the number of its sites that make the chunk, and whether that is the first."""


@dataclass(frozen=True)
class Listing:
    """One of the commands that list rows for a selection of sites."""

    kind: str
    selection: Selection
    model: Model = field(default_factory=Model)
    question: Question = field(default_factory=Question)
    sort: str | None = None
    group_by: str | None = None
    min_gain_pct: float | None = None

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields of its rows, unless it is grouped."""
        if self.kind == "optima":
            return optima.optimum_fields(self.selection, self.model)
        if self.kind == "diagnose":
            return diagnose.FIELDS
        if self.kind == "compare":
            return optima.comparison_fields(
                self.selection, self.model, priced=bool(self.question.money)
            )
        return (
            listings.site_fields(self.selection)
            if self.kind == "sites"
            else listings.DATASET_FIELDS
        )

    @property
    def needs_all_rows(self) -> bool:
        """Whether all its rows must be read before the first can be given."""
        return bool(self.sort or self.group_by or (self.is_filtered and self.selection.limit))

    @property
    def is_filtered(self) -> bool:
        """Whether it has conditions that its rows must meet."""
        return bool(self.question.where) or self.min_gain_pct is not None

    @property
    def effort(self) -> str:
        """How its rows come about: "stored", "derived" from curves, or "simulated" from records."""
        question = self.question
        is_derived = question.is_derived(self.kind)
        if is_derived and (
            self.model.is_simulated or self.model.azimuth == "best" or question.most_settings
        ):
            return "simulated"
        return "derived" if is_derived else "stored"

    @property
    def searches(self) -> bool:
        """Whether it may have to compute, though its periods are stored ones."""
        question, model = self.question, self.model
        if self.group_by and (model.is_simulated or model.azimuth is not None):
            return True  # the common tilts need curves that are not stored
        return bool(question.most_settings or question.money or model.sky == FORMER_SKY)

    @property
    def is_quick(self) -> bool:
        """Whether a page of it costs about as much as its rows."""
        scans = self.needs_all_rows or self.is_filtered
        return self.effort == "stored" and not scans and not self.searches

    @property
    def rows_per_site(self) -> int:
        """About how many rows each site has."""
        if self.kind == "optima":
            months = self.question.months(southern=False).mask
            count = 0
            for name, periods in self.question.settings_asked(southern=False).items():
                if name in BEST and BEST[name] <= self.question.most_settings:
                    count += BEST[name]
                count += sum(bool(period.mask & months) for period in periods)
            return max(count, 1)
        usual = {*STRATEGIES, *TRACKERS, *RULES} & set(self.question.totals_asked())
        return max(len(usual), 1) if self.kind == "compare" else 1

    def ranking(self, connection: Connection) -> Ranking | None:
        """Return a ranking, if the database can sort and filter it or give its groups' tilts."""
        is_arranged = self.sort or self.group_by or self.is_filtered
        if not is_arranged or (self.group_by and self.selection.limit):
            return None
        question = optima.with_least_gain(self.question, self.min_gain_pct)
        sort = None if self.group_by else self.sort
        return optima.ranking_of(connection, self.kind, self.selection, self.model, question, sort)

    def whole(self, database: Database, most_simulated: int | None = None) -> Answer:
        """Return all the rows of `optima` or `compare` in one answer."""
        selection, model, question, sort = self.selection, self.model, self.question, self.sort
        if self.kind == "optima":
            return optima.optima(
                database, selection, model, question, sort, self.group_by, most_simulated
            )
        return optima.compare(database, selection, model, question, sort, self.min_gain_pct)

    def chunks(
        self, connection: Connection, start: Position | None = None, rows_wanted: int = 20_000
    ) -> Iterator[Chunk]:
        """Yield the rows in chunks, from `start` on. There is at least one, which may be empty."""
        size = min(math.ceil(rows_wanted / self.rows_per_site), _MOST_SITES_AT_ONCE[self.effort])
        if self.kind in ("optima", "compare"):
            read = self._reader_of_results(connection)
        else:
            read = self._reader_of_sites(connection)
        is_first = start is None
        while True:
            sites_before = start.sites_before if start else 0
            sites_left = (
                size + 1 if self.selection.limit is None else self.selection.limit - sites_before
            )
            if sites_left < 1:
                raise UsageError("This cursor lies past the limit.")
            # One site more than the chunk takes shows whether another chunk follows.
            page_selection = replace(
                self.selection, start_at=start and start.mark, limit=min(size + 1, sites_left)
            )
            sites, rows, caveats, other_warnings = read(page_selection, size, is_first)
            warnings = [*map(str, caveats), *other_warnings]
            if is_first and sites:
                warnings += [*page_selection.notes, *page_selection.remoteness(sites[0].mark)]
            marks = {
                site.mark.site: (site.mark, index) for index, site in enumerate(sites, sites_before)
            }
            following = None
            if len(sites) > size:
                following = Position(sites[size].mark, sites_before + size, turn=0)
            yield Chunk(list(_positioned(rows, marks, start)), following, warnings, caveats)
            if following is None:
                return
            start, is_first = following, False
            size = min(2 * size, _MOST_SITES_AT_ONCE[self.effort])

    def _reader_of_sites(self, connection: Connection) -> _Reader:
        """Return the function that reads a chunk of sites, datasets or findings."""

        def read(page_selection: Selection, size: int, _is_first: bool) -> _Read:
            sites = select_sites(connection, page_selection)
            if self.kind == "diagnose":
                rows, warnings = diagnose.finding_rows(connection, sites[:size], page_selection)
                return _Read(sites, rows, [], warnings)
            rows_of = listings.site_rows if self.kind == "sites" else listings.dataset_rows
            return _Read(sites, rows_of(connection, sites[:size], page_selection), [], [])

        return read

    def _reader_of_results(self, connection: Connection) -> _Reader:
        """Return the function that reads a chunk of `optima` or `compare`."""
        model, question = self.model, self.question
        undated = []
        if question.most_settings:  # whether dates are found on demand depends on all the sites
            all_targets = targets_of(connection, self.selection, model)
            if not dated_on_demand(all_targets, question):
                of_all = caveats_of(all_targets, self.selection, model, question)
                undated = [caveat for caveat in of_all if caveat.kind is Kind.NO_BEST_DATES]
                question.check(model)
                question = replace(question, most_settings=0)

        def read(page_selection: Selection, size: int, is_first: bool) -> _Read:
            selected = targets_of(connection, page_selection, model)
            targets = selected[:size]
            caveats = undated + caveats_of(targets, self.selection, model, question)
            if is_first and len(selected) <= size:
                # These are all the sites, so refuse as the command would if none has a result.
                optima.explained(Answer((), []), targets, self.selection, model, question)
            elif is_first and nothing_is_computed(targets) and not is_stored(connection, model):
                cause = next(caveat for caveat in caveats if caveat.kind is Kind.NOT_COMPUTED)
                raise CatalogError(str(cause))
            if self.kind == "optima":
                rows = optima.optimum_rows(connection, targets, page_selection, model, question)
            else:
                rows = optima.comparison_rows(
                    connection, targets, page_selection, model, question, self.min_gain_pct
                )
            return _Read(selected, list(rows), caveats, [])

        return read


def _positioned(
    rows: Sequence[Row], marks: dict[str, tuple[Mark, int]], start: Position | None
) -> Iterator[tuple[Position, Row]]:
    """Yield each row with its position, but for those of the first site that precede `start`."""
    site, row_at_site = None, 0
    for row in rows:
        row_at_site = row_at_site + 1 if row["site"] == site else 0
        site = row["site"]
        if not (start and site == start.mark.site and row_at_site < start.turn):
            yield Position(*marks[site], row_at_site), row
