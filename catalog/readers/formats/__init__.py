"""One module for each known format. A new one is also a line in `readers.registry`."""
