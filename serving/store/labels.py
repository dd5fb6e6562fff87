"""What a project's models learn from: imported labels and people's decisions, never the model's own answers."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from classifier.fields import COMPONENT, FIELDS
from serving.store import projects
from serving.store.answers import DISPUTE, PERSON, text_hash
from serving.store.ledger import select_in
from serving.store.tables import imported_labels, reports

_STREAM = 5000

Codes = Mapping[str, Sequence[str]]
"""By field."""


class Labelled(NamedTuple):
    text: str
    text_hash: str
    codes: Codes
    stands_for: float
    imported: bool


def import_labels(connection: sa.Connection, project: str, labelled: Sequence[tuple[str, Codes]]) -> int:
    """Returns how many were new, so importing a file twice does no harm."""
    projects.get(connection, project, lock=True)
    rows = {}
    for text, codes in labelled:
        if (given := {name: list(codes[name]) for name in FIELDS if codes.get(name)}) and text.strip():
            digest = hashlib.sha256(f"{text_hash(text)}{given}".encode()).hexdigest()[:24]
            rows[digest] = {
                "project": project,
                "hash": digest,
                "text_hash": text_hash(text),
                "text": text,
                "labels": given,
            }
    for known in select_in(connection, project, imported_labels.c.hash, rows):
        del rows[known["hash"]]
    if rows:
        connection.execute(imported_labels.insert(), list(rows.values()))
    return len(rows)


def labelled(connection: sa.Connection, project: str) -> Iterator[Labelled]:
    """Disputed and outdated decisions are left out, and a decision supersedes an imported label of its text.

    People see most hard reports and few easy ones, so each decision says how many reports of its kind it stands for.
    """
    own = reports.c.project == project
    query = sa.select(reports.c.model_accepted, sa.func.count()).where(own).group_by(reports.c.model_accepted)
    stream = {bool(accepted): count for accepted, count in connection.execute(query)}
    columns = reports.c["text", "text_hash", "decided", "revision", "stage", "audited", "model_accepted"]
    rows = connection.execute(
        sa.select(*columns).where(own, reports.c.source == PERSON).order_by(reports.c.number)
    ).all()
    disputed = {row.text_hash for row in rows if row.stage == DISPUTE}
    rows = [row for row in rows if row.text_hash not in disputed and row.decided["revision"] == row.revision]
    # Someone looked for a corrected, accepted report because it was wrong. It is no sample, and stands for itself.
    sampled = [row.audited or not row.model_accepted for row in rows]
    sample = Counter(row.model_accepted for row, is_sampled in zip(rows, sampled, strict=True) if is_sampled)
    for row, is_sampled in zip(rows, sampled, strict=True):
        codes = {name: [row.decided[name]["code"]] for name in FIELDS if name in row.decided}
        codes[COMPONENT] += [also[COMPONENT]["code"] for also in row.decided.get("also", ())]
        weight = stream[row.model_accepted] / sample[row.model_accepted] if is_sampled else 1.0
        yield Labelled(row.text, row.text_hash, codes, weight, imported=False)
    decided = {row.text_hash for row in rows}
    for row in connection.execute(imported_labels.select().filter_by(project=project).order_by(imported_labels.c.hash)):
        if row.text_hash not in decided:
            yield Labelled(row.text, row.text_hash, row.labels, 1.0, imported=True)


def other_texts(connection: sa.Connection, project: str, learnt: Collection[str]) -> list[str]:
    """The distinct texts of the latest reports, apart from those with these hashes."""
    latest = (
        sa.select(reports.c.text_hash, reports.c.text)
        .where(reports.c.project == project)
        .order_by(reports.c.number.desc())
    )
    return list(
        {digest: text for digest, text in connection.execute(latest.limit(_STREAM)) if digest not in learnt}.values()
    )
