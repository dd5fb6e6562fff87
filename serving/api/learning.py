"""The routes of the learning loop: the queue, imported labels, trainings, model versions and the overview."""

import time
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Request, Response
from pydantic import BaseModel, Field

from classifier.fields import FIELDS
from formats.errors import InputError
from serving.api.access import caller_of, service_of
from serving.api.guard import MAX_REPORTS, GuardedRoute, roles
from serving.api.reports import TheProject
from serving.api.schemas import Text, examples
from serving.monitoring import Overview, overview
from serving.store import labels, models, queue, trainings
from serving.store.keys import LABELLER, SECONDS_CACHED
from serving.store.settings import Short

router = APIRouter(prefix="/v1/projects/{project}", route_class=GuardedRoute, tags=["Learning"])


class Leased(BaseModel):
    id: str
    revision: int
    text: str
    turbine: str | None
    date: str | None


class LabelledText(BaseModel):
    text: Text
    component: Short | None = Field(None, description="A code, or several with `;` between them.")
    maintenance_type: Short | None = None
    measure: Short | None = None


class LabelledTexts(BaseModel):
    model_config = examples({"labels": [{"text": "Gearbox oil leak", "component": "MDK"}]})
    labels: list[LabelledText] = Field(max_length=MAX_REPORTS, fail_fast=True)


class Imported(BaseModel):
    new: int


class TrainingJob(BaseModel):
    number: int
    state: Literal["queued", "running", "promoted", "rejected", "failed"]
    requested_by: str
    requested_at: str
    message: str
    model: str | None


class Trainings(BaseModel):
    trainings: list[TrainingJob]


class Version(BaseModel):
    id: str
    created_at: str
    origin: str
    live: bool
    comparison: dict[str, Any] | None
    card: str


class Versions(BaseModel):
    live: str
    reclassifying: bool = Field(description="Waiting reports are still being classified with the live model.")
    models: list[Version]


@router.post(
    "/leases", response_model=Leased, responses={204: {"description": "Nothing waits."}}, openapi_extra=roles(LABELLER)
)
def lease_next(project: TheProject, request: Request) -> Any:
    """The next report of the queue, kept from other labellers for ten minutes. For review tools of your own."""
    with service_of(request).database.writing() as connection:
        return queue.take_next(connection, project.name, caller_of(request).name) or Response(status_code=204)


@router.post("/labels", openapi_extra=roles())
def import_labels(body: LabelledTexts, project: TheProject, request: Request) -> Imported:
    """Adds labelled texts to learn from. They are no reports: they reach neither the feed nor the failure rates."""
    service = service_of(request)
    trees = service.trees(project)

    def codes(place: int, field: str, written: str | None) -> list[str]:
        found = [trees[field].resolve(part.strip()) for part in (written or "").split(";") if part.strip()]
        if None in found:
            raise InputError(f'labels.{place}: "{written}" is not a code of {field}. Use the project\'s label map.')
        return list(filter(None, found))

    rows = [
        (row.text, {name: codes(place, name, getattr(row, name)) for name in FIELDS})
        for place, row in enumerate(body.labels)
    ]
    with service.database.writing() as connection:
        return Imported(new=labels.import_labels(connection, project.name, rows))


@router.post("/trainings", status_code=202, openapi_extra=roles())
def start_training(project: TheProject, request: Request) -> TrainingJob:
    """Trains a candidate in the background. It goes live only if it is not worse than the live model."""
    with service_of(request).database.writing() as connection:
        trainings.request(connection, project.name, caller_of(request).name)
        return TrainingJob(**trainings.recent(connection, project.name, 1)[0])


@router.get("/trainings", openapi_extra=roles())
def list_trainings(project: TheProject, request: Request) -> Trainings:
    """The latest twenty, the newest first."""
    with service_of(request).database.reading() as connection:
        return Trainings.model_validate({"trainings": trainings.recent(connection, project.name)})


@router.get("/models", openapi_extra=roles())
def list_models(project: TheProject, request: Request) -> Versions:
    service = service_of(request)
    project = service.project(project.name)
    with service.database.reading() as connection:
        versions = [Version(**version) for version in models.versions(connection, project.name)]
    return Versions(
        live=project.live_model or service.fallback.id,
        reclassifying=project.reclassified_to is not None,
        models=versions,
    )


@router.post("/models/{model}/activation", openapi_extra=roles())
def activate_model(model: Annotated[str, Path(max_length=100)], project: TheProject, request: Request) -> Versions:
    """Puts a version live, with no comparison."""
    with service_of(request).database.writing() as connection:
        models.activate(connection, project.name, model)
    time.sleep(SECONDS_CACHED)
    return list_models(project, request)


@router.post("/rollback", openapi_extra=roles())
def roll_back(project: TheProject, request: Request) -> Versions:
    """Puts the model live that was live before."""
    with service_of(request).database.writing() as connection:
        models.roll_back(connection, project.name)
    time.sleep(SECONDS_CACHED)
    return list_models(project, request)


@router.get("/overview", openapi_extra=roles(LABELLER))
def get_overview(project: TheProject, request: Request) -> Overview:
    """The queue, the audited precision, warnings, and the labellers' agreement."""
    return overview(service_of(request), project)
