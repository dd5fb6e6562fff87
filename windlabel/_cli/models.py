"""`windlabel models`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from formats.errors import InputError
from windlabel._cli import options
from windlabel._cli.stored import changing, open_service, print_table, wait_for_servers

app = Typer(no_args_is_help=True, help="Manage a project's model versions. Running services follow without a restart.")


@app.command("list")
def list_models(
    project: options.Project = "default", data: options.Data = options.DATA, database: options.Database = None
) -> None:
    """List the versions, the newest first."""
    from serving.store import models

    with open_service(data, database).database.reading() as connection:
        versions = models.versions(connection, project)
    rows = [
        [version["id"], version["created_at"][:16], version["origin"], "live" * version["live"]] for version in versions
    ]
    print_table(["id", "created", "origin", "state"], rows)


@app.command()
def add(
    folder: Annotated[Path, Argument(metavar="DIR", help="A model folder.")],
    live: Annotated[bool, Option("--live", help="Also put it live.")] = False,
    project: options.Project = "default",
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """Register a model that was trained elsewhere."""
    from serving.store import models

    model = models.register(open_service(data, database).database, project, folder, "registered")
    print(f"Registered {model}.")
    if live:
        activate(model, project, data, database)


@app.command()
def activate(
    model: Annotated[str, Argument(metavar="ID")],
    project: options.Project = "default",
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """Put a version live, with no comparison."""
    from serving.store import models

    with changing(data, database) as connection:
        models.activate(connection, project, model)
    print(f"{model} is live.")


@app.command()
def rollback(
    project: options.Project = "default", data: options.Data = options.DATA, database: options.Database = None
) -> None:
    """Put the model live that was live before."""
    from serving.store import models

    with changing(data, database) as connection:
        model = models.roll_back(connection, project)
    print(f"{model or 'The model that the service is started with'} is live.")


@app.command()
def retrain(
    project: options.Project = "default",
    model: options.ServedModel = None,
    data: options.Data = options.DATA,
    database: options.Database = None,
) -> None:
    """Train on the project's labels and decisions, and put the result live if it is not worse."""
    from serving.retraining.job import run_job
    from serving.store import trainings
    from training.progress import Terminal

    service = open_service(data, database, model)
    with service.database.writing() as connection:
        number = trainings.request(connection, project, "command line", trainings.RUNNING)
    with Terminal() as progress:
        run_job(service, project, number, progress)
    with service.database.reading() as connection:
        job = next(job for job in trainings.recent(connection, project) if job["number"] == number)
    if job["state"] == trainings.FAILED:
        raise InputError(job["message"])
    wait_for_servers()
    print(f"{job['model']}: {job['message']}")
