"""What a new dataset is called, and what kind of data it is said to hold."""

from catalog.errors import KindNote
from catalog.ingest.datasets import DatasetOptions
from catalog.readers.reading import Notes, Origin, Reading
from catalog.store.sites import Site


def labelled(stated: Origin, typical: bool, options: DatasetOptions, notes: Notes) -> Origin:
    """Return the origin with the user's kind, credit and licence in place of the file's."""
    kind = options.kind or stated.kind
    if kind is None:
        kind = "typical-year" if typical else "measured"
        notes.assume(KindNote(f"The data are labelled {kind} (--kind changes that)."))
    credit, licence = options.credit or stated.credit, options.licence or stated.licence
    return Origin(kind, credit, licence, stated.source)


def dataset_name(
    reading: Reading, options: DatasetOptions, turn: int, site: Site, notes: Notes
) -> str:
    """Return the name of a part's dataset, with a number if it is not the site's first.

    `turn` is that number: it counts, from 1, the datasets that the file brings to that `site`.
    """
    name = options.dataset or reading.reader
    if turn == 1:
        return name
    notes.warn(
        "The file has this site again with other values. They are kept apart, as the dataset "
        f'"{name}-{turn}".'
    )
    return f"{name}-{turn}"
