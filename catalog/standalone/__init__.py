"""Answers that need no catalog.

May import `ingest`, `query` and all below them.
"""
