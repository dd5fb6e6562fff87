"""Checks the model against the random audits, and the labellers against each other."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from math import sqrt

import sqlalchemy as sa
from pydantic import BaseModel, Field

from classifier.fields import COMPONENT
from classifier.tree import CodeTree
from serving.service import Service
from serving.store.answers import DISPUTE, FIRST, MODEL, PERSON, SECOND, Record, standing
from serving.store.ledger import select_in
from serving.store.projects import Project
from serving.store.tables import decisions, reports

LOW_PRECISION, UNFAMILIAR_TEXT = "low_precision", "unfamiliar_text"
# Recent enough to show a change, and enough for an interval of about four points either way.
_AUDITS, _AUDITS_READ = 200, 3000
_TEXTS, _LEAST_TEXTS, _MORE_NOVEL = 300, 50, 0.15
_PAIRS = 2000
_Z_90 = 1.645


class Share(BaseModel):
    """With its 90% Wilson interval, so each end is a one-sided 95% bound."""

    right: int
    total: int
    share: float
    lower: float
    upper: float

    @classmethod
    def of(cls, outcomes: Iterable[bool]) -> "Share | None":
        counts = Counter(outcomes)
        if not (total := counts.total()):
            return None
        share, pull = counts[True] / total, _Z_90**2 / total
        half = sqrt(pull * share * (1 - share) + pull**2 / 4)
        lower, upper = ((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
        return cls(right=counts[True], total=total, share=share, lower=max(lower, 0), upper=min(upper, 1))


class Health(BaseModel):
    model: str
    waiting: int
    target_precision: float
    audited_precision: Share | None = Field(
        description="Of the live model's latest accepted answers that were audited."
    )
    novelty: float | None = Field(description="The share of unknown words in the latest reports.")
    usual_novelty: float
    warnings: dict[str, str]


class SubsystemCounts(BaseModel):
    code: str
    counts: tuple[int, int]
    ratio: float | None


class Agreement(BaseModel):
    labellers: tuple[str, str]
    exact: Share
    subsystem: Share
    subsystems: list[SubsystemCounts]


class Overview(Health):
    reports: int
    automated: int = Field(description="Accepted with no person involved.")
    decided: int
    disputes: int
    catch_all: int
    agreement: list[Agreement]


def health(service: Service, project: Project) -> Health:
    classifier, target = service.live(project), project.settings.precision
    tree, usual = service.trees(project)[COMPONENT], classifier.fields[COMPONENT].spec.usual_novelty
    own, newest = reports.c.project == project.name, reports.c.number.desc()
    with service.database.reading() as connection:
        waiting = connection.scalar(sa.select(sa.func.count()).where(own, reports.c.stage.is_not(None))) or 0
        columns = sa.select(
            *reports.c["model", "model_accepted", "source", "model_answer", "decided", "revision", "stage"]
        )
        audits = connection.execute(
            columns.where(own, reports.c.audited == sa.true()).order_by(newest).limit(_AUDITS_READ)
        ).all()
        latest = connection.execute(sa.select(*reports.c["model", "novelty"]).where(own).order_by(newest).limit(_TEXTS))
        novelties = [novelty for model, novelty in latest if model == classifier.id]
    checked = [row for row in audits if row.model == classifier.id and row.model_accepted and row.source == PERSON]
    checked = [row for row in checked if row.decided["revision"] == row.revision and row.stage != DISPUTE]
    precision = Share.of(_is_right(tree, row.model_answer, row.decided) for row in checked[:_AUDITS])
    novelty = sum(novelties) / len(novelties) if len(novelties) >= _LEAST_TEXTS else None
    warnings = {}
    if precision and precision.upper < target:
        warnings[LOW_PRECISION] = (
            f"Only {precision.right} of {precision.total} audited answers were right; the target is {target:.0%}. "
            "Accepted labels cannot be trusted. Retrain, or roll the model back."
        )
    if novelty is not None and novelty > usual + _MORE_NOVEL:
        warnings[UNFAMILIAR_TEXT] = (
            f"New reports are unlike the training text: {novelty:.0%} of their words are unknown, against a usual "
            f"{usual:.0%}. Raise the audit share, label some, and retrain."
        )
    return Health(
        model=classifier.id,
        waiting=waiting,
        target_precision=target,
        audited_precision=precision,
        novelty=novelty,
        usual_novelty=usual,
        warnings=warnings,
    )


def _is_right(tree: CodeTree, answer: Record, decided: Record) -> bool:
    truths = [event[COMPONENT]["code"] for event in (decided, *decided.get("also", ()))]
    if unlisted := [code for code in truths if code not in tree]:
        tree = tree.extended(unlisted)
    return any(tree.covers(answer[COMPONENT]["code"], truth) for truth in truths)


def overview(service: Service, project: Project) -> Overview:
    tree, state = service.trees(project)[COMPONENT], reports.c["source", "component", "stage"]
    with service.database.reading() as connection:
        query = sa.select(*state, sa.func.count().label("n")).where(reports.c.project == project.name).group_by(*state)
        groups, agreement = connection.execute(query).all(), _agreement(connection, project.name, tree)
    return Overview(
        **dict(health(service, project)),
        reports=sum(group.n for group in groups),
        automated=sum(group.n for group in groups if group.source == MODEL and not group.stage),
        decided=sum(group.n for group in groups if group.source == PERSON),
        disputes=sum(group.n for group in groups if group.stage == DISPUTE),
        catch_all=sum(group.n for group in groups if group.component == tree.catch_all),
        agreement=agreement,
    )


def _agreement(connection: sa.Connection, project: str, tree: CodeTree) -> list[Agreement]:
    """For each two labellers, on the reports that both labelled."""
    latest = sa.select(decisions.c.report).filter_by(project=project, kind=SECOND).order_by(decisions.c.number.desc())
    by_report = defaultdict(list)
    for decision in select_in(connection, project, decisions.c.report, connection.scalars(latest.limit(_PAIRS))):
        by_report[decision["report"]].append(decision)
    pairs = defaultdict(list)
    for made in map(standing, by_report.values()):
        judged = [decision for decision in made if COMPONENT in decision["labels"]]
        for first, second in pairwise(judged):
            if (first["kind"], second["kind"]) == (FIRST, SECOND):
                names, codes = zip(
                    *sorted((one["labeller"], one["labels"][COMPONENT]["code"]) for one in (first, second)), strict=True
                )
                pairs[names].append(codes)
    found = []
    for names, both in sorted(pairs.items()):
        one, other = (Counter(tree.subsystem(codes[side]) for codes in both) for side in (0, 1))
        subsystems = [
            SubsystemCounts(
                code=code, counts=(one[code], other[code]), ratio=one[code] / other[code] if other[code] else None
            )
            for code, _ in (one + other).most_common()
        ]
        exact, alike = (
            Share.of(a == b for a, b in both),
            Share.of(tree.subsystem(a) == tree.subsystem(b) for a, b in both),
        )
        found.append(
            Agreement.model_validate({"labellers": names, "exact": exact, "subsystem": alike, "subsystems": subsystems})
        )
    return found
