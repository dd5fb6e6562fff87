"""`windlabel projects`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from formats.errors import InputError
from windlabel._cli import options
from windlabel._cli.stored import changing, open_service, wait_for_servers

app = Typer(no_args_is_help=True, help="Manage projects. Each keeps one operator's reports, codes and models apart.")


@app.command()
def create(name: str, data: options.Data = options.DATA, database: options.Database = None) -> None:
    """Make a project."""
    from serving.store import projects

    with changing(data, database) as connection:
        projects.create(connection, name)
    print(f"Made the project {name}.")


@app.command("list")
def list_projects(data: options.Data = options.DATA, database: options.Database = None) -> None:
    """List the projects."""
    from serving.store import projects

    with open_service(data, database).database.reading() as connection:
        print("\n".join(projects.names(connection)))


@app.command()
def configure(
    settings: Annotated[
        list[str] | None, Argument(metavar="[SETTING=VALUE]...", help="A value is JSON, or plain text.")
    ] = None,
    project: options.Project = "default",
    label_map: options.LabelMap = None,
    order_types: Annotated[
        Path | None, Option(metavar="FILE", help="Each order type's maintenance type: value,code.")
    ] = None,
    catalogue: Annotated[
        Path | None, Option(metavar="FILE", help="Your codes for ours: field,code,catalogue_group,catalogue_code.")
    ] = None,
    model: options.ServedModel = None,
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """Change a project's settings and codes, and print the settings."""
    from classifier.fields import MAINTENANCE_TYPE
    from classifier.given import read_value_map
    from classifier.label_map import read_label_map
    from serving.catalogue import read_catalogue
    from serving.store import projects

    values = dict(map(_setting, settings or ()))
    maps = {field: read_label_map(Path(path)) for field, path in options.by_field(label_map, "--label-map").items()}
    service = open_service(data, database, model)
    current = service.project(project)
    current.settings.changed(values)
    if order_types or catalogue:
        trees = service.trees(current) | maps
        values |= {"order_types": read_value_map(order_types, trees[MAINTENANCE_TYPE]).codes} if order_types else {}
        values |= {"catalogue": read_catalogue(catalogue, trees)} if catalogue else {}
    with service.database.writing() as connection:
        for field, tree in maps.items():
            projects.set_label_map(connection, project, field, tree)
    print(service.configure(project, values).model_dump_json(indent=1))
    wait_for_servers()


def _setting(pair: str) -> tuple[str, Any]:
    name, equals, value = pair.partition("=")
    if not equals:
        raise InputError(f'"{pair}" needs a value, as in audit_share=0.1. To name a project, use --project.')
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value
