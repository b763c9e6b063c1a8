"""Records and monthly means, to and from arrays: the part of the store that needs NumPy."""
