"""At what angle should a solar collector stand, and is it worth moving?

`catalog.open(url)` gives the commands as methods; `plan` and `optimize` need no database.
The public API is `__all__`.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from catalog import deprecated
from catalog.errors import CatalogError, CatalogWarning, UsageError

if TYPE_CHECKING:
    from catalog.api import Catalog, open, optimize, plan

__all__ = ["Catalog", "CatalogError", "CatalogWarning", "UsageError", "open", "optimize", "plan"]

sys.meta_path.insert(0, deprecated.Finder())


def __getattr__(name: str) -> Any:
    # The API needs pandas, which commands that only read must not wait for.
    if name in __all__:
        return getattr(import_module("catalog.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
