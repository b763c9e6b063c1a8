"""Records are stored once, in chunks, and come back as they went in."""

from contextlib import closing
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from catalog.store.database import Database
from catalog.store.imports import FileImport, ImportPart, add_import, take_back
from catalog.store.radiation.chunk_checks import is_sound
from catalog.store.radiation.packing import packed, unpacked
from catalog.store.radiation.records import (
    add_records,
    load_traced_records,
    record_page,
    retire_records,
)
from catalog.store.schema import radiation_record
from catalog.timeseries.arrays import nullable
from catalog.timeseries.records import Records
from tests.effort import examples
from tests.samples import GREENSBORO, clear_sky, plain_series
from tests.shell import Shell, on_postgresql

decimals = st.builds(
    lambda whole, places: whole / 10**places, st.integers(-(2**33), 2**33), st.integers(0, 4)
)
readings = st.integers(-33_000, 33_000).map(lambda tenths: tenths / 10) | st.just(np.nan)


@given(st.one_of(*(st.lists(kind, min_size=1) for kind in (st.floats(), decimals, readings))))
@example([-3276.8, 1.0, np.nan])
@example([60.0, 120.0, 180.0])
def test_packing_loses_nothing(values):
    np.testing.assert_array_equal(unpacked(packed(np.array(values)), len(values)), values)


def test_a_sensors_tenths_take_two_bytes_each():
    assert len(packed(np.random.default_rng(1).uniform(0, 1400, 1000).round(1))) == 2002


def ingest_days(shell, site, *flags, days=3, factor=1.0, first_day="2021-06-01"):
    """Hours of a clear sky, as a file of its own."""
    hours = clear_sky(GREENSBORO, first_day, days) * factor
    file = shell.write(f"{site}-{first_day}-{factor}.csv", plain_series(hours))
    where = "--site", site, "--lat", GREENSBORO[0], "--lon", GREENSBORO[1]
    return shell.row("ingest", file, *where, "--no-compute", *flags)


values = st.none() | st.floats(allow_nan=False) | st.integers(0, 9999).map(lambda n: n / 10)
files = st.dictionaries(
    st.integers(-5, 20).map(lambda minute: 60 * minute),
    st.tuples(st.sampled_from([60, 60, 30]), values, st.sampled_from([0, 0, 4])),
    min_size=1,
)
"""By start: the duration, the GHI and the flags."""


def test_any_files_read_back_alike_by_program_and_by_sql_and_can_be_undone(shell):
    ingest_days(shell, "roof")

    def assert_holds(connection, expected):
        rows = sorted(expected.values())
        plain = connection.execute(select(*list(radiation_record.c)[1:]).order_by("start_utc_s"))
        assert plain.all() == rows
        records, import_ids = load_traced_records(connection, 1)
        *columns, wind = map(nullable, records.columns())
        assert list(zip(*columns, import_ids, wind, strict=True)) == rows
        page = [row for row in rows if 60 <= row[0] < 900][:5]
        assert record_page(connection, 1, 60, 900, 5) == page
        assert is_sound(connection, 1)

    @given(st.lists(files, min_size=1, max_size=3))
    @example([{0: (60, 1.0, 0), 120: (60, None, 0)}, {60: (60, 5e-324, 0)}, {0: (60, None, 0)}])
    @settings(max_examples=examples(15))
    def check(history):
        states, import_ids = [{}], []
        for file in history:
            read = FileImport("file", "", "test", [], [], 0, 0, 0)
            import_id = add_import(connection, read, [ImportPart(1, False, 0)])
            start_s = np.array(sorted(file))
            duration_s, ghi, flags = np.array([file[start] for start in start_s], float).T
            records = Records.of(start_s, duration_s.astype(int), ghi=ghi)
            records.flags[:] = flags
            retire_records(connection, 1, start_s, import_id)
            add_records(connection, 1, records, import_id)
            brought = {
                start: (start, duration, value, None, None, None, None, flag, import_id, None)
                for start, (duration, value, flag) in file.items()
            }
            states.append(states[-1] | brought)
            import_ids.append(import_id)
        for import_id in reversed(import_ids):
            assert_holds(connection, states.pop())
            take_back(connection, import_id)
        assert_holds(connection, {})

    with (
        patch("catalog.store.radiation.chunks.CHUNK_LENGTH", 4),
        closing(Database(shell.url)) as database,
        database.writing() as connection,
    ):
        take_back(connection, 1)
        check()


def test_an_update_of_the_plain_rows_is_refused_with_a_reason(shell):
    ingest_days(shell, "roof")
    with pytest.raises(IntegrityError, match=r"would reach no result.*dataset correct"):
        shell.sql("UPDATE radiation_record SET ghi_w_m2 = 0")


@pytest.mark.parametrize(
    ("shell", "damage"),
    [
        ("sqlite", "DELETE FROM radiation_record WHERE ghi_w_m2 > 900"),
        ("sqlite", "DELETE FROM record_chunk"),
        ("sqlite", "UPDATE record_chunk SET records = records + 1"),
        ("sqlite", "UPDATE replaced_chunk SET ghi_w_m2 = x'67'"),
        ("postgresql", "UPDATE record_chunk SET ghi_w_m2[12] = 1"),
        ("postgresql", "UPDATE record_chunk SET first_s = first_s + 1"),
        ("postgresql", "DELETE FROM record_chunk WHERE import_id = 1"),
    ],
    indirect=["shell"],
)
def test_db_check_finds_records_that_another_program_changed(shell, damage):
    ingest_days(shell, "roof")
    ingest_days(shell, "roof", "--replace", days=2, factor=0.9)
    shell.sql(damage)
    assert "the records of roof" in shell.refusal("db", "check")


@on_postgresql
def test_a_query_for_one_site_unpacks_only_its_chunks(shell):
    for site in ("a", "b", "c"):
        ingest_days(shell, site)

    def unpacked_chunks(node):
        if node["Node Type"] == "ProjectSet":
            return node["Actual Loops"]
        return sum(map(unpacked_chunks, node.get("Plans", ())))

    for source, chunks in (
        ("records", 3),
        ("records WHERE site = 'b'", 1),
        ("radiation_record WHERE dataset_id = 2", 1),
    ):
        ((plans,),) = shell.sql(f"EXPLAIN (ANALYZE, FORMAT JSON) SELECT * FROM {source}")
        assert unpacked_chunks(plans[0]["Plan"]) == chunks


@on_postgresql
def test_a_copy_to_sqlite_and_back_can_still_undo(shell, new_url):
    ingest_days(shell, "roof")
    first = shell.dump()["radiation_record"]
    ingest_days(shell, "roof", "--replace", days=2, factor=0.9)
    file, server = (Shell(new_url(kind), shell.folder) for kind in ("sqlite", "postgresql"))
    shell.rows("db", "backup", file.url)
    file.rows("db", "copy", server.url)
    assert server.dump() == shell.dump()
    for copy in (file, server):
        copy.rows("import", "undo", 2)
        assert sorted(copy.dump()["radiation_record"]) == sorted(first)


def test_removing_a_site_leaves_no_row_of_it(shell):
    ingest_days(shell, "roof")
    ingest_days(shell, "roof", "--replace", days=2, factor=0.9)
    shell.rows("site", "remove", "roof")
    assert {name for name, rows in shell.dump().items() if rows} == {"file_import", "method"}
