"""The cache of results: writing it, what is due, and reading it in order.

May import the rest of `store`, and `terms`.
"""
