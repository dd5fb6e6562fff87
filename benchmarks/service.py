"""Times `windlabel serve` over HTTP, beside the thesis's method behind plain FastAPI. Needs Linux's /proc."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, cycle, islice
from pathlib import Path
from statistics import median, quantiles

from benchmarks import command_line
from benchmarks.markdown import print_table, verdict
from benchmarks.running_service import Client, running_service
from benchmarks.speed import OURS, THESIS, ratio_row, unseen_texts
from benchmarks.thesis_service import thesis_service

Reports = Iterator[dict[str, str]]
Rounds = dict[str, list[list[float]]]
"""The seconds of each request, by contender and round."""

CLASSIFY, STORE = "/v1/classify", "/v1/projects/default/reports"
_ROUTES = {"Classifying": CLASSIFY, "Storing": STORE}
_SINGLES, _SINGLE_ROUNDS = 30, 50
_BATCH, _BATCH_ROUNDS = 500, 20
_LARGE, _LARGE_ROUNDS = 5000, 3
# Fills a large batch to just under the limit of 20 MB.
_LONG_TEXT = 4000
_SECONDS_BETWEEN_PROBES = 0.01
_MOST_MEGABYTES = 400


def timed(client: Client, request: bytes) -> float:
    start = time.perf_counter()
    client.send(request)
    return time.perf_counter() - start


def batch(client: Client, path: str, reports: Reports, size: int) -> bytes:
    return client.request(path, {"reports": list(islice(reports, size))})


def race(contenders: dict[str, tuple[Client, str]], reports: Reports, rounds: int, requests: int, size: int) -> Rounds:
    """A shared machine's speed drifts, so they take short turns. No text comes twice, so none is warm in a cache."""
    seconds: Rounds = {name: [] for name in contenders}
    for number in range(1 + rounds):
        for name in list(contenders)[:: -1 if number % 2 else 1]:
            client, path = contenders[name]
            prepared = [batch(client, path, reports, size) for _ in range(requests)]
            seconds[name].append([timed(client, request) for request in prepared])
    # The first round warms up.
    return {name: own[1:] for name, own in seconds.items()}


def totals(rounds: list[list[float]]) -> list[float]:
    return list(map(sum, rounds))


def milliseconds(*seconds: float) -> list[str]:
    return [f"{1000 * value:,.2f} ms" for value in seconds]


def percentiles(seconds: list[float]) -> list[str]:
    return milliseconds(median(seconds), quantiles(seconds, n=100, method="inclusive")[-1])


def processor_seconds(pid: int) -> float:
    """Unlike a caller's time, this leaves out waiting for a core."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def measure_rates(url: str, thesis_url: str, pids: dict[str, int], reports: Reports) -> None:
    with closing(Client(thesis_url)) as thesis, closing(Client(url)) as ours:
        for client in (thesis, ours):
            client.send(batch(client, CLASSIFY, reports, 1))
        before = {name: processor_seconds(pid) for name, pid in pids.items()}
        single = race({THESIS: (thesis, CLASSIFY), OURS: (ours, CLASSIFY)}, reports, _SINGLE_ROUNDS, _SINGLES, 1)
        requests = _SINGLES * (1 + _SINGLE_ROUNDS)
        work = {name: (processor_seconds(pid) - before[name]) / requests for name, pid in pids.items()}
        batches = race({name: (ours, path) for name, path in _ROUTES.items()}, reports, _BATCH_ROUNDS, 1, _BATCH)
    print_table(
        ["One report a request", "Requests a second", "p50", "p99", "Server's processor time, mean"],
        (
            [
                name,
                f"{_SINGLES / median(totals(rounds)):,.0f}",
                *percentiles([one for own in rounds for one in own]),
                *milliseconds(work[name]),
            ]
            for name, rounds in single.items()
        ),
    )
    print_table(
        [f"Batches of {_BATCH}", "Reports a second"],
        ([name, f"{_BATCH / median(totals(rounds)):,.0f}"] for name, rounds in batches.items()),
    )
    theirs, own, classifying, storing = map(totals, (*single.values(), *batches.values()))
    print_table(
        ["Ratio", "Median", "Middle half of the rounds", "Target", "Result"],
        [
            ratio_row("Single requests' rate over the thesis's", theirs, own, "at least 5", lambda x: x >= 5),
            ratio_row("Storing's rate over classifying's", classifying, storing, "at least 0.2", lambda x: x >= 0.2),
        ],
    )


def health_row(url: str, name: str, reports: Reports) -> list[str]:
    probes, batches = [], []
    with closing(Client(url)) as sender, closing(Client(url)) as prober, ThreadPoolExecutor(1) as thread:
        for _ in range(_LARGE_ROUNDS):
            sent = thread.submit(timed, sender, batch(sender, _ROUTES[name], reports, _LARGE))
            while not sent.done():
                probes.append(timed(prober, prober.request("/healthz")))
                time.sleep(_SECONDS_BETWEEN_PROBES)
            batches.append(sent.result())
    return [name, f"{median(batches):.2f} s", str(len(probes)), *percentiles(probes), *milliseconds(max(probes))]


def memory_row(name: str, pid: int) -> list[str]:
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    now, peak = (int(status[key].split()[0]) * 1024 / 1e6 for key in ("VmRSS", "VmHWM"))
    return [name, f"{now:.0f}", f"{peak:.0f}", f"under {_MOST_MEGABYTES}", verdict(peak < _MOST_MEGABYTES)]


def measure_memory(reports: Reports) -> None:
    long = ({**report, "text": (f"{report['text']} " * _LONG_TEXT)[:_LONG_TEXT]} for report in reports)
    loads = {
        f"After {2 * _LARGE_ROUNDS} batches of {_LARGE:,}": (reports, _LARGE_ROUNDS),
        "After 2 more, of 20 MB each": (long, 1),
    }
    with running_service() as service, closing(Client(service.url)) as client:
        rows = [memory_row("Started", service.pid)]
        for name, (source, rounds) in loads.items():
            for path in [CLASSIFY, STORE] * rounds:
                client.send(batch(client, path, source, _LARGE))
            rows.append(memory_row(name, service.pid))
    print_table(["A worker with the starter", "Resident, MB", "Peak, MB", "Target", "Result"], rows)


def measure(model: Path) -> None:
    # The timed rounds come first, and end before the texts start again.
    reports = ({"id": str(number), "text": text} for number, text in zip(count(), cycle(unseen_texts())))
    with running_service("--model", model) as service:
        with thesis_service("rail") as (thesis_url, thesis_pid):
            measure_rates(service.url, thesis_url, {THESIS: thesis_pid, OURS: service.pid}, reports)
        print_table(
            [f"/healthz during batches of {_LARGE:,}", "A batch takes", "Probes", "p50", "p99", "Longest"],
            [health_row(service.url, name, reports) for name in _ROUTES],
        )
    measure_memory(reports)


if __name__ == "__main__":
    command_line.with_rail_model("service", __doc__, measure)
