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
_PLAIN = {
    "missing": "is missing",
    "extra_forbidden": "is not known here",
    "string_type": "should be a string",
    "list_type": "should be a list",
    "too_long": "should have at most {max_length:,} entries",
    "string_too_long": "should have at most {max_length:,} characters",
    "value_error": "{error}",
} | dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), "should be a JSON object")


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


def _complaint(entry: Mapping[str, Any]) -> str:
    """As in "reports[3].id is missing". Without the input, which may be large and holds report text."""
    steps = [step for step in entry["loc"] if step != "[key]"]
    steps = steps[1:] if steps and steps[0] in ("body", "query", "path") else steps
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")
    if plain := _PLAIN.get(entry["type"]):
        message = plain.format(**entry.get("ctx", {}))
    else:
        message = entry["msg"].removeprefix("Input ").removeprefix("String ")
    return f"{place[:200] or 'the body'} {message}"


def describe(error: Exception) -> tuple[int, str, Mapping[str, str] | None]:
    """The status, the message and the headers for an error."""
    if isinstance(error, HTTPException):
        return error.status_code, error.detail, error.headers
    if isinstance(error, RequestValidationError):
        found = map(_complaint, error.errors()[:_MOST_ERRORS])
        return 422, f"Nothing was done: {'; '.join(found)}.", None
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
