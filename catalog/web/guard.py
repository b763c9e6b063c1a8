"""Check each request's token and length, and add security headers to each response."""

import base64
import hashlib
import hmac

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from catalog.web.problems import Problem, problem_response

MOST_ADDRESS_BYTES = 16_384
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'none'; img-src 'self' data:; style-src 'self'; form-action 'self'; "
        b"script-src 'self'; connect-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
]


class Guard:
    """Middleware that refuses a request without a valid token, and adds the security headers.

    Without a `token`, anyone may read. With one, a request must offer it or the `write_token`.
    """

    def __init__(self, app: ASGIApp, token: str | None, write_token: str | None = None) -> None:
        self._app = app
        self._tokens = [accepted for accepted in (token, write_token) if accepted] if token else []

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        answer = self._refusal(scope) or self._app
        # The server drops the body of its answer to HEAD.
        inner_scope = {**scope, "method": "GET"} if scope["method"] == "HEAD" else scope
        await answer(inner_scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> Response | None:
        if len(scope["query_string"]) + len(scope["path"]) > MOST_ADDRESS_BYTES:
            problem = Problem(400, f"The address is longer than {MOST_ADDRESS_BYTES:,} bytes.")
        elif (
            not self._tokens
            or scope["path"].removeprefix(scope["root_path"]) == "/healthz"
            or any(is_token(offered_token(Headers(scope=scope)), token) for token in self._tokens)
        ):
            return None
        else:
            message = "Send the token as `Authorization: Bearer`, or as the password of Basic."
            problem = Problem(401, message, {"WWW-Authenticate": 'Basic realm="tilt-catalog"'})
        return problem_response(Request(scope), problem)


def is_token(offered: bytes, token: str) -> bool:
    """Tell whether the offered bytes are the token, in constant time.

    Digests are of one length, so that a comparison does not even tell the token's length.
    """
    offered_digest = hashlib.sha256(offered).digest()
    token_digest = hashlib.sha256(token.encode()).digest()
    return hmac.compare_digest(offered_digest, token_digest)


def offered_token(headers: Headers) -> bytes:
    """Return the Bearer token or the Basic password of a request, or b"" if it has neither."""
    scheme, _, value = headers.get("authorization", "").partition(" ")
    offered = value.strip().encode("latin-1")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(offered).partition(b":")[2]
        except ValueError:
            return b""
    return offered if scheme.lower() == "bearer" else b""
