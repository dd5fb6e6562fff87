"""Replays a task as a stream through the real service, with the true labels standing in for the labeller.

    python -m benchmarks.learning_loop [PLOT.png]

It starts from 100 labels. Each round brings 500 reports; the labeller decides the first 200 of the queue; the project
retrains. The share automated and the true precision are those of each round's reports as they arrive.
"""

import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import httpx
from matplotlib.figure import Figure

from benchmarks.data import column, task_folder
from benchmarks.markdown import print_table, share
from benchmarks.running_service import running_service
from classifier.label_map import read_label_map
from formats.html_report import COLOURS

_FIRST, _ARRIVALS, _DECISIONS = 100, 500, 200
_SECONDS_TO_TRAIN = 900


class Round(NamedTuple):
    automated: float
    precision: float | None


def replay(task: str, order: str) -> Iterator[Round]:
    folder = task_folder(task)
    rows = [
        row
        for name in ("train.csv", "test.csv")
        for row in zip(column(folder / name, "text"), column(folder / name, "label"), strict=True)
    ]
    random.Random(0).shuffle(rows)
    tree = read_label_map(folder / "labels.csv")
    with (
        running_service() as service,
        httpx.Client(base_url=f"{service.url}/v1/projects/default", timeout=120) as client,
    ):

        def call(method: str, path: str, body: Any = None) -> Any:
            response = client.request(method, path, json=body).raise_for_status()
            return response.json() if response.content else None

        call("PUT", "/label-maps/component", {"codes": [vars(node) for node in tree.nodes.values()]})
        call("PATCH", "/settings", {"queue_order": order})
        call("POST", "/labels", {"labels": [{"text": text, "component": code} for text, code in rows[:_FIRST]]})
        # A last, short round would be too small to measure, so it joins the one before.
        starts = list(range(_FIRST, len(rows) - _ARRIVALS // 2, _ARRIVALS))
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
            call("POST", "/trainings")
            deadline = time.monotonic() + _SECONDS_TO_TRAIN
            while (job := call("GET", "/trainings")["trainings"][0])["state"] in ("queued", "running") or call(
                "GET", "/models"
            )["reclassifying"]:
                if time.monotonic() > deadline:
                    sys.exit("The training did not end.")
                time.sleep(0.5)
            results = call(
                "POST", "/reports", {"reports": [{"id": row, "text": rows[row][0]} for row in range(start, end)]}
            )["results"]
            right = [
                tree.covers(result["component"]["code"], rows[int(result["id"])][1])
                for result in results
                if not result["needs_review"]
            ]
            yield (outcome := Round(len(right) / len(results), sum(right) / len(right) if right else None))
            print(task, order, outcome, job["message"], file=sys.stderr)
            for _ in range(_DECISIONS if end < len(rows) else 0):
                if not (report := call("POST", "/leases")):
                    break
                call("POST", f"/reports/{report['id']}/decisions", {"component": rows[int(report["id"])][1]})


def plot(runs: dict[tuple[str, str], list[Round]], path: Path) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, task in zip(figure.subplots(1, 2, sharey=True), ("repair", "rail"), strict=True):
        for order, style in (("informative", "-o"), ("random", "--")):
            rounds = runs[task, order]
            for values, name, colour in zip(
                zip(*rounds, strict=True), ("Automated", "True precision"), COLOURS, strict=False
            ):
                axes.plot(
                    range(1, len(rounds) + 1),
                    values,
                    style,
                    color=colour,
                    label=f"{name}, {order} order" * (task == "rail"),
                )
        axes.axhline(0.9, color="grey", linewidth=0.6)
        axes.set(title=task, xlabel="Round", ylim=(-0.02, 1.02))
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    runs = {
        (task, order): list(replay(task, order)) for task in ("repair", "rail") for order in ("informative", "random")
    }
    plot(runs, Path(sys.argv[1] if sys.argv[1:] else "docs/learning-loop.png"))
    print_table(
        ["Task", "Order", "Automated, by round", "Last round's precision"],
        [
            [f"`{task}`", order, " ".join(f"{one.automated:.0%}" for one in rounds), share(rounds[-1].precision)]
            for (task, order), rounds in runs.items()
        ],
    )
