"""The search for the best tilts, azimuths and dates.

May import `terms` and the rest of `solar`.
"""
