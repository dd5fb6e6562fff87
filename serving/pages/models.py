"""Model versions, retraining and rollback."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from classifier.manifest import CARD
from serving.api import learning
from serving.api.access import service_of
from serving.api.reports import TheProject
from serving.pages.rendering import address, redirect, render
from serving.pages.routing import ADMINS, PageRoute

router = APIRouter(prefix="/projects/{project}", route_class=PageRoute)


@router.get("/models", openapi_extra=ADMINS)
def show_models(project: TheProject, request: Request) -> Response:
    fallback = service_of(request).fallback
    card = fallback.folder / CARD
    return render(
        request,
        "models",
        trainings=learning.list_trainings(project, request).trainings[:5],
        versions=learning.list_models(project, request),
        fallback={"id": fallback.id, "card": card.read_text(encoding="utf-8") if card.is_file() else ""},
        state=service_of(request).project(project.name),
    )


@router.post("/retrain", openapi_extra=ADMINS)
def retrain(project: TheProject, request: Request) -> Response:
    learning.start_training(project, request)
    return redirect(request, address(request, "models"))


@router.post("/activate", openapi_extra=ADMINS)
def activate(model: Annotated[str, Form()], project: TheProject, request: Request) -> Response:
    return redirect(
        request, address(request, "models"), f"{learning.activate_model(model, project, request).live} is live."
    )


@router.post("/rollback", openapi_extra=ADMINS)
def roll_back(project: TheProject, request: Request) -> Response:
    return redirect(
        request, address(request, "models"), f"Rolled back: {learning.roll_back(project, request).live} is live."
    )
