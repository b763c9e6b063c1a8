"""Light on a tilted plane, and its curve against the tilt.

May import `terms`, `solar.sun` and `solar.sky`.
"""
