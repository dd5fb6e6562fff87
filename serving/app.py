"""Puts the application together, once in each worker."""

import gc
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from serving.api import classify, erp, learning, operations, reports, settings
from serving.api.access import Recent
from serving.api.problems import answer_with_problems, documented, problem
from serving.config import VARIABLE, Config
from serving.observe import Observed
from serving.pages import desk, models, rates, signing, uploads
from serving.pages import reports as report_pages
from serving.retraining.keeper import Keeper
from serving.service import Service
from serving.store.projects import DEFAULT

_DESCRIPTION = """Codes wind-turbine maintenance reports with RDS-PP and ZEUS, and asks a person when it is unsure.

Errors are RFC 9457 problem details. After a 429, a 503 or no answer, send the same request again."""


def create_app() -> FastAPI:
    service = Service(Config.model_validate_json(os.environ[VARIABLE]))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        service.live(service.project(DEFAULT))
        # What is loaded by now stays, and the collector need not walk it during requests.
        gc.freeze()
        keeper = Keeper(service)
        keeper.start()
        yield
        keeper.stop()
        service.database.close()

    app = FastAPIOffline(
        title="windlabel",
        version=version("windlabel"),
        description=_DESCRIPTION,
        redoc_url=None,
        lifespan=lifespan,
        redirect_slashes=False,
    )
    app.state.service, app.state.recent, app.state.in_flight = service, Recent(), {}
    for routes in (classify, reports, erp, settings, learning):
        app.include_router(routes.router, responses=documented(400, 401, 403, 404, 408, 409, 413, 422, 429, 503))
    app.include_router(operations.router)
    for page in (signing, desk, report_pages, uploads, models, rates):
        app.include_router(page.router, include_in_schema=False)
    app.mount("/static", StaticFiles(packages=[("serving.pages", "static")]))
    answer_with_problems(app)
    app.add_middleware(
        Observed,
        crashed=lambda request_id: problem(
            500, "This is a fault in windlabel. Its log has the place, under this request's id.", request_id
        ),
    )
    _declare_keys(app)
    return app


def _declare_keys(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        schema = generate()
        schema["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        return schema

    app.openapi = openapi  # type: ignore[method-assign]
