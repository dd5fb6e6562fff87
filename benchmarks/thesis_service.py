"""The thesis's method behind plain FastAPI, as its tutorial would have it, with the uvicorn that windlabel uses."""

import multiprocessing
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

from benchmarks.data import training_rows
from training.evaluation.baseline import fit_thesis


class Report(BaseModel):
    id: str
    text: str


class Reports(BaseModel):
    reports: list[Report]


def _serve(task: str, listener: socket.socket) -> None:
    pipeline, app = fit_thesis(*training_rows(task)), FastAPI()

    @app.post("/v1/classify")
    def classify(body: Reports) -> dict[str, Any]:
        rows = pipeline.predict_proba([report.text for report in body.reports])
        return {
            "results": [
                {"id": report.id, "code": str(pipeline.classes_[row.argmax()]), "confidence": float(row.max())}
                for report, row in zip(body.reports, rows, strict=True)
            ]
        }

    with threadpool_limits(1):
        uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_keep_alive=75)).run([listener])


@contextmanager
def thesis_service(task: str) -> Iterator[tuple[str, int]]:
    """Its address and process id. The first request waits until the model is fitted."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        process = multiprocessing.get_context("spawn").Process(target=_serve, args=(task, listener))
        process.start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    try:
        yield url, process.pid or 0
    finally:
        process.kill()
        process.join()
