"""The commands that load data and compute results."""
