"""The sun's position, and its irradiance above the atmosphere."""
