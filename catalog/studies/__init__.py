"""Rerun five published studies by their own methods, and compare with their printed figures."""
