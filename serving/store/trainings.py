"""Training jobs: at most one under way in a project, across all replicas."""

import time
from typing import Any

import sqlalchemy as sa

from serving.store import projects
from serving.store.answers import Record
from serving.store.errors import Conflict
from serving.store.reading import timestamp
from serving.store.tables import trainings

QUEUED, RUNNING, PROMOTED, REJECTED, FAILED = "queued", "running", "promoted", "rejected", "failed"
SECONDS_BETWEEN_SIGNS = 3
_SECONDS_TO_DEATH = 90
DIED = "The training stopped unexpectedly. The live model is unchanged; start it again."


def request(connection: sa.Connection, project: str, by: str, state: str = QUEUED) -> int:
    projects.get(connection, project, lock=True)
    bury_dead(connection)
    if (latest := recent(connection, project, 1)) and latest[0]["state"] in (QUEUED, RUNNING):
        raise Conflict("A training of this project is already under way. Wait for it to end.")
    number, now = latest[0]["number"] + 1 if latest else 1, time.time()
    values = {"state": state, "requested_by": by, "requested_at": now, "alive_at": now, "message": "Waiting to start."}
    connection.execute(trainings.insert().values(project=project, number=number, **values))
    projects.update(connection, project, untrained_decisions=0)
    return number


def recent(connection: sa.Connection, project: str, limit: int = 20) -> list[Record]:
    query = trainings.select().filter_by(project=project).order_by(trainings.c.number.desc()).limit(limit)
    shown = ("number", "state", "requested_by", "message", "model")
    return [
        {name: row._mapping[name] for name in shown} | {"requested_at": timestamp(row.requested_at)}
        for row in connection.execute(query)
    ]


def unfinished(connection: sa.Connection) -> list[Any]:
    return list(connection.execute(trainings.select().where(trainings.c.state.in_([QUEUED, RUNNING]))))


def advance(connection: sa.Connection, project: str, number: int, was: str = RUNNING, **values: Any) -> bool:
    """Changes a job only if it is still in the state `was`, so that of several processes one wins."""
    query = trainings.update().filter_by(project=project, number=number, state=was)
    return bool(connection.execute(query.values(alive_at=time.time(), **values)).rowcount)


def is_dead(job: Any) -> bool:
    return bool(job.state == RUNNING and job.alive_at < time.time() - _SECONDS_TO_DEATH)


def bury_dead(connection: sa.Connection) -> None:
    for job in filter(is_dead, unfinished(connection)):
        advance(connection, job.project, job.number, state=FAILED, message=DIED)
