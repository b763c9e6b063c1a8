"""The search for the best tilts, azimuths and dates."""
