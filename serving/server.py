"""Starts the service."""

import socket

import uvicorn

from classifier.model import Classifier
from formats.errors import InputError
from serving.app import create_app


def run(classifier: Classifier, host: str, port: int) -> None:
    try:
        listener = socket.create_server((host, port))
    except OSError as error:
        raise InputError(f"Cannot listen on {host}:{port}: {error.strerror}. Try --port 0 for a free port.") from None
    print(f"windlabel is at http://{host}:{listener.getsockname()[1]}. Ctrl-C stops it.", flush=True)
    uvicorn.Server(uvicorn.Config(create_app(classifier), log_level="warning")).run([listener])
