"""Shrink what a worker sends back, since the storing process spends time on every byte.

What is left out is needed only if the site turns out to be stored, and can then be had again.
"""

from dataclasses import replace

from catalog.ingest.first_load import ready_first_load
from catalog.ingest.interpret.interpretation import Interpretation
from catalog.ingest.read import ReadFile
from catalog.store.radiation.chunk_format import decoded
from catalog.store.radiation.records import records_of
from catalog.store.schema import CHUNK_ARRAYS


def lightened(
    file: ReadFile, unhinted: Interpretation, path: str
) -> tuple[ReadFile, Interpretation]:
    """Return the file and its interpretation without the records, which the first load also holds.

    A typical year also loses its values as read. A station's year keeps them, since it may have to
    be interpreted again on the clock of the station's earlier years.
    """
    if not ready_first_load(unhinted):
        return file, unhinted
    (series,) = file.reading.series
    if file.reading.typical and None not in (series.place.latitude, series.place.longitude):
        reading = replace(file.reading, series=[series.rows(slice(0))])
        file = replace(file, reading=reading, values_left_in=path)
    return file, replace(unhinted, parts=[replace(unhinted.parts[0], records=None)])


def with_records(unhinted: Interpretation, dialect: str) -> Interpretation:
    """Put back the records that `lightened` left out. `dialect` is what the chunks are for."""
    if not (load := ready_first_load(unhinted)):
        return unhinted
    records = records_of(decoded(load.chunks, tuple(CHUNK_ARRAYS), dialect))
    return replace(unhinted, parts=[replace(unhinted.parts[0], records=records)])
