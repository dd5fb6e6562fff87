"""Text to words. Training and serving both split here, so they cannot disagree.

Stored models depend on these rules: a change needs a new model format version.
"""

import re
import unicodedata

Words = list[str]

# Marks a word whose work was not done. No split word can hold it.
DENIED = "¬"
# Character n-grams are read from this many characters of a word, which is more than any real compound has.
LONGEST_WORD = 48
GRAM_LENGTHS = (3, 4, 5)

_ASCII = bytes(ord(chr(n).lower()) if n < 128 and chr(n).isalnum() else 32 for n in range(256))
_ACCENTS = re.compile("[\u0300-\u036f\u00ad\u200b-\u200d\ufeff]")
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d"})
_WORD = re.compile(r"[^\W_]+")
_DIGITS = str.maketrans("123456789", "000000000")


def fold(text: str) -> str:
    """Lower case, without accents."""
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_LETTERS)


def split_words(text: str) -> Words:
    if text.isascii():
        return text.encode().translate(_ASCII).decode().split()
    return _WORD.findall(fold(text))


def text_key(text: str) -> str:
    """The same for texts that differ only in case, accents, spacing or punctuation."""
    return " ".join(split_words(text))


def zero_digits(text: str) -> str:
    return text.translate(_DIGITS)


def character_grams(word: str) -> list[str]:
    """A word's 3- to 5-grams, digits as 0. A denied word has none, or it would still read as done."""
    if word[0] == DENIED:
        return []
    padded = f" {zero_digits(word[:LONGEST_WORD])} "
    return [padded[start : start + length] for length in GRAM_LENGTHS for start in range(len(padded) - length + 1)]
