"""Who is calling, and whether they may."""

import time
from collections.abc import Callable, Collection
from typing import Any, TypeVar
from urllib.parse import urlsplit

from fastapi import HTTPException, Request
from starlette.concurrency import run_in_threadpool

from serving.config import is_loopback
from serving.service import Service
from serving.store import keys
from serving.store.keys import ADMIN, SECONDS_CACHED, Caller

Value = TypeVar("Value")
_LOCAL = Caller("local", ADMIN, None)
_MOST_CACHED = 1000


class Recent:
    """Spares a hot path its trips to the database. Whoever changes what is cached waits SECONDS_CACHED."""

    def __init__(self) -> None:
        self._values: dict[Any, tuple[float, Any]] = {}

    async def get(self, key: Any, read: Callable[[], Value]) -> Value:
        now = time.monotonic()
        if (entry := self._values.get(key)) and now < entry[0]:
            return entry[1]  # type: ignore[no-any-return]
        value = await run_in_threadpool(read)
        if len(self._values) >= _MOST_CACHED:
            self._values.clear()
        self._values[key] = (now + SECONDS_CACHED, value)
        return value


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def caller_of(request: Request) -> Caller:
    caller: Caller = request.scope["caller"]
    return caller


def is_foreign(request: Request) -> bool:
    """Whether a page of another site made the browser send this."""
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("host")


async def identify(request: Request) -> Caller | None:
    """The key's holder, or in a service without keys whoever is on its machine."""
    service, recent = service_of(request), request.app.state.recent
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    secret = secret.strip()[:200] if scheme.lower() == "bearer" else ""

    def read() -> Caller | None:
        with service.database.reading() as connection:
            return keys.caller_of_key(connection, secret) if keys.any_exist(connection) else _LOCAL

    caller: Caller | None = await recent.get(secret, read)
    if caller is _LOCAL:
        _check_local(request)
    return caller


def _check_local(request: Request) -> None:
    """A browser on this machine can be pointed here by any site, under that site's name or under ours."""
    try:
        host = urlsplit(f"//{request.headers.get('host', '')}").hostname
    except ValueError:
        host = None
    proxied = "x-forwarded-for" in request.headers or "forwarded" in request.headers
    if not (is_loopback(service_of(request).config.host) and is_loopback(host)) or proxied or is_foreign(request):
        raise HTTPException(
            403, "Without keys, windlabel answers only its own machine. Make one with: windlabel keys create"
        )


def authorise(request: Request, caller: Caller | None, roles: Collection[str]) -> None:
    if caller is None:
        raise HTTPException(401, "Send a valid key, as: Authorization: Bearer KEY", {"WWW-Authenticate": "Bearer"})
    if caller.project not in (None, request.path_params.get("project", caller.project)):
        raise HTTPException(403, f'This key is for the project "{caller.project}". Use one of the project you ask for.')
    if caller.role != ADMIN and caller.role not in roles:
        raise HTTPException(
            403, f"This needs the role {' or '.join([*roles, ADMIN])}, and the key is a {caller.role}'s."
        )
    request.scope["caller"] = caller
