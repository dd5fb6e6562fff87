"""Replays random audits, and checks how often the corrected intervals hold the true count.

    python -m benchmarks.corrected_counts

A model trained on each task's training file labels its test file, `rail` at its second level. Each of 200 replays
audits 10% of the reports. "People alone" is the same estimate from the same people's labels, without the guesses.
"""

import tempfile
from pathlib import Path

import numpy as np

import windlabel
from benchmarks.data import column, task_folder, training_rows
from benchmarks.markdown import print_table
from classifier.label_map import read_label_map
from kpis.correction import Sample, corrected_count
from kpis.counting import Rate

_REPLAYS, _SHARE = 200, 0.1


def replay(task: str, level: int) -> list[list[str]]:
    folder = task_folder(task)
    tree = read_label_map(folder / "labels.csv")
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        model = windlabel.train(
            *training_rows(task),
            label_maps={"component": folder / "labels.csv"},
            level=level,
            out=Path(scratch, "model"),
        )
        results = model.classify(column(folder / "test.csv", "text"))
    truths = np.array([tree.cut(label, level) for label in column(folder / "test.csv", "label")])
    guesses, accepted = np.array([r.component.guess for r in results]), np.array([not r.needs_review for r in results])
    random, rows = np.random.default_rng(0), []
    for queue, reviewed in (("not reviewed", np.zeros_like(accepted)), ("reviewed", ~accepted)):
        outcomes = []
        for _ in range(_REPLAYS):
            audited = random.random(len(truths)) < _SHARE
            sample = Sample(audited | reviewed, accepted, audited / _SHARE)
            for code in np.unique(truths):
                true, guessed = truths == code, guesses == code
                intervals = [
                    corrected_count(sample, view, true, random).count_interval()
                    for view in (guessed, np.zeros_like(guessed))
                ]
                intervals.append(Rate.of(int(np.where(sample.known, true, guessed).sum()), 1)[-2:])
                outcomes.append([(lower <= true.sum() <= upper, upper - lower) for lower, upper in intervals])
        (held, width), (_, alone), (raw, _) = np.mean(outcomes, axis=0)
        rows.append([f"`{task}`", queue, f"{held:.1%}", f"{raw:.1%}", f"{width:.1f}", f"{alone:.1f}"])
    return rows


if __name__ == "__main__":
    header = [
        "Task",
        "Queue",
        "Corrected intervals hold",
        "Raw counts' χ² intervals hold",
        "Mean width",
        "People alone",
    ]
    print_table(header, [*replay("repair", 1), *replay("rail", 2)])
