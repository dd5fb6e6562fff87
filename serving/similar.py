"""How reports like this one were decided."""

from collections import Counter
from collections.abc import Sequence
from math import log, sqrt

from classifier.words import split_words

_SHOWN, _LEAST_LIKENESS = 3, 0.2
# Cutting words short is a rough stemmer, but one that works in every language.
_STEM = 6


def most_similar(text: str, decided: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """Of texts with their codes, the few that share most of their rarer words with this one."""
    own, *others = ({word[:_STEM] for word in split_words(each)} for each in (text, *(other for other, _ in decided)))
    counts = Counter(stem for stems in (own, *others) for stem in stems)
    weights = {stem: log(1 + (len(others) + 1) / count) ** 2 for stem, count in counts.items()}

    def mass(stems: set[str]) -> float:
        return sum(map(weights.__getitem__, stems))

    scored = [
        (mass(own & stems) / sqrt(mass(own) * mass(stems)), entry)
        for entry, stems in zip(decided, others, strict=True)
        if not own.isdisjoint(stems)
    ]
    return [entry for likeness, entry in sorted(scored, reverse=True)[:_SHOWN] if likeness >= _LEAST_LIKENESS]
