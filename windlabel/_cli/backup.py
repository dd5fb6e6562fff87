"""`windlabel backup` and `windlabel restore`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from formats.errors import InputError
from windlabel._cli import options
from windlabel._cli.stored import open_service


def backup(
    out: Annotated[Path, Option(metavar="FILE", help="A new file for the backup.")],
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """Copy the service's whole database to one file, while it runs."""
    from serving.store.backup import back_up
    from serving.store.database import database_url
    from serving.store.schema import has_schema

    # A nightly backup of a mistyped place must not succeed with nothing in it.
    if not has_schema(database_url(data, database)):
        place = "That --database" if database else data
        raise InputError(f"{place} holds no windlabel database. Give the service's --data or --database.")
    print(f"Wrote {back_up(open_service(data, database).database, out):,} reports to {out}.")


def restore(
    file: Annotated[Path, Argument(help="A backup.")],
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """Fill a new database from a backup. This also moves data between SQLite and PostgreSQL."""
    from serving.store import backup

    print(f"Restored {backup.restore(file, open_service(data, database).database):,} reports.")
