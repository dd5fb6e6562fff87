"""Opens a database, and brings it to this release's schema."""

from contextlib import closing
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from filelock import FileLock

from formats.errors import InputError
from serving.store import projects
from serving.store.database import Database

_MIGRATION_LOCK = int.from_bytes(b"windlbl")


def open_database(url: sa.URL) -> Database:
    """Safe when several processes start at once. A database of a newer release is refused untouched."""
    database = Database(url)
    try:
        if database.is_sqlite:
            Path(database.name).parent.mkdir(parents=True, exist_ok=True)
        if not _is_current(database):
            _migrate(database)
    except OSError as error:
        raise InputError(
            f"{database.name} cannot be made: {error.strerror}. Give --data a folder you may write to."
        ) from None
    except sa.exc.DBAPIError as error:
        cause = str(error.orig).partition("\n")[0]
        raise InputError(
            f"{database.name} is no usable windlabel database: {cause}. Give another, or restore a backup."
        ) from None
    return database


def has_schema(url: sa.URL) -> bool:
    """Whether a service has ever used this database. Makes nothing."""
    database = Database(url)
    if database.is_sqlite:
        return Path(database.name).is_file()
    with closing(database), database.reading() as connection:
        return MigrationContext.configure(connection).get_current_revision() is not None


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config


def _is_current(database: Database) -> bool:
    scripts = ScriptDirectory.from_config(_config())
    with database.reading() as connection:
        version = MigrationContext.configure(connection).get_current_revision()
    if version and version not in {script.revision for script in scripts.walk_revisions()}:
        raise InputError(
            f"{database.name} is from a newer release (schema {version}), and was left untouched. Upgrade windlabel."
        )
    return version == scripts.get_current_head()


def _migrate(database: Database) -> None:
    if database.is_sqlite:
        # Lets readers go on during a write. SQLite does not wait for a lock to switch it on, so we do.
        with FileLock(f"{database.name}.lock"), database.reading() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    with database.writing() as connection:
        if not database.is_sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        config = _config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        if projects.DEFAULT not in projects.names(connection):
            projects.create(connection, projects.DEFAULT)
