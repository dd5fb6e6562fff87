"""A batch of texts as arrays of numbers. Python touches each word once; all further work is NumPy's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, count

import numpy as np

from classifier.hashing import Hashes, Indexes, combine, hash_words, rolling_hashes
from classifier.words import DENIED, GRAM_LENGTHS, LONGEST_WORD, Words, zero_digits

# The blocks of features. A slot is one block of one text: 3 * text + block.
WORDS, PAIRS, GRAMS = range(3)
_CHARACTERS = 100_000


class Batch:
    """Every array keeps the order of its text, so a text's sums do not depend on what else is in the batch."""

    def __init__(self, texts: Sequence[str], split: Sequence[Words]) -> None:
        self.texts = texts
        numbers: dict[str, int] = defaultdict(count().__next__)
        tokens = np.fromiter(map(numbers.__getitem__, chain.from_iterable(split)), np.int64)
        self.words = list(numbers)
        size = len(numbers)

        owners = np.arange(len(split)).repeat(list(map(len, split)))
        keys = owners * size + tokens
        first = _first_places(keys)
        self.word_texts, self.word_numbers = owners[first], tokens[first]
        """Each text's distinct words."""
        starts = (owners[:-1] == owners[1:]).nonzero()[0]
        starts = starts[_first_places((keys[:-1] * size + tokens[1:])[starts])]

        words = hash_words(self.words)
        in_order = words[tokens]
        self.gram_words, grams = _grams(self.words)
        self.hashes = np.concatenate([words, combine(in_order[:-1], in_order[1:])[starts], grams])
        """Of the distinct words, of each text's distinct pairs, and of the distinct words' n-grams."""
        self.first_gram = size + len(starts)
        self.terms = np.concatenate([self.word_numbers, np.arange(size, self.first_gram)])
        """Each text's words and pairs, as places in `hashes`."""
        self.term_slots = np.concatenate([3 * self.word_texts + WORDS, 3 * owners[starts] + PAIRS])
        self.gram_slots = 3 * self.word_texts + GRAMS
        self.gram_counts = np.bincount(self.gram_words, minlength=size)
        self.lettered = ~np.fromiter(map(str.isdigit, self.words), bool, size)

    def __len__(self) -> int:
        return len(self.texts)


def batches(texts: Sequence[str]) -> Iterator[slice]:
    """Cuts texts into batches whose arrays fit the processor's cache, however long the texts are."""
    start = size = 0
    for end, text in enumerate(texts, 1):
        size += len(text) + 50
        if size >= _CHARACTERS or end == len(texts):
            yield slice(start, end)
            start, size = end, 0


def _grams(words: Words) -> tuple[Indexes, Hashes]:
    """The n-grams that `words.character_grams` gives: each one's word, and its hash."""
    padded, lengths = f" {'  '.join(words)} " if words else "", list(map(len, words))
    if max(lengths, default=0) > LONGEST_WORD:
        return _grams([word[:LONGEST_WORD] for word in words])
    if DENIED in padded:
        return _grams(["" if word[0] == DENIED else word for word in words])
    owners = np.arange(len(words)).repeat(np.array(lengths, np.int64) + 2)
    rolled = rolling_hashes(zero_digits(padded))
    firsts = np.concatenate([owners[: len(hashes)] for hashes in rolled])
    within = firsts == np.concatenate([owners[length - 1 :] for length in GRAM_LENGTHS])
    return firsts[within], np.concatenate(rolled)[within]


def _first_places(keys: Indexes) -> Indexes:
    order = keys.argsort(kind="stable")
    ordered = keys[order]
    first = np.ones(len(keys), bool)
    first[order[1:]] = ordered[1:] != ordered[:-1]
    return first.nonzero()[0]
