"""Runs the benchmark tasks through the command line, beside the thesis's method and fastText."""

import argparse
import csv
import shutil
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks import command_line
from benchmarks.data import Scores, column, score, task_folder, training_rows
from benchmarks.markdown import print_table, share, verdict
from benchmarks.peers import FastText, Thesis
from benchmarks.required import PUBLISHED_THESIS, mean, requirements
from classifier.manifest import CARD
from training.starter import starter_folder

TRAINING_TASKS = list(PUBLISHED_THESIS)
STARTER_TASKS = {"wind-logbook": "component", "wind-alarms": "component", "activities": "measure"}
_CARDS = Path(__file__).parents[1] / "model_cards"
_DECISIONS = ("accepted", "precision", "work_saved", "calibration_error")
_DECISION_NAMES = ("Accepted", "Precision", "Work saved", "Calibration error")
_MOST_TIME, _MOST_MEGABYTES = 5, 50


class Outcome(NamedTuple):
    thesis: Scores
    fasttext: Scores
    ours: Scores
    seconds: float
    thesis_seconds: float
    megabytes: float


def run_task(task: str, work: Path) -> Outcome:
    model, out = work / task, work / f"{task}.csv"
    texts, labels = training_rows(task)
    seconds = command_line.train(task, model).seconds
    start = time.perf_counter()
    thesis = Thesis(texts, labels)
    thesis_seconds = time.perf_counter() - start
    command_line.label(task_folder(task) / "test.csv", out, "--model", model)
    megabytes = sum(path.stat().st_size for path in model.rglob("*") if path.is_file()) / 1e6
    peers = score_peer(thesis, task, work), score_peer(FastText(texts, labels), task, work)
    return Outcome(*peers, score(task, out), seconds, thesis_seconds, megabytes)


def score_peer(peer: Thesis | FastText, task: str, work: Path) -> Scores:
    test, out = task_folder(task) / "test.csv", work / "peer.csv"
    with out.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "component_guess", "component_code", "component_confidence", "needs_review"])
        for row, (code, confidence) in zip(column(test, "id"), peer.guess(column(test, "text")), strict=True):
            writer.writerow([row, code, code, confidence, "false"])
    return score(task, out)


def starter_row(task: str, work: Path) -> list[str]:
    test, out, field = task_folder(task) / "test.csv", work / f"{task}.csv", STARTER_TASKS[task]
    command_line.label(test, out)
    scores = score(task, out, field)
    # Review follows the component, so it says nothing about another field.
    decisions = [share(scores[name]) if field == "component" else "" for name in _DECISIONS[:2]]
    return [f"`{task}`", str(len(column(test, "id"))), share(scores["accuracy"]), share(scores["macro_f1"]), *decisions]


def print_scores(outcomes: dict[str, Outcome]) -> None:
    rows = {f"`{task}`": [outcome.thesis, outcome.fasttext, outcome.ours] for task, outcome in outcomes.items()}
    rows["Mean"] = list(map(mean, zip(*rows.values(), strict=True)))
    print_table(
        ["Task", "Thesis's method", "fastText", "windlabel", *_DECISION_NAMES],
        (
            [
                task,
                *(f"{share(scores['accuracy'])} / {share(scores['macro_f1'])}" for scores in methods),
                *(share(methods[-1][name]) for name in _DECISIONS),
            ]
            for task, methods in rows.items()
        ),
    )


def print_requirements(outcomes: dict[str, Outcome]) -> None:
    rows = []
    if len(outcomes) == len(TRAINING_TASKS):
        ours = {task: outcome.ours for task, outcome in outcomes.items()}
        rows += requirements(ours, {task: outcome.thesis for task, outcome in outcomes.items()})
    if large := outcomes.get("rail-large"):
        ratio = large.seconds / large.thesis_seconds
        measured = f"{ratio:.1f} ({large.seconds:.1f} s / {large.thesis_seconds:.1f} s)"
        name = "Training time on `rail-large`, over the thesis's method's"
        rows.append([name, measured, f"at most {_MOST_TIME}", verdict(ratio <= _MOST_TIME)])
    if rail := outcomes.get("rail"):
        met = verdict(rail.megabytes < _MOST_MEGABYTES)
        rows.append(["The `rail` model folder", f"{rail.megabytes:.1f} MB", f"under {_MOST_MEGABYTES} MB", met])
    if rows:
        print_table(["Required of `linear`", "Measured", "Target", "Result"], rows)


def main() -> None:
    known = [*TRAINING_TASKS, *STARTER_TASKS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("--tasks", nargs="+", choices=known, default=known, metavar="TASK", help=", ".join(known))
    parser.add_argument("--cards", action="store_true", help="copy the models' cards to model_cards/")
    options = parser.parse_args()
    # Built first, so that its minute is not counted as training.
    starter = starter_folder()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        outcomes = {task: run_task(task, work) for task in TRAINING_TASKS if task in options.tasks}
        if outcomes:
            print_scores(outcomes)
            print_requirements(outcomes)
        if rows := [starter_row(task, work) for task in STARTER_TASKS if task in options.tasks]:
            print_table(["Task", "Rows", "Accuracy", "Macro F1", "Accepted", "Precision"], rows)
        if options.cards:
            for name, model in {"starter": starter, **{task: work / task for task in outcomes}}.items():
                shutil.copyfile(model / CARD, _CARDS / f"{name}.md")


if __name__ == "__main__":
    main()
