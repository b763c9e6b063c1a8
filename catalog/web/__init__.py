"""The server: an HTTP API and pages, on the same queries as the command line."""
