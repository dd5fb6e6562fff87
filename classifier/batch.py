"""A batch of texts as arrays of numbers. Python touches each word once; all further work is NumPy's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple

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
        self.words, words, self.word_texts, self.word_numbers, pairs, pair_texts = (
            _terms_of_one(split[0]) if len(split) == 1 else _terms_of_many(split)
        )
        size = len(words)
        self.gram_words, grams = _grams(self.words)
        self.hashes = np.concatenate([words, pairs, grams])
        """Of the distinct words, of each text's distinct pairs, and of the distinct words' n-grams."""
        self.first_gram = size + len(pairs)
        self.terms = np.concatenate([self.word_numbers, np.arange(size, self.first_gram)])
        """Each text's words and pairs, as places in `hashes`."""
        slots = 3 * self.word_texts
        self.term_slots = np.concatenate([slots + WORDS, 3 * pair_texts + PAIRS])
        self.gram_slots = slots + GRAMS
        self.counts = np.array([len(split), size], np.int64)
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


class _Terms(NamedTuple):
    words: Words
    """The batch's distinct words."""
    word_hashes: Hashes
    word_texts: Indexes
    """With `word_numbers`, each text's distinct words."""
    word_numbers: Indexes
    pair_hashes: Hashes
    """With `pair_texts`, each text's distinct pairs."""
    pair_texts: Indexes


def _terms_of_many(split: Sequence[Words]) -> _Terms:
    numbers: dict[str, int] = defaultdict(count().__next__)
    tokens = np.fromiter(map(numbers.__getitem__, chain.from_iterable(split)), np.int64)
    words = list(numbers)
    owners = np.arange(len(split)).repeat(list(map(len, split)))
    keys = owners * len(words) + tokens
    first = _first_places(keys)
    starts = (owners[:-1] == owners[1:]).nonzero()[0]
    starts = starts[_first_places((keys[:-1] * len(words) + tokens[1:])[starts])]
    hashes = hash_words(words)
    in_order = hashes[tokens]
    pairs = combine(in_order[:-1], in_order[1:])[starts]
    return _Terms(words, hashes, owners[first], tokens[first], pairs, owners[starts])


def _terms_of_one(text: Words) -> _Terms:
    """The same for a lone report, where the count of NumPy calls is the cost and a dict is quicker than a sort."""
    words, in_order = list(dict.fromkeys(text)), hash_words(text)
    pairs = np.fromiter(dict.fromkeys(combine(in_order[:-1], in_order[1:]).tolist()), np.uint64)
    word_texts, pair_texts = np.zeros(len(words), np.int64), np.zeros(len(pairs), np.int64)
    return _Terms(words, hash_words(words), word_texts, np.arange(len(words)), pairs, pair_texts)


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
