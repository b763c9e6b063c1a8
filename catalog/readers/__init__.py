"""Turns a file's bytes into a `Reading`: its values as written, with the rules of its format.

A file passes through `text`, `tables` and `columns`, guided by one of `formats`.
"""
