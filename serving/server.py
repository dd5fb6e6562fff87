"""Starts the service: checks what can be checked once, then runs the workers."""

import ctypes
import os
import platform
import socket
import tempfile
import threading
import time
from http.client import HTTPConnection, HTTPException

import uvicorn

from formats.errors import InputError
from serving.config import VARIABLE, Config, is_loopback
from serving.service import Service
from serving.store import keys
from serving.store.projects import DEFAULT

_SECONDS_TO_FINISH = 30
_M_ARENA_MAX = -8


def run(config: Config, port: int, workers: int) -> None:
    _share_one_heap()
    port = _free_port(config, port)
    os.environ[VARIABLE] = config.model_dump_json()
    # Each worker writes its metrics to files here, and any of them can add all up.
    with tempfile.TemporaryDirectory(prefix="windlabel-metrics-") as metrics:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = metrics
        threading.Thread(target=_announce, args=(config.host, port), daemon=True).start()
        uvicorn.run(
            "serving.app:create_app",
            factory=True,
            host=config.host,
            port=port,
            workers=workers,
            log_level="warning",
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
            timeout_worker_healthcheck=60,
        )


def _share_one_heap() -> None:
    """glibc gives each thread a heap of its own, and each would stay as large as the largest batch it has seen."""
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        # The variable is read when a process starts, so it reaches only the workers.
        os.environ["MALLOC_ARENA_MAX"] = "1"
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _free_port(config: Config, port: int) -> int:
    """Also migrates the database and builds the starter, so that the workers find both ready."""
    service = Service(config)
    with service.database.reading() as connection:
        has_keys = keys.any_exist(connection)
    if not has_keys and not is_loopback(config.host):
        raise InputError(
            f"Without keys, anyone who reaches {config.host} could read every report. "
            "Make one first, with: windlabel keys create --role admin"
        )
    fallback, live = service.fallback.id, service.project(DEFAULT).live_model
    if config.model and live not in (None, fallback):
        print(f"The default project keeps its model {live}. To change it: windlabel models add {config.model} --live")
    service.database.close()
    try:
        family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
        with socket.socket(family) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
            probe.bind((config.host, port))
            return int(probe.getsockname()[1])
    except OSError as error:
        raise InputError(
            f"Cannot listen on {config.host}:{port}: {error.strerror}. Try --port 0 for a free port."
        ) from None


def _announce(host: str, port: int) -> None:
    """Once the service answers, so that whoever waits for this line can call at once."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while True:
        connection = HTTPConnection(host, port, timeout=60)
        try:
            connection.request("GET", "/healthz")
            connection.getresponse().read()
            break
        except (OSError, HTTPException):
            time.sleep(0.05)
        finally:
            connection.close()
    print(f"windlabel is at http://{f'[{host}]' if ':' in host else host}:{port} (Ctrl-C stops it)", flush=True)
