"""What a server process is started with."""

import ipaddress
from pathlib import Path

from pydantic import BaseModel

# The command line passes the configuration to its workers and training jobs in this variable.
VARIABLE = "WINDLABEL_WORKER_CONFIG"


class Config(BaseModel):
    data: Path
    database: str | None = None
    model: Path | None = None
    """Answers for projects that have no live model of their own. None is the starter."""
    host: str = "127.0.0.1"
    max_in_flight: int = 64


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False
