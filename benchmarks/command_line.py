"""Runs windlabel as a user does, in a process of its own."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.data import task_folder


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of resident memory."""


def run(*arguments: str | Path) -> Cost:
    start = time.perf_counter()
    # Standard output is kept for the tables.
    with subprocess.Popen([sys.executable, "-m", "windlabel", *arguments], stdout=sys.stderr) as process:
        # Unlike getrusage, this gives the peak of this child alone.
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"windlabel {arguments[0]} failed.")
    return Cost(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def train(task: str, out: Path) -> Cost:
    folder = task_folder(task)
    labels = "--label", "component=label", "--label-map", f"component={folder / 'labels.csv'}"
    return run("train", folder / "train.csv", "--text", "text", *labels, "--precision", "0.9", "--out", out)


def label(table: Path, out: Path, *options: str | Path) -> Cost:
    return run("label", table, "--text", "text", "--out", out, *options)


def with_rail_model(benchmark: str, description: str | None, measure: Callable[[Path], None]) -> None:
    """Runs a benchmark on the model that --model names, or on one trained for it."""
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{benchmark}", description=description)
    parser.add_argument("--model", type=Path, help="a model trained on rail; without it, one is trained")
    model = parser.parse_args().model
    with tempfile.TemporaryDirectory() as folder:
        if model is None:
            train("rail", model := Path(folder, "rail"))
        measure(model)
