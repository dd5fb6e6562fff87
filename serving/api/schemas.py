"""The bodies of requests and responses."""

import re
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import Response
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, StrictInt
from pydantic_core import to_json

from classifier.results import Result
from classifier.review import MAX_TEXT
from serving.api.guard import MAX_REPORTS
from serving.store.settings import CatalogueCode, FieldName, Short

_LONGEST_ID, _LARGEST_NUMBER = 256, 10**30
_CONTROL = re.compile(r"[\x00-\x1f]")


def _iso(written: str) -> str | None:
    if not written:
        return None
    try:
        moment = datetime.fromisoformat(written)
    except ValueError:
        raise ValueError("should be an ISO 8601 date, such as 2024-03-05 or 2024-03-05T14:30:00") from None
    return moment.date().isoformat() if len(written) <= 10 else moment.isoformat()


def _name(value: Any, longest: int) -> str:
    """Checked by hand: a union would complain once for each of its members, in pydantic's own terms."""
    if type(value) is int and 0 <= value < _LARGEST_NUMBER:
        return str(value)
    if not isinstance(value, str):
        raise ValueError("should be a string, or a whole number from 0 with up to 30 digits")
    if len(value) > longest:
        raise ValueError(f"should have at most {longest} characters")
    return value


def _id(value: Any) -> str:
    if not (name := _name(value, _LONGEST_ID)) or _CONTROL.search(name):
        raise ValueError("should not be empty, or hold control characters such as tabs and line breaks")
    return name


_Number = Annotated[int, Field(ge=0, lt=_LARGEST_NUMBER)]
_IdText = Annotated[str, Field(min_length=1, max_length=_LONGEST_ID, pattern=r"^[^\x00-\x1f]*$")]
Id = Annotated[str, PlainValidator(_id, json_schema_input_type=_IdText | _Number)]
Turbine = Annotated[str, PlainValidator(lambda value: _name(value, 200), json_schema_input_type=Short | _Number)]
Text = Annotated[str, Field(max_length=MAX_TEXT)]
Date = Annotated[str, Field(max_length=40, description="ISO 8601, with or without a time."), AfterValidator(_iso)]


def examples(*bodies: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": list(bodies)})


def json_response(content: Any, status: int = 200) -> Response:
    """FastAPI would validate each result against the schema, which takes longer than classifying it."""
    return Response(to_json(content), status, media_type="application/json")


class Report(BaseModel):
    id: Id | None = None
    text: Text | None = Field(description="Empty text is no error: the report goes to review.")
    order_type: Short | None = Field(None, description="Gives the maintenance type, where the project maps it.")
    given: dict[FieldName, Short] | None = Field(
        None, description="Codes that are already known. They override the model."
    )


class Reports(BaseModel):
    model_config = examples({"reports": [{"id": "4711", "text": "Converter control board exchanged"}]})
    reports: list[Report] = Field(max_length=MAX_REPORTS, fail_fast=True)


class ReportToStore(Report):
    id: Id
    turbine: Turbine | None = None
    date: Date | None = None
    metadata: dict[str, Any] | None = None


class ReportsToStore(BaseModel):
    model_config = examples(
        {
            "reports": [
                {
                    "id": "WO/0042",
                    "text": "Yaw motor replaced, anemometer cable repaired",
                    "turbine": "T07",
                    "date": "2024-03-05",
                }
            ]
        }
    )
    reports: list[ReportToStore] = Field(max_length=MAX_REPORTS, fail_fast=True)


class FurtherComponent(BaseModel):
    component: Short
    measure: Short | None = None


class DecisionToStore(BaseModel):
    """Fields that are left out keep their answers."""

    model_config = ConfigDict(extra="forbid", **examples({"component": "MDK", "comment": "It was the gearbox"}))
    component: Short | None = None
    maintenance_type: Short | None = None
    measure: Short | None = None
    also: list[FurtherComponent] | None = Field(None, max_length=20)
    comment: str | None = Field(None, max_length=2000)
    revision: StrictInt | None = Field(None, description="The revision that was read. A later one gives 409.")
    identical: bool = Field(False, description="Also settle undecided reports with the same text, now and later.")


class Classified(BaseModel):
    model: str
    results: list[Result]


class StoredLabel(BaseModel):
    code: str
    name: str
    confidence: float
    guess: str
    source: str = Field(description="`model:ID`, `person:NAME`, or `given`.")


class StoredAlso(BaseModel):
    component: StoredLabel
    measure: StoredLabel
    failure: bool | None


class Answer(BaseModel):
    id: str
    component: StoredLabel
    maintenance_type: StoredLabel
    measure: StoredLabel
    failure: bool | None
    needs_review: bool
    review_reason: str | None
    also: list[StoredAlso]
    source: Literal["model", "person"] = Field(description="Who gave the component.")
    model: str
    decided_by: str | None
    decision_outdated: bool = Field(description="The text has changed since a person decided.")
    revision: int
    turbine: str | None
    date: str | None


class StoredResult(Answer):
    catalogue: dict[FieldName, CatalogueCode | None] = Field(description="Your own codes, where the project maps them.")


class Stored(BaseModel):
    model: str
    results: list[StoredResult]


class StoredReport(StoredResult):
    text: str
    metadata: dict[str, Any] | None
    received_at: str
    audited: bool
    audit_probability: float


class Event(BaseModel):
    event: Literal["stored", "revised", "reclassified", "decided", "second_opinion", "undone"]
    at: str
    by: str
    code: str | None = Field(description="The component that the person gave.")
    comment: str | None
    earlier_text: str | None
    result: Answer


class ReportWithHistory(StoredReport):
    history: list[Event]


class ReportPage(BaseModel):
    reports: list[StoredReport]
    next: str | None = Field(description="The `after` of the next page, or null on the last.")


class Changes(BaseModel):
    changes: list[StoredResult]
    next: str = Field(description="Store it, and pass it as `after`. It stays the same while nothing changes.")
