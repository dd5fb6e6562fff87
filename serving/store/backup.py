"""Online backup and restore. A backup is a SQLite database, whichever kind it came from."""

import shutil
import tempfile
import zlib
from pathlib import Path

import sqlalchemy as sa

from formats.atomic import replacing
from formats.errors import InputError
from serving.store import projects, tables
from serving.store.database import Database
from serving.store.errors import Unavailable
from serving.store.schema import open_database
from serving.store.settings import ProjectSettings

# SQLite notices a broken structure, but no changed value. So a checksum goes where its header has `user_version`.
_CHECKSUM = slice(60, 64)


def back_up(database: Database, out: Path) -> int:
    """One consistent state, while the service goes on. Returns the number of reports."""
    if out.exists():
        raise InputError(f"{out} already exists, and a backup overwrites nothing. Choose a new name.")
    with replacing(out) as draft:
        copy = open_database(sa.URL.create("sqlite", database=str(draft)))
        copy.name = str(out)  # For messages: the draft's name would mean nothing to the user.
        try:
            count = _copy(database, copy)
        finally:
            copy.close()
        _, checksum = _checksums(draft)
        with draft.open("rb+") as file:
            file.seek(_CHECKSUM.start)
            file.write(checksum)
    return count


def restore(backup: Path, database: Database) -> int:
    """Into an unused database, all at once or not at all. A backup of an earlier release is migrated in a copy."""
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        try:
            path = Path(shutil.copyfile(backup, Path(scratch, backup.name)))
        except OSError as error:
            raise InputError(
                f"{backup} cannot be read: {error.strerror}. Check its name, and the free space."
            ) from None
        url = sa.URL.create("sqlite", database=str(path))
        if not (_is_unchanged(path) and _is_backup(Database(url))):
            raise InputError(f"{backup} is damaged, or is no backup. Give a file written by: windlabel backup")
        source = open_database(url)
        try:
            return _copy(source, database)
        finally:
            source.close()


def _checksums(path: Path) -> tuple[bytes, bytes]:
    """The one that is written in the file, and that of all its other bytes."""
    with path.open("rb") as file:
        header = file.read(_CHECKSUM.stop)
        checksum = zlib.crc32(header[: _CHECKSUM.start])
        while piece := file.read(2**20):
            checksum = zlib.crc32(piece, checksum)
    return header[_CHECKSUM], checksum.to_bytes(4)


def _is_unchanged(path: Path) -> bool:
    written, found = _checksums(path)
    # The database file of a stopped service has none, and can be restored too.
    return written in (found, bytes(4))


def _is_backup(database: Database) -> bool:
    try:
        with database.reading() as connection:
            whole = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
            return whole and sa.inspect(connection).has_table(tables.reports.name)
    except (sa.exc.DatabaseError, Unavailable):
        return False
    finally:
        database.close()


def _is_used(connection: sa.Connection) -> bool:
    """A new database has the default project as it was made, and nothing else."""
    default = projects.get(connection, projects.DEFAULT, lock=True)
    return default.settings != ProjectSettings.model_validate({}) or any(
        (connection.scalar(sa.select(sa.func.count()).select_from(table)) or 0) > (table is tables.projects)
        for table in tables.metadata.sorted_tables
    )


def _copy(source: Database, target: Database) -> int:
    with source.reading(snapshot=True) as reader, target.writing() as writer:
        if _is_used(writer):
            raise InputError(
                f"{target.name} is in use, and a restore overwrites nothing. Give a new --data or --database."
            )
        writer.execute(tables.projects.delete())
        for table in tables.metadata.sorted_tables:
            rows = reader.execute(table.select().execution_options(yield_per=4 if table is tables.blobs else 2000))
            for part in rows.mappings().partitions():
                writer.execute(table.insert(), [dict(row) for row in part])
        return writer.scalar(sa.select(sa.func.count()).select_from(tables.reports)) or 0
