"""Typical years, satellite series and reanalyses, as their providers write them."""
