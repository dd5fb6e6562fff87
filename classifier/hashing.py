"""64-bit hashes of words, pairs and character n-grams, and a table that finds many at once. None is ever stored."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from classifier.words import GRAM_LENGTHS

Indexes = NDArray[np.int64]
Hashes = NDArray[np.uint64]

# Odd, so multiplying by it loses nothing, and it spreads small numbers over the high bits.
_MULTIPLIER = np.array(0x9E3779B97F4A7C15, np.uint64)
_MISSING = np.array(-1, np.int64)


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
    """A perfect hash: each bucket has a multiplier that sends its hashes to slots of their own, so nothing is probed.

    Unlike a dict's, the cache misses of a whole batch overlap, which makes it several times quicker.
    """

    def __init__(self, hashes: Hashes, values: Indexes) -> None:
        """`values` are distinct row numbers."""
        # Half of the slots or more stay free, so a few rounds place every bucket.
        bits = (2 * len(hashes) + 4).bit_length()
        self._slot_shift, self._bucket_shift = np.array(64 - bits, np.uint64), np.array(65 - bits, np.uint64)
        self._multipliers = np.zeros(1 << (bits - 1), np.uint64)
        self._values = np.full(1 << bits, -1, np.int32)
        self._hashes = np.zeros(values.max(initial=0) + 1, np.uint64)
        self._hashes[values] = hashes
        # Two equal hashes could never be parted.
        hashes, first = np.unique(hashes, return_index=True)
        values, random = values[first], np.random.default_rng(0)
        while len(hashes):
            buckets = self._buckets(hashes)
            self._multipliers[buckets] = random.integers(2**63, dtype=np.uint64) * np.uint64(2) + np.uint64(1)
            slots = self._slots(hashes)
            free = self._values[slots] < 0
            self._values[slots[free]] = values[free]
            # A bucket with a hash that lost its slot gives up the others, and tries again.
            won = self._values[slots] == values
            again = np.isin(buckets, buckets[~won])
            self._values[slots[won & again]] = -1
            hashes, values = hashes[again], values[again]

    def find(self, hashes: Hashes) -> Indexes:
        """Each one's value, or -1."""
        values = self._values.take(self._slots(hashes)).astype(np.int64)
        found: Indexes = np.where(self._hashes.take(values) == hashes, values, _MISSING)
        return found

    def _buckets(self, hashes: Hashes) -> Indexes:
        return (hashes >> self._bucket_shift).view(np.int64)

    def _slots(self, hashes: Hashes) -> Indexes:
        return ((hashes * self._multipliers.take(self._buckets(hashes))) >> self._slot_shift).view(np.int64)
