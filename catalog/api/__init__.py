"""The commands as Python methods, with the same names and arguments, returning DataFrames.

Each method parses its arguments, calls the same use case as its command, and turns the answer into
a DataFrame. The modules `ask`, `load`, `manage` and `share` mirror the folders of `catalog.cli`.
"""

from typing import Self

from catalog.api.arguments import CompareArguments, PlanArguments, PricedArguments, QueryArguments
from catalog.api.ask import AskMethods, optimize, plan
from catalog.api.load import LoadMethods
from catalog.api.manage import ManageMethods
from catalog.api.share import ShareMethods
from catalog.store.database import Database
from catalog.writers.atomic import FilePath

__all__ = [
    "Catalog",
    "CompareArguments",
    "PlanArguments",
    "PricedArguments",
    "QueryArguments",
    "open",
    "optimize",
    "plan",
]


class Catalog(AskMethods, LoadMethods, ManageMethods, ShareMethods):
    """An open catalog, with a method for each command: `catalog site list` is `site_list`.

    A flag is a keyword argument, so `--min-tilt 10` is `min_tilt=10`. A method returns the
    command's rows as a DataFrame, with the command's notes in `attrs["notes"]`. A refusal raises
    `CatalogError`, and a warning is issued as a `CatalogWarning`.
    """

    def __init__(self, url: FilePath | None = None) -> None:
        """Open the catalog at `url`, which is as for `catalog.open`."""
        self._database = Database(url)

    def __repr__(self) -> str:
        return f"catalog.open({self._database.name!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections to the database."""
        self._database.close()


def open(url: FilePath | None = None) -> Catalog:
    """Return the catalog at a SQLite file's path or a postgresql:// URL.

    The default is CATALOG_DB from the environment, or else ./catalog.db. Nothing is created until
    a method stores something.
    """
    return Catalog(url)
