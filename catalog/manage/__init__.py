"""Change and keep a catalog: sites, corrections, backups and checks.

May import `ingest`, `query` and all below them.
"""
