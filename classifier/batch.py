"""A batch of texts as arrays of numbers. Python touches each word once; all further work is NumPy's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import chain, count

import numpy as np

from classifier.hashing import Hashes, Indexes, combine, hash_words, rolling_hashes
from classifier.words import DENIED, GRAM_LENGTHS, LONGEST_WORD, Words, zero_digits

# The blocks of features. A slot is one block of one text: 3 * text + block.
WORDS, PAIRS, GRAMS = range(3)
_CHARACTERS = 200_000
# For a lone report the count of NumPy calls is the cost, and a dict is quicker.
_FEW_TOKENS = 100


class Batch:
    """Every array keeps the order of its text, so a text's sums do not depend on what else is in the batch."""

    def __init__(self, texts: Sequence[str], split: Sequence[Words]) -> None:
        self.texts, self._split = texts, split
        self._numbers: dict[str, int] = defaultdict(count().__next__)
        tokens = np.fromiter(map(self._numbers.__getitem__, chain.from_iterable(split)), np.int64)
        self._owners = np.arange(len(split)).repeat(list(map(len, split)))
        self.gram_words, self._gram_hashes = _grams(list(self._numbers))
        self._arrange(tokens)

    def __len__(self) -> int:
        return len(self.texts)

    def marked(self, split: Sequence[Words]) -> "Batch":
        """The same texts with some words denied. Those have no n-grams, so most of the work is already done."""
        if not (changed := [row for row, words in enumerate(split) if words is not self._split[row]]):
            return self
        other, tokens = copy(self), self._tokens.copy()
        for row, start in zip(changed, self._owners.searchsorted(changed).tolist(), strict=True):
            for place, word in enumerate(split[row], start):
                if word[0] == DENIED:
                    tokens[place] = self._numbers[word]
        other._arrange(tokens)
        return other

    def _arrange(self, tokens: Indexes) -> None:
        self._tokens, self.words = tokens, list(self._numbers)
        size, owners, words = len(self.words), self._owners, hash_words(self.words)
        in_order = words[tokens]
        pairs = combine(in_order[:-1], in_order[1:])
        first = _first_places(tokens, owners)
        starts = (owners[:-1] == owners[1:]).nonzero()[0]
        starts = starts[_first_places((tokens[:-1] * size + tokens[1:])[starts], owners[starts])]
        self.word_texts, self.word_numbers = owners[first], tokens[first]
        """Each text's distinct words."""
        self.hashes = np.concatenate([words, pairs[starts], self._gram_hashes])
        """Of the distinct words, of each text's distinct pairs, and of the distinct words' n-grams."""
        self.first_gram = size + len(starts)
        self.terms = np.concatenate([self.word_numbers, np.arange(size, self.first_gram)])
        """Each text's words and pairs, as places in `hashes`."""
        slots = 3 * self.word_texts
        self.term_slots = np.concatenate([slots + WORDS, 3 * owners[starts] + PAIRS])
        self.gram_slots = slots + GRAMS
        self.counts = np.array([len(self.texts), size], np.int64)
        self.lettered = ~np.fromiter(map(str.isdigit, self.words), bool, size)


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


def _first_places(values: Indexes, owners: Indexes) -> Indexes:
    """Where each text first has each of its values."""
    if len(values) < _FEW_TOKENS:
        places = range(len(values) - 1, -1, -1)
        firsts = dict(zip(zip(values.tolist()[::-1], owners.tolist()[::-1], strict=True), places, strict=True))
        return np.array(sorted(firsts.values()), np.int64)
    # With the place in the low bits a plain sort will do, which is many times quicker than a stable one.
    bits = len(values).bit_length()
    keys = (values << bits) + np.arange(len(values))
    keys.sort()
    order, ordered = keys & ((1 << bits) - 1), keys >> bits
    texts = owners[order]
    first = np.ones(len(values), bool)
    first[order[1:]] = (ordered[1:] != ordered[:-1]) | (texts[1:] != texts[:-1])
    return first.nonzero()[0]
