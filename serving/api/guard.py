"""What stands before every route with data: the key, then the limits, and only then is the body read."""

import asyncio
import json
import math
import re
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from typing import Any

from fastapi import HTTPException, Request, Response
from fastapi.params import Form
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from serving.api.access import authorise, identify, service_of
from serving.api.problems import RETRY

MAX_BYTES, MAX_REPORTS, MAX_DEPTH = 20 * 2**20, 5000, 32
# Parsed, a body takes many times its size, so large ones are bounded by their bytes too.
_BYTES_IN_FLIGHT = 4 * MAX_BYTES
_SECONDS_FOR_BODY = 120
_SMALL_BODY = 50_000
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_MAY_BE_UNSTORABLE = re.compile(r"\\u(?:0000|[dD][89a-fA-F])|[\ud800-\udfff]")
_ROLES = "x-roles"
_TICKET = "in_flight_ticket"


def roles(*names: str) -> dict[str, Any]:
    """For a route's `openapi_extra`: who may call it besides admins."""
    return {_ROLES: list(names), "security": [{"key": []}]}


def storable(text: str) -> str:
    """PostgreSQL holds no NUL, and UTF-8 no lone surrogate. Neither is worth losing a report for."""
    return _UNSTORABLE.sub("\ufffd", text)


class BoundedRequest(Request):
    async def body(self) -> bytes:
        if not hasattr(self, "_body"):
            content = bytearray()
            try:
                async with asyncio.timeout(_SECONDS_FOR_BODY):
                    async for piece in self.stream():
                        content += piece
                        _reserve(self, len(content))
            except (TimeoutError, ClientDisconnect):
                raise HTTPException(
                    408, f"The request did not arrive within {_SECONDS_FOR_BODY} s. Send it again."
                ) from None
            self._body = bytes(content)
        return self._body

    async def json(self) -> Any:
        body = await self.body()
        return _parse(body) if len(body) < _SMALL_BODY else await run_in_threadpool(_parse, body)


@asynccontextmanager
async def admitted(request: Request) -> AsyncIterator[BoundedRequest]:
    """Counts the request as in flight, or refuses it."""
    declared = request.headers.get("content-length", "")
    size = int(declared) if declared.isdecimal() else 0
    _check_size(size)
    if b"%00" in request.scope["query_string"] or "\0" in request.scope["path"]:
        raise HTTPException(422, "The address holds a NUL character. Remove it.")
    flight: dict[object, int] = request.app.state.in_flight
    if len(flight) >= service_of(request).config.max_in_flight:
        raise _busy()
    request.scope[_TICKET] = ticket = object()
    flight[ticket] = 0
    try:
        _reserve(request, size)
        yield BoundedRequest(request.scope, request.receive)
    finally:
        del flight[ticket]


class GuardedRoute(APIRoute):
    """A route that names no roles is for admins alone."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, allowed = super().get_route_handler(), (self.openapi_extra or {}).get(_ROLES, ())
        takes_json = self.body_field is not None and not isinstance(self.body_field.field_info, Form)

        async def guarded(request: Request) -> Response:
            async with admitted(request) as bounded:
                authorise(request, await identify(request), allowed)
                if takes_json:
                    _read_as_json(request)
                return await handle(bounded)

        return guarded


def _read_as_json(request: Request) -> None:
    """`curl -d` sends JSON under another type. So can another site's form, but browsers give themselves away."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type == "application/json":
        return
    if "origin" in request.headers or "sec-fetch-site" in request.headers:
        raise HTTPException(422, "From a browser, send the body with the header Content-Type: application/json.")
    others = [header for header in request.scope["headers"] if header[0] != b"content-type"]
    request.scope["headers"] = [*others, (b"content-type", b"application/json")]


def _reserve(request: Request, size: int) -> None:
    """Also called as a body arrives, since a chunked one does not declare its size."""
    _check_size(size)
    flight, ticket = request.app.state.in_flight, request.scope.get(_TICKET)
    if size >= _SMALL_BODY and size > flight.get(ticket, size):
        if sum(flight.values()) - flight[ticket] + size > _BYTES_IN_FLIGHT:
            raise _busy()
        flight[ticket] = size


def _busy() -> HTTPException:
    return HTTPException(429, "Too much work is under way. Send the request again shortly.", RETRY)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise HTTPException(413, f"The request is over the limit of {MAX_BYTES >> 20} MB. Send it in parts.")


def _parse(body: bytes) -> Any:
    try:
        text = body.decode(json.detect_encoding(body), "surrogatepass")
        value = json.loads(text, parse_constant=_finite, parse_float=_finite)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise HTTPException(422, f"The body is no valid JSON in UTF-8: {str(error)[:200]}.") from None
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        if not (containers := [item for item in level if type(item) in (dict, list)]):
            return _cleaned(value) if _MAY_BE_UNSTORABLE.search(text) else value
        level = [child for item in containers for child in (item.values() if type(item) is dict else item)]
    raise _too_deep()


def _too_deep() -> HTTPException:
    return HTTPException(422, f"The body is nested deeper than the limit of {MAX_DEPTH} levels. Flatten it.")


def _finite(written: str) -> float:
    if not math.isfinite(number := float(written)):
        raise ValueError(f"{written[:20]} is no finite number")
    return number


def _cleaned(value: Any) -> Any:
    if isinstance(value, dict):
        return {storable(key): _cleaned(child) for key, child in value.items()}
    if isinstance(value, list):
        return list(map(_cleaned, value))
    return storable(value) if isinstance(value, str) else value
