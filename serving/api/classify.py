"""POST /v1/classify: answers, and stores nothing."""

from collections.abc import Sequence

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from classifier.model import Classifier
from serving.api.access import caller_of, service_of
from serving.api.guard import GuardedRoute, roles
from serving.api.schemas import Classified, Report, Reports, json_response
from serving.observe import count_reports
from serving.service import Service
from serving.store.intake import given_by_order_type
from serving.store.keys import CLIENT, LABELLER
from serving.store.projects import DEFAULT, Project

router = APIRouter(route_class=GuardedRoute, tags=["Reports"])
# Up to here, handing the work to a thread takes longer than doing it.
_QUICK_REPORTS, _QUICK_CHARACTERS = 8, 4000


def known_codes(service: Service, project: Project, reports: Sequence[Report]) -> list[dict[str, str]]:
    trees = service.trees(project) if any(report.given for report in reports) else {}
    return [
        given_by_order_type(report.order_type, project.settings)
        | {field: trees[field].require(code, field) for field, code in (report.given or {}).items()}
        for report in reports
    ]


@router.post("/v1/classify", response_model=Classified, openapi_extra=roles(CLIENT, LABELLER))
async def classify(body: Reports, request: Request) -> Response:
    """Codes reports with the live model of the key's project, without storing them."""
    service, name = service_of(request), caller_of(request).project or DEFAULT

    def read() -> tuple[Project, Classifier]:
        return (project := service.project(name)), service.live(project)

    project, classifier = await request.app.state.recent.get(("project", name), read)
    texts = [report.text or "" for report in body.reports]

    def answer() -> Response:
        given = known_codes(service, project, body.reports)
        results = classifier.classify(texts, [report.id for report in body.reports], project.settings.review, given)
        count_reports("classified", [result.needs_review for result in results])
        return json_response({"model": classifier.id, "results": results})

    quick = not classifier.encoder and len(texts) <= _QUICK_REPORTS and sum(map(len, texts)) <= _QUICK_CHARACTERS
    # Given codes are checked against the database, which the event loop must not wait for.
    return answer() if quick and not any(report.given for report in body.reports) else await run_in_threadpool(answer)
