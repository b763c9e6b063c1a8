"""Measurements, as loggers, weather services and research networks write them.

May import what `readers.formats` may.
"""
