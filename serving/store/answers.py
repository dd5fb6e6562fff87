"""How a stored report now stands: the model's answer, overlaid with what people have decided."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from classifier.failure import is_failure
from classifier.fields import COMPONENT, FIELDS, MAINTENANCE_TYPE, MEASURE
from classifier.words import text_key

Record = dict[str, Any]
"""A row, or a result as it is sent."""

REVIEW, SECOND, DISPUTE = "review", "second", "dispute"
FIRST, IDENTICAL, UNDO = "first", "identical", "undo"
MODEL, PERSON = "model", "person"

AUDIT_REASON = "Picked at random to check the model."
_OUTDATED_REASON = "The text has changed since a person decided."
_DISPUTE_REASON = "Two labellers disagree."


def text_hash(text: str, report_id: str = "") -> str:
    """The same for identical texts. Reports without text have nothing in common, so each has its own."""
    return hashlib.sha256((text_key(text) or f"\0{report_id}").encode()).hexdigest()[:24]


def standing(decisions: Iterable[Mapping[Any, Any]]) -> list[Mapping[Any, Any]]:
    """Those that are not undone, in order."""
    made = sorted(decisions, key=lambda decision: decision["number"])
    undone = {decision["batch"] for decision in made if decision["kind"] == UNDO}
    return [decision for decision in made if decision["batch"] not in undone]


def settle(report: Record, decisions: Iterable[Mapping[Any, Any]] = ()) -> None:
    """Sets the columns that follow from the model's answer and from all of the report's decisions."""
    decided: Record = {}
    stage = REVIEW if report["audited"] or not report["model_accepted"] else None
    for decision in standing(decisions):
        labels = decision["labels"]
        if decision["kind"] == SECOND:
            if stage == SECOND:
                stage = None if labels[COMPONENT]["code"] == decided[COMPONENT]["code"] else DISPUTE
            continue
        if COMPONENT in labels and decided.get("revision", decision["revision"]) < decision["revision"]:
            decided = {}  # What was decided of an earlier text does not hold for this one.
        decided |= labels
        if COMPONENT in labels:
            decided |= {"by": decision["labeller"], "revision": decision["revision"]}
            stage = SECOND if decision["wants_second"] else None
    if decided.get("revision", report["revision"]) < report["revision"]:
        stage = REVIEW
    report["decided"], report["stage"] = decided or None, stage
    report["source"] = PERSON if COMPONENT in decided else MODEL
    report["component"] = decided.get(COMPONENT, report["model_answer"][COMPONENT])["code"]


def is_open_audit(report: Mapping[Any, Any]) -> bool:
    return bool(report["audited"] and report["source"] == MODEL)


def result_of(report: Mapping[Any, Any]) -> Record:
    answer, decided = report["model_answer"], report["decided"] or {}
    outdated = decided.get("revision", report["revision"]) < report["revision"]
    result = {"id": report["id"], **answer}
    if decided:
        result |= _overlay(answer, decided)
    reason = None
    if report["stage"] == REVIEW:
        reason = _OUTDATED_REASON if outdated else answer["review_reason"] or AUDIT_REASON
    elif report["stage"] == DISPUTE:
        reason = _DISPUTE_REASON
    result.update(
        needs_review=reason is not None,
        review_reason=reason,
        source=report["source"],
        model=report["model"],
        decided_by=decided.get("by"),
        decision_outdated=outdated,
        revision=report["revision"],
        turbine=report["turbine"],
        date=report["date"],
    )
    return result


def _overlay(answer: Record, decided: Record) -> Record:
    result: Record = {name: decided.get(name, answer[name]) for name in FIELDS}
    # The model's further components stand only beside the component that it gave.
    kept = answer["also"] if result[COMPONENT]["code"] == answer[COMPONENT]["code"] else []
    result["also"] = [
        also for also in decided.get("also", kept) if also[COMPONENT]["code"] != result[COMPONENT]["code"]
    ]
    occasion = result[MAINTENANCE_TYPE]["code"]
    if MAINTENANCE_TYPE in decided or MEASURE in decided:
        result["failure"] = is_failure(occasion, result[MEASURE]["code"])
    if MAINTENANCE_TYPE in decided or "also" in decided:
        result["also"] = [also | {"failure": is_failure(occasion, also[MEASURE]["code"])} for also in result["also"]]
    return result
