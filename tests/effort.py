"""How hard the generated tests try. `make thorough` sets CATALOG_THOROUGH."""

import os

IS_THOROUGH = bool(os.environ.get("CATALOG_THOROUGH"))
THOROUGH_FACTOR = 10


def examples(usual_count):
    """Return how many examples a generated test draws."""
    return usual_count * THOROUGH_FACTOR if IS_THOROUGH else usual_count
