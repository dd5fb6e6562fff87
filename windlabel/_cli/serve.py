"""`windlabel serve`."""

import signal
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from windlabel._cli import options


def serve(
    model: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            envvar="WINDLABEL_MODEL",
            help="For projects with no live model of their own. Default: the starter.",
        ),
    ] = None,
    data: options.Data = options.DATA,
    database: options.Database = None,
    host: Annotated[str, Option(envvar="WINDLABEL_HOST", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, envvar="WINDLABEL_PORT", help="0 picks a free one.")] = 8000,
    workers: Annotated[int, Option(min=1, max=64, envvar="WINDLABEL_WORKERS", help="Processes; up to one a core.")] = 1,
    max_in_flight: Annotated[
        int, Option(min=1, envvar="WINDLABEL_MAX_IN_FLIGHT", help="Requests that a worker takes at once. More get 429.")
    ] = 64,
) -> None:
    """Start the HTTP service."""
    from serving.config import Config
    from serving.server import run
    from training.starter import is_starter

    # The server finishes its requests and then passes the signal on. For a service, that is a good end.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    model = None if is_starter(model) else model
    run(Config(data=data, database=database, model=model, host=host, max_in_flight=max_in_flight), port, workers)
