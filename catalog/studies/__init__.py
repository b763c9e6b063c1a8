"""Five published studies: each one's own method on our core, and its printed figures.

May import `pictures`, `query` and all below them.
"""
