"""Online backup and restore. A backup is a SQLite database, whichever kind it came from."""

import shutil
import tempfile
from pathlib import Path

import sqlalchemy as sa

from formats.atomic import replacing
from formats.errors import InputError
from serving.store import tables
from serving.store.database import Database
from serving.store.schema import open_database


def back_up(database: Database, out: Path) -> int:
    """One consistent state, while the service goes on. Returns the number of reports."""
    if out.exists():
        raise InputError(f"{out} already exists, and a backup overwrites nothing. Choose a new name.")
    with replacing(out) as draft:
        copy = open_database(sa.URL.create("sqlite", database=str(draft)))
        try:
            return _copy(database, copy)
        finally:
            copy.close()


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
        if not _is_backup(Database(url)):
            raise InputError(f"{backup} is damaged, or is no backup. Give a file written by: windlabel backup")
        source = open_database(url)
        try:
            return _copy(source, database)
        finally:
            source.close()


def _is_backup(database: Database) -> bool:
    try:
        with database.reading() as connection:
            whole = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
            return whole and sa.inspect(connection).has_table(tables.reports.name)
    except sa.exc.DatabaseError:
        return False
    finally:
        database.close()


def _copy(source: Database, target: Database) -> int:
    with source.reading(snapshot=True) as reader, target.writing() as writer:
        for table in tables.metadata.sorted_tables:
            # A new database has the default project, and nothing else.
            if (writer.scalar(sa.select(sa.func.count()).select_from(table)) or 0) > (table is tables.projects):
                raise InputError(
                    f"{target.name} is in use, and a restore overwrites nothing. Give a new --data or --database."
                )
            writer.execute(table.delete())
            rows = reader.execute(table.select().execution_options(yield_per=4 if table is tables.blobs else 2000))
            for part in rows.mappings().partitions():
                writer.execute(table.insert(), [dict(row) for row in part])
        return writer.scalar(sa.select(sa.func.count()).select_from(tables.reports)) or 0
