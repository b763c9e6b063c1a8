"""Works out what a table's columns mean: their roles, units, sites and times."""
