"""Connections and transactions, alike on SQLite and PostgreSQL."""

import json
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pydantic_core
import sqlalchemy as sa

from formats.errors import InputError
from serving.store.errors import Unavailable

_SECONDS_FOR_LOCK = 30


def database_url(data: Path, database: str | None) -> sa.URL:
    if not database:
        return sa.URL.create("sqlite", database=str(data.resolve() / "windlabel.db"))
    try:
        url = sa.make_url(database)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(
            "--database is no address that windlabel knows. Give postgresql://USER@HOST/NAME or sqlite:///FILE."
        )
    return url


class Database:
    def __init__(self, url: sa.URL) -> None:
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.name = (
            str(url.database) if self.is_sqlite else url.set(drivername="postgresql", query={}).render_as_string()
        )
        # Without the keep-alives, a connection to a host that has vanished would hang for many minutes.
        network = {"connect_timeout": 3, "keepalives_idle": 10, "keepalives_interval": 5, "tcp_user_timeout": 20_000}
        self.engine = sa.create_engine(
            url,
            connect_args={"timeout": _SECONDS_FOR_LOCK}
            if self.is_sqlite
            else {k: v for k, v in network.items() if k not in url.query},
            pool_pre_ping=not self.is_sqlite,
            pool_size=5,
            max_overflow=15,
            hide_parameters=True,
            json_serializer=lambda value: pydantic_core.to_json(value).decode(),
            json_deserializer=json.loads,
        )
        # SQLite's writers wait for one another by sleeping. Within a process, a lock is quicker and fairer.
        self._writer: AbstractContextManager[Any] = threading.Lock() if self.is_sqlite else nullcontext()
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _prepare_sqlite)

    @contextmanager
    def reading(self, snapshot: bool = False) -> Iterator[sa.Connection]:
        """With `snapshot`, all statements see one state."""
        with self._connection() as connection:
            if snapshot and self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            elif snapshot:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, durable once the block has ended."""
        with self._writer, self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise Unavailable(
                f"The database {self.name} cannot be used: {cause}. Check that it runs and has space."
            ) from error

    def close(self) -> None:
        self.engine.dispose()


def _prepare_sqlite(connection: Any, _: object) -> None:
    # We say when a transaction starts. FULL makes a commit survive a power cut; erased text is overwritten.
    connection.isolation_level = None
    connection.executescript("PRAGMA synchronous = FULL; PRAGMA secure_delete = FAST; PRAGMA cache_size = -16000")
