"""Pages, redirects with a message, and the headers that keep report text mere text."""

import hashlib
import re
import secrets
from typing import Any
from urllib.parse import quote, unquote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

SESSION, _MESSAGE = "windlabel_session", "windlabel_message"
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
}
_templates = Environment(
    loader=PackageLoader("serving.pages"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters.update(
    percent=lambda share: f"{share:.0%}",
    number=lambda count: f"{count:,}",
    moment=lambda stamp: f"{stamp[:10]} {stamp[11:16]} UTC",
)
# Messages name the options of the command line. This is what to do instead on a page, where there is something.
_INSTEAD = {
    "date-order": "Write the dates as 2024-03-31, or choose their order if the form asks for it.",
    "decimal": "Write the numbers without thousands separators, and with one or two decimals.",
    "encoding": "If letters look wrong, save the file as an Excel workbook.",
    "separator": "If the file was split wrongly, save it as an Excel workbook.",
    "header-row": "If that is wrong, put the column names in the first row.",
    "fleet": "An admin can store a fleet file under Failure rates.",
    "failures": 'If the reports are all failures, choose "Every report" under Failure rates.',
    "sheet": "",
    "text": "",
    "turbine": "",
}
_ADVICE = re.compile(rf"(?<=\.) [A-Z][^.\n]*? --({'|'.join(_INSTEAD)})\b[^.\n]*\.$")


def without_options(message: str) -> str:
    """Replaces a last sentence that tells which option to give."""
    return _ADVICE.sub(lambda found: f" {_INSTEAD[found[1]]}".rstrip(), message)


def session_token(request: Request) -> str:
    """Every browser has one. It stands for a key only after signing in."""
    token: str = request.scope.setdefault("token", request.cookies.get(SESSION) or secrets.token_hex(32))
    return token


def form_token(request: Request) -> str:
    """Another site can make the browser send the cookie, but cannot read it to work this out."""
    return hashlib.sha256(f"form {session_token(request)}".encode(errors="replace")).hexdigest()


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    response.set_cookie(name, value, httponly=True, samesite="lax", secure=request.url.scheme == "https")


def address(request: Request, page: str, **query: Any) -> str:
    """Of one of the project's pages."""
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"/projects/{quote(request.path_params['project'], safe='')}/{page}{'?' if given else ''}{urlencode(given)}"


def render(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    common = {
        "caller": request.scope.get("caller"),
        "project": request.path_params.get("project") if status < 400 or "caller" in request.scope else None,
        "form_token": form_token(request),
        "message": unquote(request.cookies.get(_MESSAGE, "")),
        "address": lambda page, **query: address(request, page, **query),
    }
    response = HTMLResponse(_templates.get_template(f"{template}.html").render(common | values), status, HEADERS)
    if request.cookies.get(SESSION) != session_token(request):
        set_cookie(request, response, SESSION, session_token(request))
    if common["message"]:
        response.delete_cookie(_MESSAGE)
    return response


def redirect(request: Request, to: str, message: str = "") -> Response:
    response = RedirectResponse(to, 303)
    if message:
        set_cookie(request, response, _MESSAGE, quote(message[:300]))
    return response
