"""Plots, and the report that a client is handed.

May import `query` and all below it.
"""
