"""Records and monthly means, to and from arrays: the part of the store that needs NumPy.

May import the rest of `store`, and `terms`.
"""
