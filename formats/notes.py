"""Wording for what a reader assumed or skipped."""

from collections import Counter, defaultdict
from collections.abc import Sequence

_ROWS_NAMED = 5


def listing(items: Sequence[object], limit: int = _ROWS_NAMED, total: int | None = None) -> str:
    """As in a sentence: "a, b and c", or "a, b and 7 more"."""
    words = [str(item) for item in items[:limit]]
    if more := (total or len(items)) - len(words):
        words.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def name_rows(numbers: Sequence[int], total: int | None = None) -> str:
    return f"{'row' if (total or len(numbers)) == 1 else 'rows'} {listing(numbers, total=total)}"


class Tally:
    """Rows by what happened to them, so that a million short rows make one note."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: defaultdict[str, list[int]] = defaultdict(list)

    def add(self, event: str, number: int) -> None:
        self._counts[event] += 1
        if self._counts[event] <= _ROWS_NAMED:
            self._first[event].append(number)

    def notes(self, name: str) -> list[str]:
        return [f"{name}, {name_rows(self._first[event], count)}: {event}" for event, count in self._counts.items()]
