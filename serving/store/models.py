"""A project's model versions, and which of them is live."""

import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from classifier.manifest import CARD, MANIFEST, read_manifest
from formats.atomic import replacing
from serving.store import blobs, projects
from serving.store.answers import Record
from serving.store.database import Database
from serving.store.errors import Conflict, NotFound
from serving.store.reading import timestamp
from serving.store.tables import models


def register(
    database: Database, project: str, folder: Path, origin: str, comparison: dict[str, Any] | None = None
) -> str:
    """Copies a model folder into the database, unless it is there. Returns its id."""
    manifest = read_manifest(folder)
    card = (folder / CARD).read_text(encoding="utf-8", errors="replace") if (folder / CARD).is_file() else ""
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        with zipfile.ZipFile(archive := Path(scratch, "model.zip"), "w") as files:
            for name in (MANIFEST, *manifest.files):
                files.write(folder / name, name)
        with database.writing() as connection:
            if not _exists(connection, project, manifest.id):
                # The long copy comes before the project's lock, so that reports need not wait for it.
                blobs.put(connection, project, manifest.id, archive)
                projects.get(connection, project, lock=True)
                values = {"created_at": time.time(), "origin": origin, "card": card, "comparison": comparison}
                connection.execute(models.insert().values(project=project, id=manifest.id, **values))
    return manifest.id


def fetch(database: Database, project: str, model: str, folder: Path) -> None:
    with replacing(folder) as draft, database.reading() as connection:
        blobs.get(connection, project, model, archive := draft.with_name("model.zip"))
        with zipfile.ZipFile(archive) as files:
            files.extractall(draft)


def versions(connection: sa.Connection, project: str) -> list[Record]:
    """The newest first."""
    live = projects.get(connection, project).live_model
    rows = connection.execute(models.select().where(models.c.project == project).order_by(models.c.created_at.desc()))
    return [
        {name: row._mapping[name] for name in ("id", "origin", "card", "comparison")}
        | {"created_at": timestamp(row.created_at), "live": row.id == live}
        for row in rows
    ]


def activate(connection: sa.Connection, name: str, model: str) -> None:
    project = projects.get(connection, name, lock=True)
    if not _exists(connection, name, model):
        raise NotFound(f'The project has no model "{model[:70]}". See its models with: windlabel models list')
    if model != project.live_model:
        earlier = [*project.earlier_models, project.live_model]
        projects.update(connection, name, live_model=model, earlier_models=earlier, reclassified_to=0)


def roll_back(connection: sa.Connection, name: str) -> str | None:
    """Returns the model that is live again: None for the one that the service was started with."""
    project = projects.get(connection, name, lock=True)
    if not project.earlier_models:
        raise Conflict("No model was live before this one, so there is nothing to roll back to.")
    *earlier, model = project.earlier_models
    projects.update(connection, name, live_model=model, earlier_models=earlier, reclassified_to=0)
    return model


def _exists(connection: sa.Connection, project: str, model: str) -> bool:
    return (
        connection.scalar(sa.select(models.c.id).where(models.c.project == project, models.c.id == model)) is not None
    )
