"""Health, readiness and metrics."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from starlette.concurrency import run_in_threadpool

from serving.api.access import service_of
from serving.api.problems import documented
from serving.observe import exposition
from serving.store.projects import DEFAULT

router = APIRouter(tags=["Operations"])


@router.get("/healthz")
async def health() -> dict[str, str]:
    """The process is alive. It asks nothing of the database."""
    return {"status": "ok"}


@router.get("/readyz", responses=documented(503))
def readiness(request: Request) -> dict[str, str]:
    """The database answers, and the model is loaded."""
    service = service_of(request)
    service.live(service.project(DEFAULT))
    return {"status": "ready"}


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics() -> Response:
    """Prometheus metrics, summed over this server's workers."""
    return PlainTextResponse(await run_in_threadpool(exposition), media_type="text/plain; version=0.0.4")
