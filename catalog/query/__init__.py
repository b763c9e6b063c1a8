"""Use cases that only read. They load neither pandas nor pvlib, and NumPy only if they must."""
