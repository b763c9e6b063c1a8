"""A module for each format: `recognises(page)` and `read(page, options)`."""
