"""The commands that make files and pages for others."""
