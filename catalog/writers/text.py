"""Encode chunks of rows in a text format, as they come."""

import io
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

import orjson

from catalog.answers.answer import Row
from catalog.writers.spreadsheet_cells import write_csv

Chunks = Iterable[Sequence[Row]]


def csv_bytes(fields: Sequence[str], chunks: Chunks) -> Iterator[bytes]:
    """Yield each chunk as CSV, with the header before the first."""
    for number, rows in enumerate(chunks):
        text = io.StringIO()
        write_csv(text, fields, rows, header=number == 0)
        yield text.getvalue().encode()


def json_lines_bytes(fields: Sequence[str], chunks: Chunks) -> Iterator[bytes]:
    """Yield each chunk as lines of JSON, with an object for each row."""
    for rows in chunks:
        yield b"".join(orjson.dumps(row) + b"\n" for row in shown(fields, rows))


def geojson_bytes(fields: Sequence[str], chunks: Chunks) -> Iterator[bytes]:
    """Yield the pieces of one GeoJSON collection, with a point for each row."""
    # The opening goes out with the first chunk, so that a refusal can still come before it.
    opening = b'{"type":"FeatureCollection","features":['
    has_features = False
    for rows in chunks:
        separator = b"," if rows and has_features else b""
        without_brackets = orjson.dumps(features(fields, rows))[1:-1]
        yield opening + separator + without_brackets
        opening = b""
        has_features = has_features or bool(rows)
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
    # With one field, itemgetter would give no tuple. So it gets a spare, which zip drops.
    values = itemgetter(*fields, fields[0])
    return [dict(zip(fields, values(row), strict=False)) for row in rows]
