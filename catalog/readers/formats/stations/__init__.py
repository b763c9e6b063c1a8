"""Measurements, as loggers, weather services and research networks write them."""
