"""Request ids, the log and Prometheus metrics. They hold no report text, and no ids or queries, which may have some."""

import json
import os
import re
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_REGISTRY = CollectorRegistry()
_REQUESTS = Counter("windlabel_requests", "Requests answered.", ["method", "route", "status"], registry=_REGISTRY)
_SECONDS = Histogram(
    "windlabel_request_seconds",
    "Time to answer.",
    ["route"],
    buckets=(0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10),
    registry=_REGISTRY,
)
_REPORTS = Counter(
    "windlabel_reports", "Reports answered, resent ones too.", ["action", "needs_review"], registry=_REGISTRY
)
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_PLAIN_ID = re.compile(rb"[\w.:-]{1,100}")
_request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def log(**entry: Any) -> None:
    """One JSON object a line, on standard error."""
    # A full disk under the log must not fail a request.
    with suppress(OSError):
        sys.stderr.write(json.dumps({"time": round(time.time(), 3), **entry}) + "\n")


def log_error(event: str, message: str) -> None:
    log(level="error", event=event, message=message, request_id=_request_id.get())


def log_crash(error: BaseException) -> None:
    """Where it happened, without the error's message, which may quote a report."""
    log_error("crash", f"{type(error).__name__}\n{''.join(traceback.format_tb(error.__traceback__))}")


@cache
def _series(metric: Any, *labels: str) -> Any:
    return metric.labels(*labels)


def count_reports(action: str, needs_review: Sequence[bool]) -> None:
    for value, count in (("true", waiting := sum(needs_review)), ("false", len(needs_review) - waiting)):
        if count:
            _series(_REPORTS, action, value).inc(count)


def exposition() -> bytes:
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(_REGISTRY)
    multiprocess.MultiProcessCollector(workers := CollectorRegistry())  # type: ignore[no-untyped-call]
    return generate_latest(workers)


class Observed:
    """Plain ASGI, since Starlette's middleware base would cost more than a classification."""

    def __init__(self, app: ASGIApp, crashed: Callable[[str], ASGIApp]) -> None:
        self._app, self._crashed = app, crashed

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        given = next((value for name, value in scope["headers"] if name == b"x-request-id"), b"")
        scope["request_id"] = request_id = given.decode() if _PLAIN_ID.fullmatch(given) else os.urandom(8).hex()
        _request_id.set(request_id)
        start, status = time.perf_counter(), 0

        async def sending(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
                # Counted before the caller has its answer, so that its next look at the metrics includes it.
                _record(scope, status, time.perf_counter() - start)
            await send(message)

        try:
            await self._app(scope, receive, sending)
        except Exception as error:
            log_crash(error)
            if not status:
                await self._crashed(request_id)(scope, receive, sending)


def _record(scope: Scope, status: int, seconds: float) -> None:
    route = getattr(scope.get("route"), "path", "other")
    method = scope["method"] if scope["method"] in _METHODS else "other"
    _series(_REQUESTS, method, route, str(status)).inc()
    _series(_SECONDS, route).observe(seconds)
    if route not in ("/healthz", "/readyz", "/metrics") or status != 200:
        caller = scope.get("caller")
        log(
            request_id=scope["request_id"],
            method=method,
            route=route,
            status=status,
            ms=round(1000 * seconds, 1),
            key=caller and caller.key,
        )
