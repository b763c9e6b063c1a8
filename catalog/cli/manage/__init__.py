"""The commands that change and keep a catalog."""
