"""Simulates the yields that are not linear in irradiance, hour by hour on many planes at once."""
