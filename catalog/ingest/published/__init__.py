"""Load a folder that `publish` wrote back into a catalog, wholly or not at all."""
