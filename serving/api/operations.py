"""Health, readiness and metrics."""

from contextlib import suppress

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from starlette.concurrency import run_in_threadpool

from serving.api.access import identify, service_of
from serving.api.problems import documented
from serving.monitoring import LOW_PRECISION, UNFAMILIAR_TEXT, health
from serving.observe import exposition
from serving.service import Service
from serving.store import projects
from serving.store.errors import Unavailable

router = APIRouter(tags=["Operations"])


@router.get("/healthz")
async def liveness() -> dict[str, str]:
    """The process is alive. It asks nothing of the database."""
    return {"status": "ok"}


@router.get("/readyz", responses=documented(503))
def readiness(request: Request) -> dict[str, str]:
    """The database answers, and the model is loaded."""
    service = service_of(request)
    service.live(service.project(projects.DEFAULT))
    return {"status": "ready"}


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(request: Request) -> Response:
    """Prometheus metrics, summed over this server's workers. A key adds its project's queue, precision and warnings."""
    text = await run_in_threadpool(exposition)
    # The counters are needed most when the database is away.
    with suppress(Unavailable, HTTPException):
        if caller := await identify(request):
            text += await run_in_threadpool(_ProjectGauges(service_of(request), caller.project).exposition)
    return PlainTextResponse(text, media_type="text/plain; version=0.0.4")


class _ProjectGauges:
    """Read from the database at each scrape, so all workers and replicas give the same."""

    def __init__(self, service: Service, only: str | None) -> None:
        self._service, self._only = service, only

    def exposition(self) -> bytes:
        return generate_latest(self)

    def collect(self) -> list[GaugeMetricFamily]:
        waiting = GaugeMetricFamily("windlabel_waiting_reports", "Reports that wait for a person.", labels=["project"])
        audited = GaugeMetricFamily("windlabel_audited_precision", "Of the latest audits.", labels=["project"])
        warning = GaugeMetricFamily("windlabel_warning", "1 while the warning stands.", labels=["project", "kind"])
        with self._service.database.reading() as connection:
            shown = [project for project in projects.everyone(connection) if self._only in (None, project.name)]
        for project in shown:
            state = health(self._service, project)
            waiting.add_metric([project.name], state.waiting)
            if state.audited_precision:
                audited.add_metric([project.name], state.audited_precision.share)
            for kind in (LOW_PRECISION, UNFAMILIAR_TEXT):
                warning.add_metric([project.name, kind], kind in state.warnings)
        return [waiting, audited, warning]
