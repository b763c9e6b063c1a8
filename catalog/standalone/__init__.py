"""Answer for any place or file, or for data in memory, with or without a catalog."""
