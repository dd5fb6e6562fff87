"""Part numbers and alarm numbers among a label map's terms. They are matched exactly, never by likeness."""

import re

from classifier.tree import Code, CodeTree
from classifier.words import fold

# Joined by punctuation, 4711-2 and 4711.5 are other numbers than 4711.
_TOKEN = re.compile(r"[^\W_]+(?:(?:[-./_]|(?<=\d)[,:](?=\d))[^\W_]+)*")
_RATING = re.compile(r"\b(?:\d[\d.,]* ?(?:k?v(?:ac|dc)?|[km]?w|hz|bar|mm)|pt ?1000?)\b", re.IGNORECASE)
_WORD_BEFORE_NUMBER = re.compile(r"(?<=[a-z])[-./_](?=\d)")


def is_identifier(term: str) -> bool:
    """`29012345` and `alarm 156` are. `blade 2`, `24 V supply` and `PT100` are ordinary terms."""
    return sum(character.isdigit() for character in _RATING.sub("", term)) >= 2


def _tokens(text: str) -> list[str]:
    # "Nr.4711" and "E-42" are also written "Nr. 4711" and "E 42".
    return _TOKEN.findall(_WORD_BEFORE_NUMBER.sub(" ", fold(text)))


def _key(tokens: list[str]) -> str:
    """Without the spaces round letters, so that `E 42` is `E42` but `1 2` is not `12`."""
    return re.sub(r"(?<=\D) | (?=\D)", "", " ".join(tokens))


class Identifiers:
    def __init__(self, tree: CodeTree) -> None:
        self._codes: dict[str, list[Code]] = {}
        self._longest = 0
        for node in tree.nodes.values():
            for tokens in map(_tokens, filter(is_identifier, node.terms)):
                self._codes.setdefault(_key(tokens), []).append(node.code)
                self._longest = max(self._longest, len(tokens) + 1)

    def __bool__(self) -> bool:
        return bool(self._codes)

    def find(self, text: str) -> list[Code]:
        """The codes whose numbers stand in the text, the longest match at each place."""
        tokens, found, start = _tokens(text), [], 0
        while start < len(tokens):
            for end in range(min(start + self._longest, len(tokens)), start, -1):
                if codes := self._codes.get(_key(tokens[start:end])):
                    found += codes
                    start = end - 1
                    break
            start += 1
        return list(dict.fromkeys(found))
