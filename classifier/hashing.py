"""64-bit hashes of words, pairs and character n-grams, and a table that finds many at once. None is ever stored."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from classifier.words import GRAM_LENGTHS

Indexes = NDArray[np.int64]
Hashes = NDArray[np.uint64]

# Odd, so multiplying by it loses nothing, and it spreads small numbers over the high bits.
_MULTIPLIER = np.array(0x9E3779B97F4A7C15, np.uint64)


def hash_words(words: Sequence[str]) -> Hashes:
    return np.fromiter(map(hash, words), np.int64, len(words)).view(np.uint64)


def combine(firsts: Hashes, seconds: Hashes) -> Hashes:
    return firsts * _MULTIPLIER + seconds


def rolling_hashes(text: str) -> list[Hashes]:
    """For each of the n-gram lengths, the hash of the n-gram that starts at each character."""
    characters = np.frombuffer(text.encode("utf-32-le"), np.uint32).astype(np.uint64)
    hashes, rolled = characters * _MULTIPLIER, []
    for length in range(2, GRAM_LENGTHS[-1] + 1):
        hashes = (hashes[:-1] + characters[length - 1 :]) * _MULTIPLIER
        rolled.append(hashes)
    return rolled[GRAM_LENGTHS[0] - 2 :]


def hash_grams(grams: Sequence[str]) -> Hashes:
    lengths = np.array(list(map(len, grams)), np.int64)
    starts, hashes = lengths.cumsum() - lengths, np.zeros(len(grams), np.uint64)
    for length, rolled in zip(GRAM_LENGTHS, rolling_hashes("".join(grams)), strict=True):
        hashes[lengths == length] = rolled[starts[lengths == length]]
    return hashes


class HashTable:
    """Unlike a dict's, the cache misses of a whole batch overlap, which makes it several times quicker."""

    def __init__(self, hashes: Hashes, values: Indexes) -> None:
        order = hashes.argsort()
        self._hashes = np.append(hashes[order], np.uint64(2**64 - 1))
        self._values = np.append(values[order], -1).astype(np.int32)
        bits = (2 * len(hashes) + 2).bit_length()
        self._shift = np.array(64 - bits, np.uint64)
        # Where the hashes with each value of the high bits start.
        self._starts = self._hashes.searchsorted(np.arange(1 << bits, dtype=np.uint64) << self._shift).astype(np.int32)

    def find(self, hashes: Hashes) -> Indexes:
        """Each one's value, or -1."""
        places = self._starts.take((hashes >> self._shift).view(np.int64)).astype(np.int64)
        behind = (self._hashes.take(places) < hashes).nonzero()[0]
        while len(behind):
            places[behind] = moved = places.take(behind) + 1
            behind = behind[self._hashes.take(moved) < hashes.take(behind)]
        found: Indexes = np.where(self._hashes.take(places) == hashes, self._values.take(places), np.int64(-1))
        return found
