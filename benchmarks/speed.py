"""Times `windlabel.load(...).classify` on one thread, beside the thesis's method and fastText."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from statistics import median, quantiles

from threadpoolctl import threadpool_limits

import windlabel
from benchmarks import command_line
from benchmarks.data import column, task_folder, training_rows
from benchmarks.markdown import print_table, verdict
from benchmarks.peers import FastText, Thesis

Method = Callable[[list[str]], object]

OURS, THESIS, FASTTEXT = "windlabel", "Thesis's method", "fastText"
_BATCH, _BATCH_ROUNDS = 500, 25
_SINGLES, _SINGLE_ROUNDS = 20, 60
_WARM_UP = 50


def unseen_texts() -> list[str]:
    """Distinct rail narratives that no model here was trained on: the test file's first."""
    files = [("rail", "test.csv"), ("rail-transfer", "test.csv"), ("rail-large", "train.csv")]
    trained = set(training_rows("rail")[0])
    texts = dict.fromkeys(text for task, name in files for text in column(task_folder(task) / name, "text"))
    return [text for text in texts if text not in trained]


def race(methods: Mapping[str, Method], texts: list[str], per_round: int, per_call: int) -> dict[str, list[float]]:
    """Seconds a text, by method and round. A shared machine's speed drifts, so the methods take short turns."""
    names = list(methods)
    seconds: dict[str, list[float]] = {name: [] for name in names}
    for number, first in enumerate(range(0, len(texts), per_round)):
        calls = [texts[start : start + per_call] for start in range(first, first + per_round, per_call)]
        turn = number % len(names)
        for name in names[turn:] + names[:turn]:
            # The process's own time, which leaves out waiting for a core.
            start = time.process_time()
            for call in calls:
                methods[name](call)
            seconds[name].append((time.process_time() - start) / per_round)
    return seconds


def ratio_row(
    name: str, above: list[float], below: list[float], target: str, met: Callable[[float], bool]
) -> list[str]:
    low, middle, high = quantiles([one / other for one, other in zip(above, below, strict=True)])
    return [name, f"{middle:.3f}", f"{low:.3f} to {high:.3f}", target, verdict(met(middle))]


def measure(model: Path) -> None:
    rows = training_rows("rail")
    methods: dict[str, Method] = {
        OURS: windlabel.load(model).classify,
        THESIS: Thesis(*rows).guess,
        FASTTEXT: FastText(*rows).guess,
    }
    texts, cut = unseen_texts(), _SINGLES * _SINGLE_ROUNDS
    with threadpool_limits(1):
        race(methods, texts[-_WARM_UP:], _WARM_UP, 1)
        single = race(methods, texts[:cut], _SINGLES, 1)
        batch = race(methods, texts[cut : cut + _BATCH * _BATCH_ROUNDS], _BATCH, _BATCH)
    print_table(
        ["Method", f"Texts a second, in batches of {_BATCH}", "One report"],
        ([name, f"{1 / median(batch[name]):,.0f}", f"{median(single[name]) * 1000:.2f} ms"] for name in methods),
    )
    print_table(
        ["Ratio", "Median", "Middle half of the rounds", "Target", "Result"],
        [
            ratio_row("Batch speed over fastText's", batch[FASTTEXT], batch[OURS], "at least 1", lambda x: x >= 1),
            ratio_row("Batch speed over the thesis's", batch[THESIS], batch[OURS], "aim: above 1", lambda x: x > 1),
            ratio_row(
                "One report's time over the thesis's", single[OURS], single[THESIS], "at most 0.1", lambda x: x <= 0.1
            ),
        ],
    )


if __name__ == "__main__":
    command_line.with_rail_model("speed", __doc__, measure)
