"""`windlabel serve`."""

from typing import Annotated

from typer import Option

from windlabel._cli import options


def serve(
    model: options.Model = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
) -> None:
    """Start the HTTP service."""
    from serving.server import run
    from windlabel._model import open_classifier

    run(open_classifier(model), host, port)
