"""Serve the pages for people. Each works without scripts, and its address holds all its state."""
