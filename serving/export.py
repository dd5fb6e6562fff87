"""Stored reports as a table, with the columns of `windlabel label`."""

from collections.abc import Iterator
from pathlib import Path

from classifier.fields import FIELDS
from classifier.results import COLUMNS, Also, Label, Result
from formats.table import Value
from formats.writing import write_table
from serving.store import reading
from serving.store.answers import Record, result_of
from serving.store.database import Database

_OWN = ("id", "turbine", "date", "text")
_ORIGIN = ("source", "model", "decided_by", "revision")
# What an estimate needs to correct the counts for the model's errors.
_AUDIT = ("audited", "audit_probability", "model_component", "model_failure", "model_needs_review")
EXPORT_COLUMNS = (*_OWN, *COLUMNS, *_ORIGIN, *_AUDIT)


def label_cells(result: Record) -> list[Value]:
    def label(stored: Record) -> Label:
        return Label(stored["code"], stored["name"], stored["confidence"], stored["guess"])

    also = [Also(label(other["component"]), label(other["measure"]), other["failure"]) for other in result["also"]]
    component, occasion, measure = (label(result[name]) for name in FIELDS)
    return Result(
        None, component, occasion, measure, result["failure"], result["needs_review"], result["review_reason"], also
    ).cells()


def export_rows(database: Database, project: str, wanted: reading.Filter) -> Iterator[list[Value]]:
    for page in reading.every(database, project, wanted):
        for report in page:
            result, answer = result_of(report), report["model_answer"]
            yield [
                *(report[name] for name in _OWN),
                *label_cells(result),
                *(result[name] for name in _ORIGIN),
                *(report["audited"], report["audit_probability"]),
                *(answer["component"]["code"], answer["failure"], not report["model_accepted"]),
            ]


def export(database: Database, project: str, wanted: reading.Filter, out: Path) -> None:
    with write_table(out, EXPORT_COLUMNS) as write:
        write(export_rows(database, project, wanted))
