"""The physics, on NumPy arrays: no files, no SQL, no clock.

Each folder builds on those before it: `sun`, `sky`, `plane`, `year`, `search`.
"""
