"""The front door: choosing a project, and signing in and out."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from starlette.concurrency import run_in_threadpool

from serving.api.access import service_of
from serving.pages.rendering import SESSION, redirect, render, session_token, set_cookie
from serving.pages.routing import ANYONE, PageRoute, visitor
from serving.store import keys, projects

router = APIRouter(route_class=PageRoute)


@router.get("/", openapi_extra=ANYONE)
async def home(request: Request) -> Response:
    if (caller := await visitor(request)) is None:
        return redirect(request, "/sign-in")

    def read() -> list[str]:
        with service_of(request).database.reading() as connection:
            return projects.names(connection)

    names = [caller.project] if caller.project else await run_in_threadpool(read)
    return (
        redirect(request, f"/projects/{names[0]}/review")
        if len(names) == 1
        else render(request, "projects", names=names)
    )


@router.get("/sign-in", openapi_extra=ANYONE)
def sign_in_page(request: Request) -> Response:
    return render(request, "sign_in", problem=None)


@router.post("/sign-in", openapi_extra=ANYONE)
def sign_in(request: Request, key: Annotated[str, Form(max_length=200)] = "") -> Response:
    database = service_of(request).database
    with database.reading() as connection:
        caller = keys.caller_of_key(connection, key.strip())
    if caller is None or caller.role == keys.CLIENT:
        return render(
            request, "sign_in", 401, problem="That is no valid key of a labeller or admin. Ask your admin for one."
        )
    response = redirect(request, "/")
    with database.writing() as connection:
        set_cookie(request, response, SESSION, keys.open_session(connection, caller))
    return response


@router.post("/sign-out", openapi_extra=ANYONE)
def sign_out(request: Request) -> Response:
    with service_of(request).database.writing() as connection:
        keys.close_session(connection, session_token(request))
    return redirect(request, "/sign-in", "You are signed out.")
