"""Load files into a catalog, by seven steps: read, place, identify, convert, check, merge, store.

`files.ingest` is the use case. `interpret` takes a file that was read through the next four steps
with no database, and `store` does the last two. `pipeline` joins those halves for one file, and
`run` diagnoses and reports once all files are stored.
"""
