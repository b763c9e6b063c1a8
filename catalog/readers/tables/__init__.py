"""Turns lines of text into a table: its cells, its header, and the facts above it."""
