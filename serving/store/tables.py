"""The tables. A change here needs a migration; a test compares the two.

No key comes from a sequence. Reports, decisions and changes are numbered by their project's `last_change`, which a
writer locks until it commits. So changes become visible in the order of their numbers, and the feed skips none.
"""

from typing import Any

import sqlalchemy as sa

metadata = sa.MetaData()
_Json = sa.JSON(none_as_null=True)
_Time = sa.Float  # Seconds since 1970, which both databases store and compare alike.


def _project() -> sa.Column[str]:
    return sa.Column("project", sa.Text, primary_key=True)


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


projects = sa.Table(
    "projects",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    _required("settings", _Json),
    _required("last_change", sa.BigInteger),
    sa.Column("live_model", sa.Text),  # Null: the model that the service was started with.
    _required("earlier_models", _Json),  # What rollback returns to, the latest last.
    sa.Column("reclassified_to", sa.BigInteger),  # Not null while waiting reports are being classified again.
    _required("untrained_decisions", sa.Integer),
)

label_maps = sa.Table(
    "label_maps", metadata, _project(), sa.Column("field", sa.Text, primary_key=True), _required("nodes", _Json)
)

keys = sa.Table(
    "keys",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _required("hash", sa.Text),
    _required("project", sa.Text),
    _required("role", sa.Text),
    _required("name", sa.Text),
    _required("created_at", _Time),
    sa.Column("revoked_at", _Time),
)

sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("hash", sa.Text, primary_key=True),
    _required("key", sa.Text),
    _required("expires_at", _Time),
)

reports = sa.Table(
    "reports",
    metadata,
    _project(),
    sa.Column("number", sa.BigInteger, primary_key=True),
    _required("id", sa.Text),
    _required("revision", sa.Integer),
    _required("text_hash", sa.Text),
    sa.Column("turbine", sa.Text),
    sa.Column("date", sa.Text),
    _required("received_at", _Time),
    _required("model", sa.Text),
    _required("novelty", sa.Float),
    _required("audited", sa.Boolean),
    _required("audit_probability", sa.Float),
    _required("model_accepted", sa.Boolean),
    # These three follow from the model's answer and the decisions. They are columns for the sake of the indexes.
    _required("component", sa.Text),
    _required("source", sa.Text),
    sa.Column("stage", sa.Text),  # What a person has still to do: review, second, dispute.
    _required("priority", sa.Float),
    _required("text", sa.Text),
    sa.Column("metadata", _Json),
    sa.Column("given", _Json),
    _required("model_answer", _Json),
    sa.Column("decided", _Json),
    sa.Index("reports_by_id", "project", "id", unique=True),
    sa.Index("reports_by_text", "project", "text_hash"),
    sa.Index("reports_by_state", "project", "source", "component", "stage"),
)
_waiting = reports.c.stage.is_not(None)
sa.Index(
    "reports_waiting", *reports.c["project", "stage", "priority"], sqlite_where=_waiting, postgresql_where=_waiting
)
sa.Index("reports_audited", *reports.c["project", "audited", "number"])

changes = sa.Table(
    "changes",
    metadata,
    _project(),
    sa.Column("number", sa.BigInteger, primary_key=True),
    _required("report", sa.BigInteger),
    _required("event", sa.Text),
    _required("at", _Time),
    _required("result", _Json),
    sa.Column("earlier_text", sa.Text),  # Of a revision.
    sa.Index("changes_by_report", "project", "report"),
)

decisions = sa.Table(
    "decisions",
    metadata,
    _project(),
    sa.Column("number", sa.BigInteger, primary_key=True),  # That of the change which it made.
    _required("report", sa.BigInteger),
    _required("revision", sa.Integer),
    _required("text_hash", sa.Text),
    _required("kind", sa.Text),  # first, identical, second, undo
    _required("batch", sa.BigInteger),  # The number of the decision that a person made. An undo withdraws its batch.
    _required("labeller", sa.Text),
    _required("at", _Time),
    _required("labels", _Json),
    _required("blind", sa.Boolean),
    _required("settles_identical", sa.Boolean),
    _required("wants_second", sa.Boolean),
    sa.Column("comment", sa.Text),
    sa.Index("decisions_by_report", "project", "report"),
    sa.Index("decisions_by_text", "project", "text_hash"),
    sa.Index("decisions_by_batch", "project", "batch"),
    sa.Index("decisions_by_kind", "project", "kind", "number"),
)

leases = sa.Table(
    "leases",
    metadata,
    _project(),
    sa.Column("text_hash", sa.Text, primary_key=True),
    _required("labeller", sa.Text),
    _required("expires_at", _Time),
)

skips = sa.Table(
    "skips",
    metadata,
    _project(),
    sa.Column("text_hash", sa.Text, primary_key=True),
    sa.Column("labeller", sa.Text, primary_key=True),
    _required("at", _Time),
    sa.Column("comment", sa.Text),
)

imported_labels = sa.Table(
    "imported_labels",
    metadata,
    _project(),
    sa.Column("hash", sa.Text, primary_key=True),
    _required("text_hash", sa.Text),
    _required("text", sa.Text),
    _required("labels", _Json),
)

uploads = sa.Table(
    "uploads",
    metadata,
    _project(),
    sa.Column("id", sa.Text, primary_key=True),
    _required("name", sa.Text),
    _required("labeller", sa.Text),
    _required("at", _Time),
    sa.Column("columns", _Json),  # Null until the text column has been chosen.
    sa.Column("rows", sa.Integer),
)

models = sa.Table(
    "models",
    metadata,
    _project(),
    sa.Column("id", sa.Text, primary_key=True),
    _required("created_at", _Time),
    _required("origin", sa.Text),
    _required("card", sa.Text),
    sa.Column("comparison", _Json),
)

# Zipped model folders and uploaded files, in pieces, so that replicas need no shared disk.
blobs = sa.Table(
    "blobs",
    metadata,
    _project(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("piece", sa.Integer, primary_key=True),
    _required("content", sa.LargeBinary),
)

trainings = sa.Table(
    "trainings",
    metadata,
    _project(),
    sa.Column("number", sa.Integer, primary_key=True),
    _required("state", sa.Text),  # queued, running, promoted, rejected, failed
    _required("requested_by", sa.Text),
    _required("requested_at", _Time),
    _required("alive_at", _Time),
    _required("message", sa.Text),
    sa.Column("model", sa.Text),
)
