"""Whether data can be believed: pure functions on records and monthly means."""
