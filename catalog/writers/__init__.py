"""Selections of the catalog as files."""
