"""Routes that take SAP PM's and Maximo's payloads as they come."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import SkipValidation, ValidationError

from formats.erp import ErpReport, maximo_reports, sap_reports
from serving.api.access import service_of
from serving.api.guard import GuardedRoute, roles
from serving.api.reports import TheProject, store
from serving.api.schemas import ReportsToStore, Stored
from serving.store.keys import CLIENT
from serving.store.projects import Project

router = APIRouter(prefix="/v1/projects/{project}", route_class=GuardedRoute, tags=["SAP PM and Maximo"])

# The adapters say what is wrong with a payload, and more plainly.
_Payload = SkipValidation[dict[str, Any] | list[Any]]
_NOTIFICATION = {
    "MaintenanceNotification": "000010000123",
    "NotificationType": "M2",
    "NotificationText": "Pitch battery defective",
    "MaintNotificationLongText": "Battery pack of blade 2 replaced.",
    "FunctionalLocation": "WF01-T07",
    "MalfunctionStartDate": "/Date(1709596800000)/",
}
_WORK_ORDER = {
    "siteid": "WF01",
    "wonum": "1042",
    "description": "Gear oil pump leaking",
    "description_longdescription": "<p>Pump replaced.</p><!-- RICH TEXT -->",
    "location": "T07",
    "worktype": "CM",
}


def _store(request: Request, project: Project, reports: list[ErpReport]) -> Response:
    try:
        body = ReportsToStore.model_validate({"reports": [vars(report) for report in reports]})
    except ValidationError as error:
        raise RequestValidationError(error.errors()) from None
    return store(service_of(request), project, body.reports)


@router.post("/sap", response_model=Stored, openapi_extra=roles(CLIENT))
def store_sap(
    payload: Annotated[_Payload, Body(examples=[{"d": {"results": [_NOTIFICATION]}}])],
    project: TheProject,
    request: Request,
) -> Response:
    """Stores OData V2 notifications or orders. A report's id is the notification's or order's number."""
    return _store(request, project, sap_reports(payload))


@router.post("/maximo", response_model=Stored, openapi_extra=roles(CLIENT))
def store_maximo(
    payload: Annotated[_Payload, Body(examples=[{"member": [_WORK_ORDER]}])],
    project: TheProject,
    request: Request,
) -> Response:
    """Stores `mxapiwodetail` work orders. A report's id is `SITEID/WONUM`."""
    return _store(request, project, maximo_reports(payload))
