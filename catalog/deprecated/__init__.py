"""The module paths and names of earlier releases, which still import, with a warning."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from catalog.deprecated.moved import MOVED_MODULES, MOVED_NAMES

MODULES = {f"catalog.{old}": f"catalog.{new}" for old, new in MOVED_MODULES.items()}
NAMES = {f"catalog.{old}": f"catalog.{new}" for old, new in MOVED_NAMES.items()}


def _parents(paths: Any) -> set[str]:
    return {path.rpartition(".")[0] for path in paths}


_PACKAGES = _parents(MODULES.values())
_GONE_PACKAGES = {"catalog.export", "catalog.fetch", "catalog.objectives", "catalog.terms"}
_WITH_OLD_NAMES = _parents(NAMES) | (_PACKAGES & MODULES.keys())


def _warn(old: str, new: str) -> None:
    message = f"{old} has moved to {new}. The public API is `catalog.__all__`."
    warnings.warn(message, DeprecationWarning, stacklevel=3)


def _old_name(module: str, name: str) -> Any:
    """A module's `__getattr__`. A package that took a module's path answers for that module."""
    old = f"{module}.{name}"
    new = NAMES.get(old)
    if module in MODULES and not name.startswith("__") and not find_spec(old):
        new = f"{MODULES[module]}.{name}"
    if new is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, new_name = new.rpartition(".")
    value = getattr(import_module(home), new_name)
    _warn(old, new)
    return value


class _OldPath(Loader):
    """Gives the module itself under its old path, so that there is only ever one copy."""

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old in _GONE_PACKAGES:
            _warn(
                old, ", ".join(new for path, new in MODULES.items() if path.startswith(f"{old}."))
            )
        else:
            _warn(old, MODULES[old])
            sys.modules[old] = import_module(MODULES[old])


class _WithOldNames(Loader):
    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        vars(module)["__getattr__"] = partial(_old_name, module.__name__)


class Finder(MetaPathFinder):
    """Stands first in `sys.meta_path`, and acts only on paths that have moved."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in _WITH_OLD_NAMES:
            for finder in sys.meta_path:
                spec = None if isinstance(finder, Finder) else finder.find_spec(name, path, target)
                if spec and spec.loader:
                    spec.loader = _WithOldNames(spec.loader)
                    return spec
        elif name in MODULES or name in _GONE_PACKAGES:
            return ModuleSpec(name, _OldPath(), is_package=name in _GONE_PACKAGES)
        return None
