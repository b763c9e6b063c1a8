"""Answers that need no catalog: the optimum of data in memory, and a plan for any place."""
