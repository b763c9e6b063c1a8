"""Draw the plots, write the report, and hold the templates that all pages share."""
