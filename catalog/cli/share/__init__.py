"""The commands that make files and pages for others.

May import what `cli` may.
"""
