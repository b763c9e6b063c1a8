"""Finds the file of data inside a gzip or zip archive."""

import gzip
import io
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, cast

from catalog.errors import FileError
from catalog.readers.text.size_limits import MOST_UNPACKED_BYTES, too_large
from catalog.text.phrases import listing

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_GZIP_MARK = b"\x1f\x8b"
_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n")
_MOST_MEMBERS = 100
_USUAL_PACKING_RATIO = 10
_OLE_MARK = b"\xd0\xcf\x11\xe0"
_DOCUMENT_NAME = re.compile(r"^(readme|metadat|licen|desktop\.ini)|[ _-]licen[cs]e\.")
"""Matches names such as "readme.txt" and "ashrae_copyright_and_iwec_license.txt"."""
# Documents, databases, and what comes beside an EPW file.
_NOT_DATA = {
    ".pdf", ".html", ".htm", ".md", ".xml", ".png", ".jpg", ".doc", ".docx",
    ".db", ".db-wal", ".db-shm", ".ddy", ".stat", ".clm", ".wea", ".rain", ".pvsyst",
}  # fmt: skip
_ZIP_MARK = b"PK\x03\x04"
_ENCRYPTED_BIT = 1
"""This bit of a zip member's flags says that it needs a password."""


@contextmanager
def unpacked(file: IO[bytes], member: str | None) -> Iterator[tuple[IO[bytes], bool]]:
    """Yield the file's unpacked content, and whether it is a workbook."""
    with _damage_reported(), ExitStack() as stack:
        if _first_bytes(file).startswith(_GZIP_MARK):
            file = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=file)))
        elif _first_bytes(file).startswith(_ZIP_MARK) and not _is_workbook(file):
            archive = stack.enter_context(zipfile.ZipFile(file))
            file = stack.enter_context(archive.open(_data_member(archive, member)))
        yield file, _is_workbook(file)


def netcdf_files(
    file: IO[bytes], member: str | None, most_bytes: int, stack: ExitStack
) -> list[Path]:
    """Return copies on disk of the NetCDF files that it is or holds. They last as `stack` does."""
    with _damage_reported():
        parts = [file]
        if _first_bytes(file).startswith(_GZIP_MARK):
            parts = [cast(IO[bytes], gzip.GzipFile(fileobj=file))]
        elif _first_bytes(file).startswith(_ZIP_MARK):
            archive = stack.enter_context(zipfile.ZipFile(file))
            members = [
                entry for entry in archive.infolist() if not entry.flag_bits & _ENCRYPTED_BIT
            ]
            members = [entry for entry in members if entry.filename == member] or members
            parts = [stack.enter_context(archive.open(entry)) for entry in members[:_MOST_MEMBERS]]
        paths: list[Path] = []
        for part in (part for part in parts if _first_bytes(part).startswith(_NETCDF_MARKS)):
            paths.append(Path(stack.enter_context(tempfile.TemporaryDirectory()), "data.nc"))
            with paths[-1].open("wb") as copy:
                while block := part.read(2**20):
                    most_bytes -= copy.write(block)
                    if most_bytes < 0:
                        raise too_large("its unpacked size", MOST_UNPACKED_BYTES)
        return paths


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError) as why:
        raise FileError(
            f"the archive is truncated or damaged ({why}). Download or pack it again."
        ) from None


def _first_bytes(file: IO[bytes]) -> bytes:
    file.seek(0)
    first = file.read(64)
    file.seek(0)
    return first


def _is_workbook(file: IO[bytes]) -> bool:
    if not _first_bytes(file).startswith(_ZIP_MARK):
        return _first_bytes(file).startswith(_OLE_MARK)
    if isinstance(file, gzip.GzipFile | zipfile.ZipExtFile):
        return True  # listing it would mean unpacking all of it; the workbook reader will tell
    with zipfile.ZipFile(file) as archive:
        names = set(archive.namelist())
    file.seek(0)
    return bool(names & _WORKBOOK_PARTS)


def _data_member(archive: zipfile.ZipFile, wanted: str | None) -> zipfile.ZipInfo:
    """Return the member that is wanted, or else the only EPW file, or the only file of data."""
    members = [
        member
        for member in archive.infolist()
        if member.file_size
        and not member.filename.startswith("__MACOSX")
        and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if any(member.flag_bits & _ENCRYPTED_BIT for member in members):
        raise FileError("the zip file is encrypted. Unpack it with its password first.")
    names = [member.filename for member in members]
    if wanted in names:
        members = [members[names.index(wanted)]]
    elif 1 < len(members) <= _MOST_MEMBERS:
        members = [m for m in members if _is_epw(archive, m)] or [
            m for m in members if may_be_data(m.filename)
        ]
    if len(members) != 1:
        raise FileError(
            f"the zip file holds {listing(names, 10) or 'nothing'}. "
            "Say which file to read with --member NAME.",
            ways=[("--member", member.filename) for member in members],
        )
    if members[0].file_size > MOST_UNPACKED_BYTES:
        raise too_large("its unpacked size", MOST_UNPACKED_BYTES)
    return members[0]


def _is_epw(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    with archive.open(member) as file:
        return file.read(16).removeprefix(b"\xef\xbb\xbf").startswith(b"LOCATION,")


def likely_unpacked_bytes(path: Path) -> int:
    """Estimate how much text a file holds, without unpacking it."""
    with path.open("rb") as file:
        is_packed = _first_bytes(file).startswith((_GZIP_MARK, _ZIP_MARK, b"PAR1", *_NETCDF_MARKS))
        return file.seek(0, io.SEEK_END) * (_USUAL_PACKING_RATIO if is_packed else 1)


def may_be_data(name: str) -> bool:
    """Say by its name whether a file in an archive or a folder could hold data."""
    path = PurePosixPath(name.lower())
    return path.suffix not in _NOT_DATA and not _DOCUMENT_NAME.search(path.name)
