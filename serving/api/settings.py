"""The routes of a project's settings and label maps."""

import time
from typing import Annotated

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from classifier.label_map import parse_label_map
from formats.table import Table
from serving.api.access import service_of
from serving.api.guard import GuardedRoute, roles
from serving.api.reports import TheProject
from serving.api.schemas import examples
from serving.store import projects
from serving.store.keys import CLIENT, LABELLER, SECONDS_CACHED
from serving.store.settings import FieldName, ProjectSettings, Short

router = APIRouter(prefix="/v1/projects/{project}", route_class=GuardedRoute, tags=["Projects"])


class CodeEntry(BaseModel):
    code: Short
    parent: Short = ""
    name: Short = ""
    terms: list[Short] = []
    catch_all: bool = False


class Codes(BaseModel):
    model_config = examples({"codes": [{"code": "DT", "name": "Drive train"}, {"code": "DT-1", "parent": "DT"}]})
    codes: Annotated[list[CodeEntry], Field(max_length=50_000, fail_fast=True)]


@router.get("/settings", openapi_extra=roles())
def get_settings(project: TheProject) -> ProjectSettings:
    return project.settings


@router.patch("/settings", openapi_extra=roles())
def change_settings(body: ProjectSettings, project: TheProject, request: Request) -> ProjectSettings:
    """Changes the settings that the body names. A table is replaced whole."""
    settings = service_of(request).configure(project.name, body.model_dump(exclude_unset=True))
    time.sleep(SECONDS_CACHED)
    return settings


@router.get("/label-maps/{field}", openapi_extra=roles(CLIENT, LABELLER))
def get_label_map(field: FieldName, project: TheProject, request: Request) -> Codes:
    """The codes that decisions may use."""
    nodes = service_of(request).trees(project)[field].nodes.values()
    return Codes(codes=[CodeEntry.model_construct(**{**vars(node), "terms": list(node.terms)}) for node in nodes])


@router.put("/label-maps/{field}", status_code=204, openapi_extra=roles())
def set_label_map(field: FieldName, body: Codes, project: TheProject, request: Request) -> None:
    """Gives the project its own codes, for decisions and for the next training."""
    rows = [[row.code, row.parent, row.name, "|".join(row.terms), str(row.catch_all)] for row in body.codes]
    tree = parse_label_map(Table.of("The label map", list(CodeEntry.model_fields), rows))
    with service_of(request).database.writing() as connection:
        projects.set_label_map(connection, project.name, field, tree)
