"""`windlabel keys`."""

import sys
from typing import Annotated

from typer import Argument, Option, Typer

from windlabel._cli import options
from windlabel._cli.stored import changing, open_service, print_table

app = Typer(no_args_is_help=True, help="Manage who may call the service.")


@app.command()
def create(
    role: Annotated[str, Option(help="client, labeller or admin.")],
    name: Annotated[
        str, Option(help="The person or system that holds it. Decisions are recorded under this name.")
    ] = "",
    project: options.Project = "default",
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """Print a new key. From the first key on, every route with data needs one."""
    from serving.store import keys

    with changing(data, database) as connection:
        secret = keys.create(connection, project, role, name)
    print(secret)
    print("Keep this key safe: it cannot be shown again.", file=sys.stderr)


@app.command("list")
def list_keys(data: options.Data = options.DATA, database: options.Database = None) -> None:
    """List the keys, without their secrets."""
    from serving.store.reading import timestamp
    from serving.store.tables import keys

    with open_service(data, database).database.reading() as connection:
        rows = connection.execute(keys.select().order_by(keys.c.created_at)).all()
    print_table(
        ["id", "project", "role", "name", "created", "state"],
        [
            [
                row.id,
                row.project,
                row.role,
                row.name,
                timestamp(row.created_at)[:10],
                "revoked" if row.revoked_at else "valid",
            ]
            for row in rows
        ],
    )


@app.command()
def revoke(
    key: Annotated[str, Argument(metavar="ID", help="The key's id, from the list, or the key itself.")],
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """End a key, and the browser sessions that were opened with it."""
    from serving.store import keys

    with changing(data, database) as connection:
        keys.revoke(connection, key.removeprefix("wl_").partition("_")[0])
    print("Revoked.")
