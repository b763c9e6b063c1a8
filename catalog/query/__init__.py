"""Holds the use cases that only read the catalog.

They load neither pandas nor pvlib, and NumPy only if they must.
"""
