"""Where the sun stands.

May import `terms`.
"""
