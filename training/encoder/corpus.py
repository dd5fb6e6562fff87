"""The labelled texts of all fields, tokenised, and their batches."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import datasets
import numpy as np
from tokenizers import Tokenizer

from classifier.encoder import split_windows
from training.calibration import Truth
from training.task import Task

# Bounds the memory of one step. Serving reads every window.
MOST_WINDOWS = 8
_ROWS, _TOKENS = 16, 2048


@dataclass
class Corpus:
    texts: list[str]
    windows: list[list[list[int]]]
    truths: list[Truth]
    """By field. A text with no label in a field has a row of false."""
    held_out: list[int]
    fitted: list[int]
    thinned: int
    """How many texts had more than MOST_WINDOWS."""

    @classmethod
    def of(cls, tasks: Sequence[Task], held_out: Collection[str], tokenizer: Tokenizer) -> "Corpus":
        """`held_out` are groups of examples."""
        groups = {example.text: example.group for task in tasks for example in task.terms + task.examples}
        rows = {text: row for row, text in enumerate(sorted(groups))}
        truths = [np.zeros((len(rows), len(task.codes)), bool) for task in tasks]
        for task, truth in zip(tasks, truths, strict=True):
            np.logical_or.at(truth, [rows[example.text] for example in task.examples + task.terms], task.truth)
        datasets.disable_progress_bars()
        texts = list(rows)
        table = datasets.Dataset.from_dict({"row": list(rows.values())}).map(
            lambda batch: {"windows": split_windows(tokenizer, [texts[row] for row in batch["row"]])},
            batched=True,
            new_fingerprint="windows",
        )
        whole = table.to_dict()["windows"]
        return cls(
            texts,
            [windows[:: -(-len(windows) // MOST_WINDOWS)] for windows in whole],
            truths,
            [row for text, row in rows.items() if groups[text] in held_out],
            [row for text, row in rows.items() if groups[text] not in held_out],
            sum(len(windows) > MOST_WINDOWS for windows in whole),
        )

    def batches(self, rows: Sequence[int], seed: int) -> list[list[int]]:
        """Texts of about one length together, so that little is padding; the batches in random order."""
        random = np.random.default_rng(seed)
        lengths = np.array([sum(map(len, self.windows[row])) for row in rows])
        batches: list[list[int]] = [[]]
        for place in (lengths * random.uniform(0.85, 1.15, len(rows))).argsort():
            if batches[-1] and (len(batches[-1]) == _ROWS or len(batches[-1]) * lengths[place] > _TOKENS):
                batches.append([])
            batches[-1].append(rows[place])
        return [batches[place] for place in random.permutation(len(batches))]

    def fingerprint(self) -> str:
        parts = (repr((self.windows, self.held_out)).encode(), *(truth.tobytes() for truth in self.truths))
        return hashlib.sha256(b"".join(parts)).hexdigest()
