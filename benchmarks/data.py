"""The public data sets, which are not part of the repository, and their scorer."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

Scores = dict[str, float | None]


def data_folder() -> Path:
    folder = os.environ.get("WINDLABEL_DATA")
    if not folder or not Path(folder, "bench", "score.py").is_file():
        sys.exit("Set WINDLABEL_DATA to the data folder: the one that holds bench/score.py.")
    return Path(folder).resolve()


def task_folder(task: str) -> Path:
    return data_folder() / "bench" / task


def column(path: Path, name: str) -> list[str]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [row[name] for row in csv.DictReader(file)]


def training_rows(task: str) -> tuple[list[str], list[str]]:
    path = task_folder(task) / "train.csv"
    return column(path, "text"), column(path, "label")


def score(task: str, predictions: Path, field: str = "component") -> Scores:
    scorer = data_folder() / "bench" / "score.py"
    command = [sys.executable, str(scorer), str(task_folder(task)), str(predictions), "--field", field]
    scores: Scores = json.loads(subprocess.check_output(command))
    return scores
