"""What we tell users when we cannot go on, or go on with a doubt."""

RESUMES = "What was finished is stored; run the command again for the rest."


class CatalogError(Exception):
    """A refusal. The message names the place, the cause and the way out."""


class UsageError(CatalogError, ValueError):
    """An argument that could not be right for any data."""


class NotFoundError(CatalogError):
    """A site or dataset that the catalog does not hold."""


class DatabaseError(CatalogError):
    """The database cannot be used just now."""


class TooMuchWorkError(CatalogError):
    """More than one request to the server may ask."""


class FileError(CatalogError):
    """A fault in an input file. Whoever opened the file adds its name."""

    def __init__(self, cause: str, *, line: int | None = None, column: str | None = None) -> None:
        super().__init__(cause)
        self.line = line
        self.column = column

    def located(self, file_name: str, line_noun: str = "line") -> str:
        place = [file_name]
        if self.line is not None:
            place.append(f"{line_noun} {self.line}")
        if self.column is not None:
            place.append(f'column "{self.column}"')
        return f"{', '.join(place)}: {self}"


class CatalogWarning(UserWarning):
    """In Python, what the command line would print to standard error as a warning."""
