"""The HTTP routes."""

from fastapi import FastAPI
from pydantic import BaseModel, Field

from classifier.model import Classifier
from classifier.results import Result
from classifier.review import MAX_TEXT


class Report(BaseModel):
    id: str | None = None
    text: str = Field(max_length=MAX_TEXT)


class Reports(BaseModel):
    reports: list[Report] = Field(max_length=5000)


class Classified(BaseModel):
    model: str
    results: list[Result]


def create_app(classifier: Classifier) -> FastAPI:
    app = FastAPI(title="windlabel")

    @app.post("/v1/classify")
    def classify(body: Reports) -> Classified:
        results = classifier.classify([report.text for report in body.reports], [report.id for report in body.reports])
        return Classified(model=classifier.id, results=results)

    @app.get("/healthz")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    return app
