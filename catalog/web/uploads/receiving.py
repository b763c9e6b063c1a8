"""Read a posted form and its file, within limits of size and time."""

import base64
import shutil
import zlib
from dataclasses import dataclass
from pathlib import Path

from anyio import fail_after, to_thread
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import Message

from catalog.errors import UsageError
from catalog.pictures.page_wording import flag_values
from catalog.text.names import plain_text
from catalog.web.problems import Problem
from catalog.web.uploads.running import FILE_NAME, Limits

_FORM_BYTES = 65_536
"""The form's fields, without the file, may take this much."""
_CARRIED_GROWTH = 1.4
"""A file that travels in a form's field is in base 64, which adds a third."""
_MOST_FIELDS = 100
_MOST_SECONDS, _MOST_STALL_S = 120, 20
"""An upload may take so long in all, and pause for so long."""


@dataclass(frozen=True)
class Received:
    """A posted file's name and the form's fields. The name is only text, never a path on disk."""

    name: str
    fields: list[tuple[str, str]]


def require_own_page(request: Request) -> None:
    """Refuse a request that came from another site's page.

    A browser says where a request comes from. Other clients say nothing, and hold no cookie.
    """
    origin, relation = request.headers.get("origin"), request.headers.get("sec-fetch-site")
    if relation:
        is_same_origin = relation in ("same-origin", "none")
    else:
        is_same_origin = origin is None or origin.partition("://")[2] == request.headers.get("host")
    if not is_same_origin:
        raise Problem(403, "This request came from another site's page. Use this server's own.")


async def receive_file(
    request: Request, folder: Path, limits: Limits, *, may_carry: bool
) -> Received:
    """Save the posted file in that folder, and return its name and the other fields.

    With `may_carry`, a page's form may instead hold the text that `carried` gave.
    """
    too_large = Problem(
        413,
        f"The file is larger than {limits.megabytes:g} MB, this server's limit. Send it as gzip or "
        "zip, or in parts.",
        code="too_large",
    )
    most_bytes = int(limits.size * (_CARRIED_GROWTH if may_carry else 1)) + _FORM_BYTES
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    size = 0

    async def receive_counted() -> Message:
        nonlocal size
        with fail_after(_MOST_STALL_S):
            message = await request.receive()
        size += len(message.get("body", b""))
        if size > most_bytes:
            raise too_large
        return message

    counted, path = Request(request.scope, receive_counted), folder / FILE_NAME
    try:
        with fail_after(_MOST_SECONDS):
            form = await counted.form(
                max_files=1, max_fields=_MOST_FIELDS, max_part_size=most_bytes
            )
    except (TimeoutError, ClientDisconnect):
        raise Problem(408, "The file did not arrive in time. Send it again.") from None
    except (HTTPException, ValueError, LookupError) as error:
        cause = getattr(error, "detail", "It is malformed.")
        raise UsageError(f"Send one file, as multipart/form-data. {cause}") from None
    try:
        fields = [(name, value) for name, value in form.multi_items() if isinstance(value, str)]
        file, by_name = form.get("file"), dict(fields)
        if isinstance(file, UploadFile) and (file.filename or file.size):
            name = file.filename or ""
            with path.open("wb") as saved:
                await to_thread.run_sync(shutil.copyfileobj, file.file, saved)
        elif may_carry and "carried" in by_name:
            name = by_name.get("carried_name", "")
            await to_thread.run_sync(_unpack, by_name["carried"], path, limits.size + 1)
        else:
            raise UsageError("file: choose a file, and send it in the multipart field `file`.")
    finally:
        await form.close()
    if path.stat().st_size > limits.size:
        raise too_large
    others = [pair for pair in fields if not (may_carry and pair[0].startswith("carried"))]
    if sum(len(name) + len(value) for name, value in others) > _FORM_BYTES:
        raise UsageError(f"The form's other fields hold over {_FORM_BYTES:,} characters.")
    name = plain_text(name.replace("\\", "/").rpartition("/")[2]) or "upload"
    return Received(name, [*request.query_params.multi_items(), *others])


def carried(folder: Path) -> str:
    """Return the file as text for the next form, so that the server need not keep it."""
    return base64.urlsafe_b64encode(zlib.compress((folder / FILE_NAME).read_bytes(), 1)).decode()


def _unpack(text: str, path: Path, most_bytes: int) -> None:
    """Write the file that `carried` made that text of, up to so many bytes."""
    try:
        path.write_bytes(
            zlib.decompressobj().decompress(base64.urlsafe_b64decode(text), most_bytes)
        )
    except (ValueError, zlib.error):
        raise UsageError("The file was damaged on its way. Choose it again.") from None


def with_choice(fields: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return the fields, with the flags of a clicked choice as fields too.

    They replace the fields of the same names, except `column`, which may be repeated.
    """
    try:
        flags = flag_values(dict(fields).get("choice", ""))
    except ValueError:
        raise UsageError("choice: click one of those that the page offers.") from None
    chosen = [(name, "true" if value is None else value) for name, value in flags]
    overridden = {"choice", *dict(chosen)} - {"column"}
    return [*(pair for pair in fields if pair[0] not in overridden), *chosen]
