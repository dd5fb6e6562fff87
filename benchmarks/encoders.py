"""Table 11 of the thesis remade on `repair`, the small ensemble on `rail`, and the speed of serving an encoder.

    python -m benchmarks.encoders WORK_FOLDER [repair] [speed] [rail]

Models that are already in the folder are used again, since each takes a quarter of an hour or more.
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import transformers
from sklearn.metrics import f1_score

from benchmarks import command_line
from benchmarks.data import column, score, task_folder, training_rows
from benchmarks.markdown import print_table, share, verdict
from classifier.model import Classifier
from training.encoder.cnn import Cnn
from training.evaluation.methods import Peer, thesis
from training.settings import DEFAULT_ENCODER

_ENCODERS = {"repair": DEFAULT_ENCODER, "rail": "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"}
_FIGURES = ("accuracy", "macro_f1", "accepted", "precision", "work_saved")
_ROUNDS, _TEXTS, _PIPELINE_TEXTS = 3, 400, 80


def accuracy(task: str, work: Path, peers: dict[str, Peer], backends: Sequence[str]) -> None:
    folder, test = work / task, task_folder(task) / "test.csv"
    if not (folder / "cost.json").exists():
        program = [sys.executable, "-m", "benchmarks.encoder_training"]
        subprocess.run([*program, task_folder(task), folder, _ENCODERS[task]], check=True)
    if not (folder / "linear").exists():
        command_line.train(task, folder / "linear")
    rows, truths = [], column(test, "label")
    for name, peer in peers.items():
        codes, probabilities = peer(*training_rows(task), column(test, "text"))
        guesses = np.array(codes)[probabilities.argmax(axis=1)]
        macro = f1_score(truths, guesses, labels=sorted(set(truths)), average="macro")
        rows.append([name, share(float(np.mean(guesses == truths))), share(float(macro)), "", "", ""])
    for backend in backends:
        command_line.label(test, folder / f"{backend}.csv", "--model", folder / backend)
        scores = score(task, folder / f"{backend}.csv")
        rows.append([f"`{backend}`", *(share(scores[figure]) for figure in _FIGURES)])
    print_table([f"`{task}`", "Accuracy", "Macro F1", "Accepted", "Precision", "Work saved"], rows)
    print(
        "Training: {minutes:.0f} minutes, {gigabytes:.1f} GB.\n".format(
            **json.loads((folder / "cost.json").read_text())
        )
    )


def speed(work: Path) -> None:
    test = task_folder("repair") / "test.csv"
    texts, truths = column(test, "text"), column(test, "label")
    cascade, whole = (Classifier(work / "repair" / "ensemble") for _ in range(2))
    if blend := whole.fields["component"].spec.blend:
        blend.skip_above = None
    # A head that is not fine-tuned takes the same time as one that is.
    pipeline = transformers.pipeline("text-classification", DEFAULT_ENCODER, truncation=True)
    answers: dict[str, list[str]] = {"whole": [], "cascade": []}

    def rate(run: Callable[[list[str]], object], some: list[str]) -> float:
        start = time.perf_counter()
        run(some)
        return sum(map(len, some)) / (time.perf_counter() - start)

    def guessing(name: str, model: Classifier) -> Callable[[list[str]], None]:
        return lambda some: answers[name].extend(result.component.guess for result in model.classify(some))

    rounds = []
    for start in range(0, _ROUNDS * _TEXTS, _TEXTS):
        some = texts[start : start + _TEXTS]
        plain, batched = (
            rate(pipeline, some[:_PIPELINE_TEXTS]),
            rate(lambda few: pipeline(few, batch_size=16), some[:_PIPELINE_TEXTS]),
        )
        rounds.append((plain, batched, rate(guessing("whole", whole), some), rate(guessing("cascade", cascade), some)))
    over_plain, over_batched, over_whole = (
        statistics.median(rates[a] / rates[b] for rates in rounds) for a, b in ((2, 0), (2, 1), (3, 2))
    )
    right = {name: np.mean(np.array(guesses) == truths[: len(guesses)]) for name, guesses in answers.items()}
    cost = 100 * (right["whole"] - right["cascade"])
    print_table(
        ["Figure", "Measured", "Target", ""],
        [
            ["ONNX over the transformers pipeline", f"{over_plain:.1f}×", "at least 2", verdict(over_plain >= 2)],
            [
                "The same, with the pipeline in batches of 16",
                f"{over_batched:.1f}×",
                "at least 2",
                verdict(over_batched >= 2),
            ],
            [
                "The cascade over the encoder on every text",
                f"{over_whole:.1f}×",
                "at least 1.5",
                verdict(over_whole >= 1.5),
            ],
            ["The cascade's cost in accuracy", f"{cost:.2f} points", "at most 0.5", verdict(bool(cost <= 0.5))],
        ],
    )


if __name__ == "__main__":
    work, parts = Path(sys.argv[1]), sys.argv[2:] or ["repair", "speed", "rail"]
    if "repair" in parts:
        accuracy(
            "repair",
            work,
            {"Linear SVM, as in the thesis": thesis, "CNN": Cnn(DEFAULT_ENCODER, 0)},
            ["transformer", "linear", "ensemble"],
        )
    if "speed" in parts:
        speed(work)
    if "rail" in parts:
        accuracy("rail", work, {}, ["linear", "ensemble"])
