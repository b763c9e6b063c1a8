"""What the database sorts, filters and groups, against the same done on all the rows in Python."""

from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.assumptions.model import Model
from catalog.query import optima
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.database import Database
from tests.effort import examples

FIELDS = ["country", "health", "basis", "credit", "gain_vs_fixed_pct", "strategy", "stale", "site"]
TESTS = [
    "health=",
    "health!=Sound",
    "country>gh",
    "gain_vs_fixed_pct>=2,5",
    "basis=hourly",
    "stale=false",
]


@settings(max_examples=examples(30))
@given(
    kind=st.sampled_from(["optima", "compare", "summary"]),
    order=st.lists(st.tuples(st.sampled_from(["", "-"]), st.sampled_from(FIELDS)), max_size=2),
    where=st.lists(st.sampled_from(TESTS), max_size=2),
    limit=st.none() | st.integers(1, 25),
    asked=st.sampled_from([(None, None), ("all", None), (None, "winter"), ("monthly", "summer")]),
)
@pytest.mark.slow
def test_the_database_and_python_agree(demo, kind, order, where, limit, asked):
    sort = ",".join(map("".join, order)) or None
    arguments = Selection.parse(limit=limit), Model(), Question.parse(*asked, where=where)
    more = (None, "region") if kind == "summary" else (sort,)
    query = optima.compare if kind == "compare" else optima.optima
    with closing(Database(demo.url)) as database, pytest.MonkeyPatch.context() as patch:
        ours = query(database, *arguments, *more)
        patch.setattr(optima, "ranking_of", lambda *_: None)
        assert ours == query(database, *arguments, *more)


@pytest.mark.parametrize("test", ["tilt", "height>3", "tilt_deg>steep", "tilt_deg<", "stale=1"])
def test_a_wrong_test_is_explained(demo, test):
    assert "--where" in demo.refusal("optima", "--where", test, exit_code=2)
