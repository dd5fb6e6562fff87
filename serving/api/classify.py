"""POST /v1/classify: answers, and stores nothing."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from classifier.model import Classifier
from serving.api.access import caller_of, service_of
from serving.api.guard import GuardedRoute, roles
from serving.api.schemas import Classified, Report, Reports, json_response
from serving.observe import count_reports
from serving.store.intake import given_by_order_type
from serving.store.keys import CLIENT, LABELLER
from serving.store.projects import DEFAULT, Project

router = APIRouter(route_class=GuardedRoute, tags=["Reports"])
# Up to here, handing the work to a thread takes longer than doing it.
_QUICK_REPORTS, _QUICK_CHARACTERS = 8, 4000


def known_codes(report: Report, project: Project, classifier: Classifier) -> dict[str, str]:
    given = {str(field): classifier.resolve(field, code) for field, code in (report.given or {}).items()}
    return given_by_order_type(report.order_type, project.settings) | given


@router.post("/v1/classify", response_model=Classified, openapi_extra=roles(CLIENT, LABELLER))
async def classify(body: Reports, request: Request) -> Response:
    """Codes reports with the live model of the key's project, without storing them."""
    service, name = service_of(request), caller_of(request).project or DEFAULT

    def read() -> tuple[Project, Classifier]:
        return (project := service.project(name)), service.live(project)

    project, classifier = await request.app.state.recent.get(("project", name), read)
    texts = [report.text or "" for report in body.reports]

    def answer() -> Response:
        given = [known_codes(report, project, classifier) for report in body.reports]
        results = classifier.classify(texts, [report.id for report in body.reports], project.settings.review, given)
        count_reports("classified", [result.needs_review for result in results])
        return json_response({"model": classifier.id, "results": results})

    quick = not classifier.encoder and len(texts) <= _QUICK_REPORTS and sum(map(len, texts)) <= _QUICK_CHARACTERS
    return answer() if quick else await run_in_threadpool(answer)
