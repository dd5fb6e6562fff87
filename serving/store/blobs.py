"""Files in the database, in pieces, so that neither side holds a whole one in memory."""

from pathlib import Path

import sqlalchemy as sa

from serving.store.tables import blobs

_PIECE = 4 * 2**20


def put(connection: sa.Connection, project: str, name: str, path: Path) -> None:
    with path.open("rb") as file:
        for piece, content in enumerate(iter(lambda: file.read(_PIECE), b"")):
            connection.execute(blobs.insert().values(project=project, name=name, piece=piece, content=content))


def get(connection: sa.Connection, project: str, name: str, path: Path) -> None:
    query = sa.select(blobs.c.content).where(blobs.c.project == project, blobs.c.name == name)
    with path.open("wb") as file:
        piece = 0
        while (content := connection.scalar(query.where(blobs.c.piece == piece))) is not None:
            file.write(content)
            piece += 1


def exists(connection: sa.Connection, project: str, name: str) -> bool:
    return connection.scalar(sa.select(blobs.c.piece).filter_by(project=project, name=name, piece=0)) is not None


def delete(connection: sa.Connection, project: str, name: str) -> None:
    connection.execute(blobs.delete().where(blobs.c.project == project, blobs.c.name == name))
