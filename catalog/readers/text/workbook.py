"""Converts a sheet of an xlsx, xls or ods workbook to tab-separated text."""

import json
import subprocess
import sys
from pathlib import Path
from typing import IO

from catalog.errors import FileError
from catalog.readers.reading import Notes
from catalog.readers.text.size_limits import MOST_WHOLE_BYTES, too_large
from catalog.text.phrases import listing

_LEAST_NUMERIC_CELLS = 12
"""The smallest table of radiation has a value for each month."""
_MOST_SECONDS = 120


def sheet_text(content: IO[bytes], wanted: str | None, notes: Notes) -> bytes:
    """Return the sheet of that name, or else the only one that holds numbers, as UTF-8."""
    sheets = _sheets(content)
    names = list(sheets)
    if wanted is not None and len(sheets) > 1:
        chosen = [name for name in names if name.casefold() == wanted.casefold()]
    else:
        chosen = [name for name in names if _holds_numbers(sheets[name])] or names[:1]
    if len(chosen) != 1:
        raise FileError(
            f"the workbook has the sheets {listing(names, 12)}. Choose with --sheet NAME.",
            ways=[("--sheet", name) for name in chosen or names],
        )
    if len(sheets) > 1:
        notes.assume(f'Read the sheet "{chosen[0]}" (--sheet names another).')
    return sheets[chosen[0]].encode(errors="replace")


def _holds_numbers(text: str) -> bool:
    cells = text[:100_000].split()
    number_count = sum(cell.replace(".", "").replace(",", "").isdigit() for cell in cells)
    return number_count >= _LEAST_NUMERIC_CELLS


def _sheets(content: IO[bytes]) -> dict[str, str]:
    content.seek(0)
    workbook = content.read(MOST_WHOLE_BYTES + 1)
    if len(workbook) > MOST_WHOLE_BYTES:
        raise too_large("for a workbook, the file", MOST_WHOLE_BYTES)
    # A tiny workbook can claim billions of cells, and the parser then aborts its whole process.
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    try:
        child = subprocess.run(
            command, input=workbook, capture_output=True, timeout=_MOST_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        raise FileError(
            "the workbook is damaged, protected by a password, or past the limit on its unpacked "
            "size. Save the sheet as CSV."
        ) from None
    return dict(json.loads(child.stdout))
