"""Data for any place, from NASA POWER and PVGIS."""
