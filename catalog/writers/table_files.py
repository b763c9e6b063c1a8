"""Write a table a chunk at a time, in the format that the file's name asks for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from catalog.errors import CatalogError
from catalog.writers.text import Chunks, csv_bytes, geojson_bytes, json_lines_bytes

Types = Mapping[str, type]
_MOST_SHEET_ROWS = 2**20 - 1  # Excel's limit, less the row of headings
_TIME_WIDTH, _LEAST_WIDTH = 22, 11  # of a sheet's columns, in characters


def _write_text(
    encode: Callable[[Sequence[str], Chunks], Iterator[bytes]],
    path: Path,
    types: Types,
    chunks: Chunks,
) -> None:
    with path.open("wb") as file:
        file.writelines(encode(list(types), chunks))


def _write_parquet(path: Path, types: Types, chunks: Chunks) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    arrow_types = {str: pa.string(), int: pa.int64(), bool: pa.bool_(), float: pa.float64()}
    with_time_as_text = pa.schema({name: arrow_types[kind] for name, kind in types.items()})
    schema = with_time_as_text
    if "time" in types:
        schema = schema.set(list(types).index("time"), pa.field("time", pa.timestamp("ms", "UTC")))
    # These differ on every row, so a dictionary of their values would only add to the file.
    by_difference = {name: "DELTA_BINARY_PACKED" for name in ("time", "checksum") if name in types}
    with pq.ParquetWriter(
        path,
        schema,
        compression="zstd",
        use_dictionary=[name for name in types if name not in by_difference],
        column_encoding=by_difference or None,
    ) as writer:
        for rows in chunks:
            writer.write_table(pa.Table.from_pylist(rows, with_time_as_text).cast(schema))


def _write_xlsx(path: Path, types: Types, chunks: Chunks) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "tmpdir": path.parent}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, list(types), book.add_format({"bold": True}))
        # By its declared type, so that no text is taken for a formula or a link.
        writer_by_type = {str: sheet.write_string, bool: sheet.write_boolean}
        writers = [
            (name, writer_by_type.get(kind, sheet.write_number)) for name, kind in types.items()
        ]
        for column, name in enumerate(types):
            width = _TIME_WIDTH if name == "time" else max(len(name) + 2, _LEAST_WIDTH)
            sheet.set_column(column, column, width)
        for number, row in enumerate((row for rows in chunks for row in rows), start=1):
            if number > _MOST_SHEET_ROWS:
                raise CatalogError(
                    f"A sheet holds at most {_MOST_SHEET_ROWS:,} rows. Select fewer sites, or "
                    "write .parquet or .csv."
                )
            for column, (name, write) in enumerate(writers):
                if row[name] is not None:
                    write(number, column, row[name])


WRITERS: dict[str, Callable[[Path, Types, Chunks], None]] = {
    "csv": partial(_write_text, csv_bytes),
    "jsonl": partial(_write_text, json_lines_bytes),
    "ndjson": partial(_write_text, json_lines_bytes),
    "geojson": partial(_write_text, geojson_bytes),
    "parquet": _write_parquet,
    "xlsx": _write_xlsx,
}
