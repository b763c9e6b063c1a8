"""Strangers' files: received within limits, and read in a process of their own."""
