import gzip
import io
import tracemalloc

import openpyxl
import pytest

from tests.readers.loading import refusal
from tests.readers.test_typical_years import zipped

ROW = b"2021-06-01 12:00,500\n"


def far_apart_cells():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"time,ghi\n" + b"9" * 30_000_000, "line 2: this line is longer than the limit"),
        (lambda: b"time" + b",a" * 3000 + b"\n" + ROW, "2,000 columns"),
        (lambda: b"time" + b" a" * 3000 + b"\n1" + b" 1" * 3000, "2,000 columns"),
        (lambda: gzip.compress(ROW * 500_000) * 400, "past the limit"),
        (lambda: zipped(data=ROW * 3_000_000), "unpacked size"),
        (far_apart_cells, "past the limit"),
    ],
)
@pytest.mark.slow
def test_input_past_a_limit_is_refused_in_little_memory(content, cause):
    content = content()
    tracemalloc.start()
    try:
        assert cause in refusal(content)
        assert tracemalloc.get_traced_memory()[1] < 150 * 2**20
    finally:
        tracemalloc.stop()


def test_a_file_past_the_size_limit_is_not_read(shell):
    with (shell.folder / "huge.csv").open("wb") as file:
        file.truncate(3 * 2**30)
    assert "2,048 MB" in shell.refusal("ingest", file.name)
