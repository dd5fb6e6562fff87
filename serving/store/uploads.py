"""Uploaded files. They are kept, so that each can be downloaded with its own columns and the latest labels."""

import re
import time
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from serving.store import blobs, projects
from serving.store.errors import NotFound
from serving.store.tables import uploads


def plain_name(name: str | None) -> str:
    """The file's name without folders, or anything else that a file system might act on."""
    return re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", name or "")[-1])[-60:].strip(" .") or "upload"


def add(connection: sa.Connection, project: str, upload_id: str, path: Path, labeller: str) -> None:
    projects.get(connection, project, lock=True)
    if not connection.execute(uploads.select().filter_by(project=project, id=upload_id)).first():
        blobs.put(connection, project, upload_id, path)
        connection.execute(
            uploads.insert().values(project=project, id=upload_id, name=path.name, labeller=labeller, at=time.time())
        )


def get(connection: sa.Connection, project: str, upload_id: str) -> Any:
    if not (upload := connection.execute(uploads.select().filter_by(project=project, id=upload_id)).first()):
        raise NotFound("That file is no longer here. Upload it again.")
    return upload


def recent(connection: sa.Connection, project: str) -> list[Any]:
    return list(
        connection.execute(uploads.select().filter_by(project=project).order_by(uploads.c.at.desc()).limit(200))
    )


def finish(connection: sa.Connection, project: str, upload_id: str, columns: dict[str, Any], rows: int) -> None:
    connection.execute(uploads.update().filter_by(project=project, id=upload_id).values(columns=columns, rows=rows))


def remove(connection: sa.Connection, project: str, upload_id: str) -> None:
    blobs.delete(connection, project, get(connection, project, upload_id).id)
    connection.execute(uploads.delete().filter_by(project=project, id=upload_id))
