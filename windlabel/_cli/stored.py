"""What the commands on the service's database share."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from serving.service import Service


def open_service(data: Path, database: str | None, model: Path | None = None) -> "Service":
    from serving.config import Config
    from serving.service import Service

    return Service(Config(data=data, database=database, model=model))


def wait_for_servers() -> None:
    """Until no server still has the old state cached, so that a change holds once its command has ended."""
    from serving.store.keys import SECONDS_CACHED

    time.sleep(SECONDS_CACHED)


@contextmanager
def changing(data: Path, database: str | None) -> Iterator["Connection"]:
    with open_service(data, database).database.writing() as connection:
        yield connection
    wait_for_servers()


def print_table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, cells)) for cells in zip(columns, *rows, strict=True)]
    for cells in (columns, *rows):
        print("  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip())
