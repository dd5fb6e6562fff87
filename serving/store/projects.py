"""Projects: one operator's reports, labels, models and settings."""

import re
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from classifier.manifest import LabelMap
from classifier.tree import CodeTree
from formats.errors import InputError
from serving.store import tables
from serving.store.errors import Conflict, NotFound
from serving.store.settings import ProjectSettings

DEFAULT = "default"
NAME = r"[a-z0-9][a-z0-9_-]{0,62}"
_table = tables.projects


@dataclass
class Project:
    name: str
    settings: ProjectSettings
    last_change: int
    live_model: str | None
    earlier_models: list[str | None]
    reclassified_to: int | None
    untrained_decisions: int


def names(connection: sa.Connection) -> list[str]:
    return list(connection.scalars(sa.select(_table.c.name).order_by(_table.c.name)))


def create(connection: sa.Connection, name: str) -> None:
    if not re.fullmatch(NAME, name):
        raise InputError(f'"{name}" is no project name. Use up to 63 small letters, digits, - and _.')
    if name in names(connection):
        raise Conflict(f'The project "{name}" already exists. Choose another name.')
    connection.execute(
        _table.insert().values(name=name, settings={}, last_change=0, earlier_models=[], untrained_decisions=0)
    )


def get(connection: sa.Connection, name: str, lock: bool = False) -> Project:
    """Every writer of a project's data takes the lock first, and so they take turns."""
    query = _table.select().where(_table.c.name == name)
    row = re.fullmatch(NAME, name) and connection.execute(query.with_for_update() if lock else query).first()
    if not row:
        raise NotFound(f'There is no project "{name[:70]}". Make it with: windlabel projects create NAME')
    return _project(row)


def everyone(connection: sa.Connection) -> list[Project]:
    return list(map(_project, connection.execute(_table.select().order_by(_table.c.name))))


def _project(row: Any) -> Project:
    return Project(**{**row._mapping, "settings": ProjectSettings.model_validate(row.settings)})


def update(connection: sa.Connection, name: str, **values: Any) -> None:
    connection.execute(_table.update().where(_table.c.name == name).values(values))


def label_maps(connection: sa.Connection, name: str) -> dict[str, CodeTree]:
    rows = connection.execute(tables.label_maps.select().where(tables.label_maps.c.project == name))
    return {row.field: CodeTree(LabelMap(nodes=row.nodes).nodes) for row in rows}


def set_label_map(connection: sa.Connection, name: str, field: str, tree: CodeTree) -> None:
    get(connection, name, lock=True)
    maps = tables.label_maps
    connection.execute(maps.delete().where(maps.c.project == name, maps.c.field == field))
    connection.execute(maps.insert().values(project=name, field=field, nodes=list(tree.nodes.values())))
