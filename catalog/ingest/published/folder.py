"""Which files make up a published folder, and whether they are as they were published."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from catalog.errors import CatalogError, FileError
from catalog.text.names import plain_text

PACKAGE_NAME, CITATION_NAME = "datapackage.json", "CITATION.cff"
PRODUCT = "tilt-catalog"
"""The key that marks a descriptor as ours."""
LAYOUT = 2
"""The version of the tables. A descriptor that states none has layout 1, which holds less."""
WAY_OUT = "Get the folder again, or publish it again."

RECORD_TABLES = ("records_as_read", "records")
MONTH_TABLES = ("monthly_as_read", "monthly", "monthly_by_year")
"""Of these and of `RECORD_TABLES`, the first that has a dataset holds its data as stored."""
_INPUT_TABLES = ("sites", "datasets", "regions", "aliases", *RECORD_TABLES, *MONTH_TABLES)
_UNLISTED_PARTS = re.compile(r"index(-\d+)?\.html|style\.css|CITATION\.cff|(sites|horizons)/[^/]+")
_OUR_KEY = re.compile(rf'"{PRODUCT}"\s*:\s*\{{'.encode())
_MOST_DESCRIPTOR_BYTES = 2**27


class EditionError(CatalogError):
    """A fault in a published folder. The message names the file."""


@dataclass(frozen=True)
class PublishedFolder:
    """A folder that `publish` wrote, as its descriptor, datapackage.json, describes it.

    `digests` are the SHA-256 of its files, by their paths within it. `model` has the arguments of
    the model that its results are for.
    """

    root: Path
    layout: int
    digests: dict[str, str]
    model: dict[str, object]

    @classmethod
    def described_by(cls, descriptor: Path) -> "PublishedFolder":
        """Return the folder of that descriptor, or refuse one that is damaged or too new."""
        try:
            package = json.loads(descriptor.read_bytes())
            layout = int(package[PRODUCT].get("layout", 1))
            model = dict(package[PRODUCT].get("model", {}))
            digests = {
                str(resource["path"]): resource["hash"].removeprefix("sha256:")
                for resource in package["resources"]
            }
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise EditionError(f"{shown(descriptor)}: this file is damaged. {WAY_OUT}") from None
        if layout > LAYOUT:
            raise EditionError(f"{shown(descriptor)}: a later release wrote it. Upgrade {PRODUCT}.")
        return cls(descriptor.parent, layout, digests, model)

    def file(self, path: str) -> Path:
        """Return the file at that path. Neither the path nor a link may lead out of the folder."""
        file = self.root / path
        try:
            is_inside = "://" not in path and file.resolve().is_relative_to(self.root.resolve())
        except (OSError, ValueError, RuntimeError):
            is_inside = False
        if not is_inside:
            raise EditionError(
                f'{shown(self.root / PACKAGE_NAME)}: "{plain_text(path)}" leads out of its '
                f"folder, so it is not read. {WAY_OUT}"
            )
        return file

    def table(self, name: str) -> Path | None:
        """Return the file of that table, or None if the descriptor does not list it."""
        return self.file(path) if (path := f"data/{name}.csv") in self.digests else None

    def digest_of(self, table: Path) -> str:
        return self.digests[f"data/{table.name}"]

    def checked(self) -> list[str]:
        """Check the files' digests, and return a warning for each that is changed or missing.

        If the catalog needs that file, the folder is refused instead.
        """
        warnings = []
        needed = {f"data/{name}.csv" for name in _INPUT_TABLES}
        files = {path: self.file(path) for path in self.digests}  # No path may lead outside.
        for path, file in files.items():
            if (digest := _sha256(file)) == self.digests[path]:
                continue
            fault = "has changed since it was published" if digest else "is missing or unreadable"
            if path in needed or path.startswith("horizons/"):
                raise EditionError(
                    f"{shown(file)}: this file {fault}, and the catalog rests on it. {WAY_OUT}"
                )
            warnings.append(f"{shown(file)} {fault}. The catalog does not rest on it.")
        return warnings


def is_ours(file: Path) -> bool:
    """Return whether the file is the descriptor of a published folder, even a damaged one."""
    if file.name != PACKAGE_NAME:
        return False
    try:
        is_readable = file.is_file() and file.stat().st_size <= _MOST_DESCRIPTOR_BYTES
        return is_readable and bool(_OUR_KEY.search(file.read_bytes()))
    except OSError:
        return False


def published_parts(files: Sequence[Path]) -> set[Path]:
    """Return the files that a descriptor among them stands for, but none that was added later."""
    parts = set()
    for descriptor in filter(is_ours, files):
        try:
            listed = set(PublishedFolder.described_by(descriptor).digests)
        except EditionError:
            listed = None
        for file in (file for file in files if file.is_relative_to(descriptor.parent)):
            path = file.relative_to(descriptor.parent).as_posix()
            is_listed = path.startswith("data/") if listed is None else path in listed
            if file != descriptor and (is_listed or _UNLISTED_PARTS.fullmatch(path)):
                parts.add(file)
    return parts


@contextmanager
def reading(file: Path) -> Iterator[None]:
    """Report any `FileError` that is raised meanwhile as a fault of that file."""
    try:
        yield
    except FileError as error:
        raise EditionError(error.located(shown(file))) from None


def shown(path: Path) -> str:
    """Return a path as it is printed in a message."""
    return plain_text(str(path), 1000)


def _sha256(file: Path) -> str | None:
    try:
        if not file.is_file():
            return None
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return None
