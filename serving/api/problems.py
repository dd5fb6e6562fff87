"""Every error as RFC 9457 problem details."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from formats.errors import InputError
from serving.observe import log_error
from serving.store.errors import Conflict, NotFound, Unavailable

MEDIA_TYPE = "application/problem+json"
RETRY = {"Retry-After": "1"}
_MOST_ERRORS = 20


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    request_id: str | None = None


def problem(status: int, detail: str, request_id: str | None, headers: Mapping[str, str] | None = None) -> Response:
    detail = detail.encode(errors="replace").decode()
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, request_id=request_id)
    return Response(body.model_dump_json(), status, headers, MEDIA_TYPE)


def describe(error: Exception) -> tuple[int, str, Mapping[str, str] | None]:
    """The status, the message and the headers for an error."""
    if isinstance(error, HTTPException):
        return error.status_code, error.detail, error.headers
    if isinstance(error, RequestValidationError):
        # Without the input, which may be large and holds report text.
        found = [f"{'.'.join(map(str, entry['loc']))[:200]}: {entry['msg']}" for entry in error.errors()[:_MOST_ERRORS]]
        return 422, f"Nothing was done. Correct {'; '.join(found)}.", None
    if isinstance(error, Unavailable):
        # The cause names hosts and paths, so it is for the operator's log.
        log_error("unavailable", str(error))
        return 503, "The database or a model is away. Send the request again: nothing is stored twice.", RETRY
    return 404 if isinstance(error, NotFound) else 409 if isinstance(error, Conflict) else 422, str(error), None


def answer_with_problems(app: FastAPI) -> None:
    async def handle(request: Request, error: Exception) -> Response:
        status, detail, headers = describe(error)
        return problem(status, detail, request.scope.get("request_id"), headers)

    for kind in (HTTPException, RequestValidationError, InputError):
        app.add_exception_handler(kind, handle)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}
