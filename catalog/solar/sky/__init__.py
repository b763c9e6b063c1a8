"""The light of the sky: its split into beam and diffuse, its brightness, and the horizon."""
