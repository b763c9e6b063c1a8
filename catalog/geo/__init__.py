"""Places: their names, countries, time zones and the distances between them."""
