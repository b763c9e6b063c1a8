"""Download data for any place from NASA POWER or PVGIS, and ingest them.

May import the rest of `ingest`, and what that may import.
"""
