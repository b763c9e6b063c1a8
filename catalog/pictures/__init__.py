"""Plots, and the report that a client is handed."""
