"""Encode chunks of rows in a text format, as they come."""

import io
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

import orjson

from catalog.answers.answer import Row
from catalog.writers.spreadsheet_cells import write_csv

Chunks = Iterable[Sequence[Row]]


def csv_bytes(fields: Sequence[str], chunks: Chunks) -> Iterator[bytes]:
    for number, rows in enumerate(chunks):
        text = io.StringIO()
        write_csv(text, fields, rows, header=number == 0)
        yield text.getvalue().encode()


def json_lines_bytes(fields: Sequence[str], chunks: Chunks) -> Iterator[bytes]:
    for rows in chunks:
        yield b"".join(orjson.dumps(row) + b"\n" for row in shown(fields, rows))


def geojson_bytes(fields: Sequence[str], chunks: Chunks) -> Iterator[bytes]:
    opening, separator = b'{"type":"FeatureCollection","features":[', b""
    for rows in chunks:
        yield opening + (separator if rows else b"") + orjson.dumps(features(fields, rows))[1:-1]
        opening, separator = b"", b"," if rows else separator
    yield opening + b"]}"


def features(fields: Sequence[str], rows: Sequence[Row]) -> list[Row]:
    """Return the rows as GeoJSON points, with those fields as their properties."""
    return [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row["longitude"], row["latitude"]]},
            "properties": row,
        }
        for row in shown(fields, rows)
    ]


def shown(fields: Sequence[str], rows: Sequence[Row]) -> list[Row]:
    """Return the rows with just those fields, in that order."""
    values = itemgetter(*fields, fields[0])  # always a tuple, whose last the names cut off
    return [dict(zip(fields, values(row), strict=False)) for row in rows]
