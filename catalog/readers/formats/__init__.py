"""One module for each known format. A new one is also a line in `readers.registry`.

May import the rest of `readers` but the registry, and what that may import.
"""
