"""Stored reports as a table, with the columns of `windlabel label`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from classifier.fields import FIELDS
from classifier.results import COLUMNS, Also, Label, Result
from formats.table import Row, Table, Value
from formats.writing import write_table
from serving.store import reading
from serving.store.answers import Record, result_of
from serving.store.database import Database

_OWN = ("id", "turbine", "date", "text")
_ORIGIN = ("source", "model", "decided_by", "revision")
# What an estimate needs to correct the counts for the model's errors.
_AUDIT = (
    "audited",
    "audit_probability",
    "model_component",
    "model_maintenance_type",
    "model_failure",
    "model_needs_review",
)
_AMOUNTS = ("downtime_hours", "repair_hours", "technicians", "major")
EXPORT_COLUMNS = (*_OWN, *COLUMNS, *_ORIGIN, *_AUDIT)


def label_cells(result: Record) -> list[Value]:
    def label(stored: Record) -> Label:
        return Label(stored["code"], stored["name"], stored["confidence"], stored["guess"])

    also = [Also(label(other["component"]), label(other["measure"]), other["failure"]) for other in result["also"]]
    component, occasion, measure = (label(result[name]) for name in FIELDS)
    return Result(
        None, component, occasion, measure, result["failure"], result["needs_review"], result["review_reason"], also
    ).cells()


def _cells(report: Record) -> list[Value]:
    result, answer = result_of(report), report["model_answer"]
    events = [answer, *answer["also"]]
    return [
        *(report[name] for name in _OWN),
        *label_cells(result),
        *(result[name] for name in _ORIGIN),
        report["audited"],
        report["audit_probability"],
        ";".join(event["component"]["guess"] for event in events),
        answer["maintenance_type"]["code"],
        ";".join(_text(event["failure"]) for event in events),
        not report["model_accepted"],
    ]


def _text(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def export(database: Database, project: str, wanted: reading.Filter, out: Path) -> None:
    with write_table(out, EXPORT_COLUMNS) as write:
        for page in reading.every(database, project, wanted):
            write(map(_cells, page))


def project_table(database: Database, project: str, further: Sequence[str] = ()) -> Table:
    """The export without a file, and with the metadata that the statistics use, or that `further` names."""
    names = [name for name in dict.fromkeys([*_AMOUNTS, *further]) if name.lower() not in EXPORT_COLUMNS]

    def rows() -> Iterator[Row]:
        reports = (report for page in reading.every(database, project, reading.Filter()) for report in page)
        for number, report in enumerate(reports, 2):
            yield Row(number, list(map(_text, [*_cells(report), *map((report["metadata"] or {}).get, names)])))

    return Table(f"The export of {project}", [*EXPORT_COLUMNS, *names], rows)
