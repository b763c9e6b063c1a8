"""Turns any file into lines of text: containers, encodings, workbooks and the limits on size."""
