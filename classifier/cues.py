"""Clauses, and the cues that say that work was not done: "no replacement needed", "recommend replacing"."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, count

from pydantic import BaseModel

from classifier.batch import Batch, batches
from classifier.fields import COMPONENT
from classifier.words import DENIED, Words, split_words

# It opens with one set of characters, which lets the engine skip ahead.
_BREAK = re.compile(
    r"""[;!?\n\r•,.–/+-] (?:
        (?<=[;!?\n\r•])
      | (?<=,)(?!\d) | (?<=\D,)                      # not a decimal comma
      | (?<=\.)\s+(?![a-z\d]) | (?<=[a-z]{5}\.)\s    # not an abbreviation's full stop
      | (?<=\s[-–/+])\s
    )""",
    re.VERBOSE,
)


class CueLists(BaseModel):
    """Described in label_maps/terms/README.md."""

    negations: list[str] = []
    skipped: list[str] = []
    needs: list[str] = []
    pending_before: list[str] = []
    pending_after: list[str] = []
    harmless: list[str] = []
    conjunctions: list[str] = []


class Cues:
    def __init__(self, lists: CueLists) -> None:
        self.lists = lists
        self._skipped, self._needs, self._conjunctions = (
            {word for phrase in phrases if len(words := split_words(phrase)) == 1 for word in words}
            for phrases in (lists.skipped, lists.needs, lists.conjunctions)
        )
        self._kinds: dict[tuple[str, ...], set[str]] = {}
        for kind in ("negations", "pending_before", "pending_after", "harmless"):
            for phrase in filter(None, map(split_words, getattr(lists, kind))):
                self._kinds.setdefault(tuple(phrase), set()).add(kind)
        self._lengths: dict[str, list[int]] = {}
        for cue in sorted(self._kinds, key=len, reverse=True):
            if len(cue) not in (lengths := self._lengths.setdefault(cue[0], [])):
                lengths.append(len(cue))
        # Most texts have no cue. One word of each, the longest and so the rarest, tells that quickly.
        active = [cue for cue, kinds in self._kinds.items() if "harmless" not in kinds]
        self._anchors = {max(reversed(cue), key=len) for cue in active}

    def clauses(self, text: str) -> list[str]:
        """The text cut at punctuation and conjunctions. A conjunction ends the clause before it."""
        clauses = []
        for stretch in _BREAK.split(text.replace(" & ", " and ")):
            start = 0
            for token in re.finditer(r"\S+", stretch):
                # In "phase E" or "blade A" a lone capital is a name, though it is a conjunction somewhere.
                if token[0].lower() in self._conjunctions and not (len(token[0]) == 1 and token[0].isupper()):
                    clauses.append(stretch[start : token.start()])
                    start = token.end()
            clauses.append(stretch[start:])
        return [clause.strip() for clause in clauses if split_words(clause)]

    def words(self, field: str, texts: Sequence[str]) -> list[Words]:
        """The words that a field's model reads. A component is the same whether or not the work was done."""
        words = list(map(split_words, texts))
        return words if field == COMPONENT else list(map(self.mark, texts, words))

    def batches(self, field: str, texts: Sequence[str]) -> Iterator[Batch]:
        return (Batch(texts[part], self.words(field, texts[part])) for part in batches(texts))

    def mark(self, text: str, words: Words) -> Words:
        """The text's words, with those of work that was denied, put off or only advised marked as such."""
        if self._anchors.isdisjoint(words) or not any(self._find(words)):
            return words
        marked: Words = []
        for stretch in map(split_words, _BREAK.split(text)):
            marked += stretch if self._anchors.isdisjoint(stretch) else self._mark_stretch(stretch)
        return marked

    def _mark_stretch(self, words: Words) -> Words:
        denied: set[int] = set()
        for start, end, kinds in self._find(words):
            if "harmless" in kinds:
                continue
            if "pending_before" in kinds:
                denied.update(range(start, len(words)))
            # A cue such as "recommended" works both ways, and then looks back only if nothing follows it.
            if "pending_after" in kinds and ("pending_before" not in kinds or self._next(words, end) == len(words)):
                opening = max((n + 1 for n in range(start) if words[n] in self._conjunctions), default=0)
                denied.update(range(opening, end))
            if "negations" in kinds:
                target = self._next(words, end)
                need = next((n for n in range(target, min(target + 6, len(words))) if words[n] in self._needs), target)
                denied.update(range(target, need + 1))
        return [DENIED + word if n in denied else word for n, word in enumerate(words)] if denied else words

    def _next(self, words: Words, position: int) -> int:
        while position < len(words) and words[position] in self._skipped:
            position += 1
        return position

    def _find(self, words: Words) -> Iterator[tuple[int, int, set[str]]]:
        """The cues from left to right, the longest at each place."""
        end = 0
        for start in compress(count(), map(self._lengths.__contains__, words)):
            if start < end:
                continue
            for length in self._lengths[words[start]]:
                if start + length <= len(words) and (kinds := self._kinds.get(tuple(words[start : start + length]))):
                    end = start + length
                    yield start, end, kinds
                    break
