"""Download data for any place from NASA POWER or PVGIS, and ingest them."""
