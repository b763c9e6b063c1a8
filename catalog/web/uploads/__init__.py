"""Receive uploaded files within limits, and read each in a process of its own."""
