"""Runs as a child process, which reads a workbook from standard input and prints it as JSON."""

import contextlib
import datetime
import io
import json
import sys
import zipfile

from python_calamine import CalamineWorkbook

MOST_MEMORY_BYTES = 900 * 2**20
MOST_UNPACKED_BYTES = 500 * 2**20


def cell_text(cell: object) -> str:
    """Return a cell as text that the table reader understands, without tabs or straight quotes."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):  # serial dates land a little off the second
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.time):
        seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        cell = datetime.timedelta(seconds=seconds)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return " ".join(str(cell).replace('"', "”").split())


def main() -> None:
    """Print each sheet's tab-separated text by its name, within a limit on memory."""
    with contextlib.suppress(ImportError, ValueError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    file = io.BytesIO(sys.stdin.buffer.read())
    if file.getvalue().startswith(b"PK"):
        parts = zipfile.ZipFile(file).infolist()
        if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
            sys.exit(1)
    file.seek(0)
    workbook = CalamineWorkbook.from_filelike(file)
    sheets = {}
    for name in workbook.sheet_names:
        rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        sheets[name] = "".join("\t".join(map(cell_text, row)) + "\n" for row in rows)
    json.dump(sheets, sys.stdout)


if __name__ == "__main__":
    main()
