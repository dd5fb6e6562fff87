"""What stands before every page: the session, the role, and for forms the check that they are our own."""

import hmac
from collections.abc import Callable, Coroutine
from dataclasses import replace
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from formats.errors import InputError
from serving.api.access import authorise, identify, is_foreign, service_of
from serving.api.guard import admitted
from serving.api.problems import describe
from serving.pages.rendering import form_token, redirect, render, session_token, without_options
from serving.store import keys
from serving.store.keys import LABELLER, Caller

# For a route's `openapi_extra`. Without one, a page is for labellers and admins.
ADMINS, ANYONE = {"who": "admins"}, {"who": "anyone"}


async def visitor(request: Request) -> Caller | None:
    if caller := await identify(request):
        # Without keys there are no names, so each browser counts as one labeller.
        return caller if caller.key else replace(caller, name=f"local-{form_token(request)[:4]}")

    def read() -> Caller | None:
        with service_of(request).database.reading() as connection:
            return keys.caller_of_session(connection, session_token(request))

    return await run_in_threadpool(read)


class PageRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, who = super().get_route_handler(), self.openapi_extra

        async def guarded(request: Request) -> Response:
            try:
                async with admitted(request) as bounded:
                    caller = await visitor(request)
                    if who != ANYONE:
                        if caller is None:
                            return redirect(request, "/sign-in")
                        authorise(request, caller, () if who == ADMINS else (LABELLER,))
                    if request.method == "POST":
                        await _check_form(bounded)
                    return await handle(bounded)
            except (HTTPException, RequestValidationError, InputError) as error:
                status, detail, _ = describe(error)
                return render(request, "error", status, detail=without_options(detail))

        return guarded


async def _check_form(request: Request) -> None:
    await request.body()
    form = await request.form(max_files=500)
    if is_foreign(request) or not hmac.compare_digest(
        str(form.get("token")).encode(errors="replace"), form_token(request).encode()
    ):
        raise HTTPException(
            403, "This form is out of date, or came from another site. Go back, reload the page and try again."
        )
    if any("\0" in value for _, value in form.multi_items() if isinstance(value, str)):
        raise HTTPException(422, "The form holds a NUL character. Remove it.")
