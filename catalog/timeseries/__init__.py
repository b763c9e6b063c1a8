"""Radiation in memory: records, monthly means, and their units and calendar."""
