"""However a dataset came by its data, its results are those of a fresh catalog of the same data."""

import itertools
import shutil
from dataclasses import dataclass
from unittest.mock import patch

import pandas as pd
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.effort import examples
from tests.samples import GREENSBORO, clear_sky, plain_series
from tests.shell import Shell, assert_same_results

FLAGS = "--site roof --lat 36.1 --lon -79.95 --unit W/m2 --stamp start --no-compute".split()  # noqa: SIM905
DAYS = pd.date_range("2021-05-10", periods=60).date
SKY = clear_sky(GREENSBORO, "2021-05-10", len(DAYS), "30min", "Etc/GMT+5")
spans = st.lists(st.integers(0, len(DAYS) - 1), min_size=2, max_size=2).map(sorted)
factors = st.sampled_from([1.0, 0.9, 0.5])


def days_of(factor_by_day):
    """The temperature shows the factor, so that even nights tell two files apart."""
    parts = (
        (SKY[48 * day : 48 * day + 48] * factor).round(1).assign(temp_air=20 * factor)
        for day, factor in sorted(factor_by_day.items())
    )
    return plain_series(pd.concat(parts))


def dates(span):
    return "--from", DAYS[span[0]], "--to", DAYS[span[1]]


@dataclass
class Change:
    """What an import did: each day's factor before it, or None."""

    number: int
    before: dict


class History(RuleBasedStateMachine):
    """The catalog under test works by the month, in short chunks. The fresh one works whole."""

    def __init__(self, shell, fresh):
        super().__init__()
        self.shell, self.fresh = shell, fresh
        self.factors, self.changes, self.edits = {}, [], []

    def do(self, *arguments):
        with (
            patch("catalog.compute.series.LONG_RECORDS", 0),
            patch("catalog.store.radiation.chunks.CHUNK_LENGTH", 700),
        ):
            return self.shell.run(*arguments, "--format", "json")

    @initialize()
    def start(self):
        self.do("site", "remove", "roof")  # of the history before
        self.factors = dict.fromkeys(range(20, 45), 1.0)
        assert not self.do(
            "ingest", self.shell.write("a.csv", days_of(self.factors)), *FLAGS
        ).exit_code

    @rule(span=spans, factor=factors, replace=st.booleans())
    def ingest(self, span, factor, replace):
        days = dict.fromkeys(range(span[0], span[1] + 1), factor)
        before = {day: self.factors.get(day) for day in days if self.factors.get(day) != factor}
        file = self.shell.write("a.csv", days_of(days))
        result = self.do("ingest", file, *FLAGS, *["--replace"] * replace)
        assert result.exit_code == (any(before.values()) and not replace), result.output
        if before and not result.exit_code:
            self.factors |= days
            self.changes.append(Change(self.shell.rows("import", "list")[-1]["id"], before))

    @precondition(lambda self: self.changes)
    @rule(data=st.data())
    def undo(self, data):
        index = data.draw(st.integers(0, len(self.changes) - 1))
        change = self.changes[index]
        is_overwritten = any(
            change.before.keys() & later.before for later in self.changes[index + 1 :]
        )
        assert self.do("import", "undo", change.number).exit_code == is_overwritten
        if not is_overwritten:
            self.factors = {
                d: factor for d, factor in (self.factors | change.before).items() if factor
            }
            del self.changes[index]

    @rule(
        span=spans,
        change=st.sampled_from(
            [
                "exclude",
                "exclude --undo",
                "correct --scale 0.95..0.85",
                "correct --shift 30",
                "correct --undo",
            ]
        ),
    )
    def edit(self, span, change):
        verb, *flags = change.split()
        command = ("dataset", verb, "roof", *dates(span), *flags)
        if not self.do(*command).exit_code:
            self.edits.append(command)

    @rule()
    def compute(self):
        assert self.do("compute").exit_code == 0

    def teardown(self):
        if self.factors:
            self.compute()
            assert self.do("db", "check").exit_code == 0
            fresh = self.fresh()
            fresh.rows("ingest", fresh.write("all.csv", days_of(self.factors)), *FLAGS)
            for command in self.edits:
                fresh.run(*command)  # refused where those days are gone
            fresh.rows("compute")
            assert_same_results(self.shell, fresh)
            rows = "SELECT start_utc_s, duration_s, ghi_w_m2, flags FROM records ORDER BY 1"
            assert self.shell.sql(rows) == fresh.sql(rows)


@pytest.mark.slow
def test_any_history_gives_what_a_fresh_catalog_gives(shell, tmp_path, empty_catalog):
    numbers = itertools.count()

    def fresh():
        path = shutil.copy(empty_catalog("sqlite"), tmp_path / f"fresh-{next(numbers)}.db")
        return Shell(str(path), tmp_path)

    run_state_machine_as_test(
        lambda: History(shell, fresh),
        settings=settings(max_examples=examples(4), stateful_step_count=12),
    )
