"""The commands that load data and compute results.

May import what `cli` may.
"""
