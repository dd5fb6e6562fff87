"""Serves the linear back end.

The graph holds one table, and a text is a bag of its rows: for a known word, the word's own row and one with the sum
of its character n-grams; for an unknown word, its n-grams' rows; and one for each known word pair. The graph adds
them up and scales each of the three blocks to unit length.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from classifier.batch import Batch
from classifier.hashing import HashTable, Indexes, combine, hash_grams, hash_words
from classifier.runtime import Matrix, open_graph

GRAPH, VOCABULARY = "linear.onnx", "vocabulary.json"
_OUTPUTS = ["scores"]
# An unknown word is recognised, as a typo or a compound, if more than this share of its n-grams is known.
_RECOGNISED = 0.5


class Vocabulary(BaseModel):
    """The table's rows, in order: words, the same words' n-gram sums, pairs, n-grams."""

    words: list[str]
    pairs: list[tuple[str, str]]
    grams: list[str]


class Reading(NamedTuple):
    scores: Matrix
    """One row a text and one column a code."""
    recognised: NDArray[np.bool_]
    """Whether some word of the text is known, or is much like known ones."""


class LinearScorer:
    def __init__(self, folder: Path) -> None:
        vocabulary = Vocabulary.model_validate_json((folder / VOCABULARY).read_bytes())
        self._words = len(vocabulary.words)
        pairs = combine(*(hash_words([pair[side] for pair in vocabulary.pairs]) for side in (0, 1)))
        hashes = np.concatenate([hash_words(vocabulary.words), pairs, hash_grams(vocabulary.grams)])
        rows = np.arange(len(hashes))
        rows[self._words :] += self._words
        self._rows = HashTable(hashes, rows)
        self._graph = open_graph(folder / GRAPH)

    def read(self, batch: Batch) -> Reading:
        rows = self._rows.find(batch.hashes)
        term_rows, word_rows, gram_rows = rows[batch.terms], rows[: len(batch.words)], rows[batch.first_gram :]
        known = word_rows >= 0
        terms, words = (term_rows >= 0).nonzero()[0], known.nonzero()[0]
        grams = ((gram_rows >= 0) > known[batch.gram_words]).nonzero()[0]
        spelt = batch.gram_words[grams]
        inputs = {
            "term_rows": term_rows[terms],
            "term_slots": batch.term_slots[terms],
            "piece_rows": np.concatenate([word_rows[words] + self._words, gram_rows[grams]]),
            "piece_words": np.concatenate([words, spelt]),
            "words": batch.word_numbers,
            "word_slots": batch.gram_slots,
            "counts": batch.counts,
        }
        scores = self._graph.run(_OUTPUTS, inputs)[0].astype(np.float64)
        return Reading(scores, _recognised(batch, known, spelt))

    def novelty(self, batch: Batch) -> Matrix:
        """For each text, the share of its distinct words that the vocabulary lacks."""
        unknown = (self._rows.find(batch.hashes[: len(batch.words)]) < 0)[batch.word_numbers]
        totals = np.bincount(batch.word_texts, minlength=len(batch))
        shares: Matrix = np.bincount(batch.word_texts, unknown, len(batch)) / np.maximum(totals, 1)
        return shares


def _recognised(batch: Batch, known: NDArray[np.bool_], spelt: Indexes) -> NDArray[np.bool_]:
    # One known word settles it, and most lone reports have one.
    if len(batch) == 1 and np.count_nonzero(known & batch.lettered):
        return np.array([True])
    grams, known_grams = (np.bincount(words, minlength=len(known)) for words in (batch.gram_words, spelt))
    familiar = (known | (known_grams > _RECOGNISED * grams)) & batch.lettered
    return np.bincount(batch.word_texts, familiar[batch.word_numbers], len(batch)) > 0
