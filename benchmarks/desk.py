"""How long the next report takes to open with a million stored reports, over the time with 100,000.

    python -m benchmarks.desk

10,000 reports are stored as usual, a fifth of them waiting and 500 decided. The rest are copies made in the database.
"""

import statistics
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import httpx
import sqlalchemy as sa

from benchmarks.data import column
from benchmarks.markdown import print_table, verdict
from benchmarks.running_service import running_service
from serving.config import Config
from serving.importing import store_all
from serving.service import Service
from serving.store import decisions, ledger, projects
from serving.store.intake import Incoming
from serving.store.keys import ADMIN, Caller
from serving.store.tables import reports

_REAL, _DECIDED, _PAGES = 10_000, 500, 60


def fill(data: Path, size: int) -> None:
    service, texts = Service(Config(data=data)), column(Path("examples/labelled-reports.csv"), "text")
    incoming = [Incoming(str(n), f"{texts[n % len(texts)] if n % 6 else 'Fault cleared'} {n}") for n in range(_REAL)]
    store_all(service, projects.DEFAULT, incoming)
    trees = service.trees(service.project(projects.DEFAULT))
    with ledger.writing(service.database, projects.DEFAULT) as book:
        for report in incoming[:_DECIDED]:
            decisions.decide(
                book, report.id, decisions.Decision({"component": "MDK"}), Caller("benchmark", ADMIN, None), trees
            )
    with service.database.writing() as connection:
        for copy in range(1, size // _REAL):
            changed = {
                "number": reports.c.number + 2 * copy * _REAL,
                "id": reports.c.id + f"/{copy}",
                "text_hash": reports.c.text_hash + f"{copy:02x}",
            }
            rows = sa.select(*(changed.get(own.name, own) for own in reports.c)).where(
                reports.c.project == projects.DEFAULT, reports.c.number <= _REAL
            )
            connection.execute(reports.insert().from_select(reports.c.keys(), rows))
        # Audits come first and show no suggestions. Without them, the page that is timed is the costlier one.
        connection.execute(reports.update().where(reports.c.audited).values(audited=False, priority=0))
        projects.update(connection, projects.DEFAULT, last_change=2 * size)
    service.database.close()


def main() -> None:
    with ExitStack() as stack:
        clients = []
        for size in (100_000, 1_000_000):
            fill(data := Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="windlabel-"))), size)
            clients.append(
                stack.enter_context(
                    httpx.Client(base_url=stack.enter_context(running_service(data=data)).url, timeout=60)
                )
            )
        times: list[list[float]] = [[], []]
        for _ in range(_PAGES):
            for client, own in zip(clients, times, strict=True):
                # Without its cookie the client is a new labeller, and is given the next report that nobody holds.
                client.cookies.clear()
                start = time.perf_counter()
                client.get("/projects/default/review").raise_for_status()
                own.append(1000 * (time.perf_counter() - start))
    small, large = map(statistics.median, times)
    row = [
        "Next report, a million over 100,000",
        f"{large / small:.2f}× ({large:.0f} / {small:.0f} ms)",
        "at most 2",
        verdict(large <= 2 * small),
    ]
    print_table(["Figure", "Measured", "Target", ""], [row])


if __name__ == "__main__":
    main()
