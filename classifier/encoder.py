"""Serves a fine-tuned encoder through ONNX Runtime. No torch is needed."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from tokenizers import Tokenizer

from classifier.hashing import Indexes
from classifier.runtime import Matrix, open_graph

ENCODER, GRAPH, TOKENIZER = "encoder", "encoder.onnx", "tokenizer.json"
_TOKENS_A_RUN = 1024
_UNREADABLE = re.compile("[\0\ud800-\udfff]")


def split_windows(tokenizer: Tokenizer, texts: Sequence[str]) -> list[list[list[int]]]:
    """Each text's tokens, in overlapping windows. Text in capitals is lowered: pretraining saw little of it."""
    cleaned = [_UNREADABLE.sub(" ", text.lower() if text.isupper() else text) for text in texts]
    return [[part.ids for part in (first, *first.overflowing)] for first in map(tokenizer.encode, cleaned)]


class Encoder:
    def __init__(self, folder: Path, graph: str = GRAPH) -> None:
        self._tokenizer = Tokenizer.from_file(str(folder / TOKENIZER))
        self._graph = open_graph(folder / graph, threads=0)
        self.fields: list[str] = [output.name for output in self._graph.get_outputs()]

    def scores(self, texts: Sequence[str]) -> dict[str, Matrix]:
        """By field, one row a text: the mean of its windows' scores, by their lengths."""
        by_length = defaultdict(list)
        for row, windows in enumerate(split_windows(self._tokenizer, texts)):
            for window in windows:
                by_length[len(window)].append((row, window))
        sums: dict[str, Matrix] = {}
        tokens = np.zeros((len(texts), 1))
        # Only windows of one length share a run. Without padding, no text can change another's answer.
        for length, entries in sorted(by_length.items()):
            step = max(1, _TOKENS_A_RUN // length)
            for start in range(0, len(entries), step):
                rows, ids = map(np.array, zip(*entries[start : start + step], strict=True))
                np.add.at(tokens, rows, length)
                for field, scores in zip(
                    self.fields, self._graph.run(None, {"tokens": ids.astype(np.int64)}), strict=True
                ):
                    np.add.at(sums.setdefault(field, np.zeros((len(texts), scores.shape[1]))), rows, length * scores)
        return {field: total / tokens for field, total in sums.items()}


class Encodings:
    """Encodes a batch's texts as fields ask for them, and none twice."""

    def __init__(self, encoder: Encoder, texts: Sequence[str]) -> None:
        self._encoder, self._texts = encoder, texts
        self._done = np.zeros(len(texts), bool)
        self._scores: dict[str, Matrix] = {}

    def scores(self, field: str, rows: Indexes) -> Matrix:
        if len(new := rows[~self._done[rows]]):
            for name, scores in self._encoder.scores([self._texts[row] for row in new]).items():
                self._scores.setdefault(name, np.zeros((len(self._texts), scores.shape[1])))[new] = scores
            self._done[new] = True
        return self._scores[field][rows]
