"""Judge whether data can be believed, by pure functions on records and monthly means."""
