"""From the bytes of a file to a `Reading`. A new format is a module and a line in `registry`."""
