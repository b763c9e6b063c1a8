"""Serve an HTTP API and pages, which rest on the same queries as the command line."""
