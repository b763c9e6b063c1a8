"""The cache of results: writing it, what is due, and reading it in order."""
