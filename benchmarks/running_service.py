"""`windlabel serve` in a process of its own, on loopback, and a client that costs little beside it."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

_SECONDS_TO_STOP, _SECONDS_TO_ANSWER = 40, 120


class RunningService(NamedTuple):
    url: str
    pid: int
    data: Path


@contextmanager
def running_service(*options: str | Path, data: Path | None = None) -> Iterator[RunningService]:
    """With further options of `serve`. Without `data`, its folder is a temporary one."""
    # The caller's settings could point the benchmark at a database in real use.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("WINDLABEL_")}
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        data, log = data or Path(scratch, "data"), Path(scratch, "log")
        command = [sys.executable, "-m", "windlabel", "serve", "--port", "0", "--data", data, *options]
        with (
            log.open("w") as errors,
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True, env=environment) as process,
        ):
            try:
                addresses = (found[0] for line in process.stdout or () if (found := re.search(r"http://\S+", line)))
                if not (url := next(addresses, None)):
                    sys.exit(f"windlabel serve failed.\n{log.read_text()}")
                yield RunningService(url, process.pid, data)
            finally:
                process.terminate()
                try:
                    process.wait(_SECONDS_TO_STOP)
                except subprocess.TimeoutExpired:
                    process.kill()


class Client:
    """One keep-alive connection. httpx, and even http.client, would take a large part of the time being measured."""

    def __init__(self, url: str) -> None:
        address = urlsplit(url)
        self._host = address.netloc
        self._socket = socket.create_connection((address.hostname, address.port), _SECONDS_TO_ANSWER)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._answers = self._socket.makefile("rb")

    def request(self, path: str, content: Any = None) -> bytes:
        """Made ahead of `send`, so that it is not timed. A POST if there is content."""
        method, body = ("GET", b"") if content is None else ("POST", json.dumps(content).encode())
        head = f"{method} {path} HTTP/1.1\r\nHost: {self._host}\r\nContent-Type: application/json\r\n"
        return f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body

    def send(self, request: bytes) -> bytes:
        """The answer's body. Any status but 200 is an error, since refusals would be quick."""
        self._socket.sendall(request)
        status, length = self._answers.readline(), 0
        while line := self._answers.readline().strip():
            if line.lower().startswith(b"content-length:"):
                length = int(line.partition(b":")[2])
        body = self._answers.read(length)
        if not status.startswith(b"HTTP/1.1 200"):
            raise RuntimeError(f"The server answered {status!r}: {body[:500]!r}")
        return body

    def close(self) -> None:
        self._answers.close()
        self._socket.close()
