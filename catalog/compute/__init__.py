"""Fill the cache of results from stored data, in batches, here or on workers.

May import `planning`, `store` and all below them.
"""
