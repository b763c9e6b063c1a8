"""The light of the sky: its split into beam and diffuse, its brightness, and the horizon.

May import `terms` and `solar.sun`.
"""
