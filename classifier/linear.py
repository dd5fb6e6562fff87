"""Serves the linear back end.

The graph holds one table. A text is a bag of its rows: for a known word, the word's own row and one with the sum of
its character n-grams; for an unknown word, its n-grams' rows; and one for each known word pair. The graph adds them
up and scales each of the three blocks to unit length.
"""

from array import array
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from classifier.runtime import Matrix, open_graph
from classifier.words import LONGEST_WORD, Words, character_grams

GRAPH, VOCABULARY = "linear.onnx", "vocabulary.json"
_CACHED_WORDS = 50_000
# Few enough that the gathered rows stay in the processor's cache.
_ROWS_A_RUN = 4096
_RECOGNISED_GRAMS = 0.5


class Vocabulary(BaseModel):
    """The table's rows, in order: words, the same words' n-gram sums, pairs, n-grams."""

    words: list[str]
    pairs: list[tuple[str, str]]
    grams: list[str]


class _WordRows(dict[str, bytes]):
    """Each word's row numbers, packed, so that a whole text takes one join and no loop in Python."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.words = {word: row for row, word in enumerate(vocabulary.words)}
        first = 2 * len(vocabulary.words) + len(vocabulary.pairs)
        self.grams = {gram: _pack(row) for row, gram in enumerate(vocabulary.grams, first)}

    def __missing__(self, word: str) -> bytes:
        if (row := self.words.get(word)) is not None:
            rows = _pack(row, row + len(self.words))
        else:
            rows = b"".join(filter(None, map(self.grams.get, character_grams(word))))
        if len(self) >= _CACHED_WORDS:
            self.clear()
        if len(word) <= LONGEST_WORD:
            self[word] = rows
        return rows


def _pack(*rows: int) -> bytes:
    return array("i", rows).tobytes()


class LinearScorer:
    def __init__(self, folder: Path) -> None:
        vocabulary = Vocabulary.model_validate_json((folder / VOCABULARY).read_bytes())
        self._word_rows = _WordRows(vocabulary)
        self._pair_rows = {pair: _pack(row) for row, pair in enumerate(vocabulary.pairs, 2 * len(vocabulary.words))}
        self._lettered = frozenset(word for word in vocabulary.words if not word.isdigit())
        self._graph = open_graph(folder / GRAPH)

    def scores(self, words: Sequence[Words]) -> Matrix:
        """One row a text and one column a code."""
        word_rows, pair_rows, join, distinct = self._word_rows.__getitem__, self._pair_rows.get, b"".join, dict.fromkeys
        runs, bags, size = [], [], 0
        for text in words:
            bag = join(map(word_rows, distinct(text))) + join(distinct(filter(None, map(pair_rows, pairwise(text)))))
            bags.append(bag)
            size += len(bag)
            if size >= 4 * _ROWS_A_RUN:
                runs.append(self._run(bags))
                bags, size = [], 0
        if bags or not runs:
            runs.append(self._run(bags))
        return np.concatenate(runs, dtype=np.float64)

    def _run(self, bags: list[bytes]) -> Matrix:
        inputs = {
            "rows": np.frombuffer(b"".join(bags), np.int32),
            "owners": np.arange(len(bags)).repeat([len(bag) >> 2 for bag in bags]),
            "count": np.array([len(bags)]),
        }
        scores: Matrix = self._graph.run(None, inputs)[0]
        return scores

    def recognises(self, words: Words) -> bool:
        """Whether some word is known, or is much like known ones."""
        return not self._lettered.isdisjoint(words) or any(map(self._resembles, words))

    def _resembles(self, word: str) -> bool:
        grams = character_grams(word) if word.isalpha() else []
        return len(self._word_rows[word]) >> 2 > _RECOGNISED_GRAMS * len(grams) > 0
