"""Fill the cache of results from stored data, in batches, here or on workers."""
