"""The commands that change and keep a catalog.

May import what `cli` may.
"""
