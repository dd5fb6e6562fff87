"""Guess the code page of text that is not Unicode."""

import re
from itertools import pairwise

_WESTERN = ["äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ", "áàâãçéêíóôõú", "æøåé", "åäöé", "àèéìòù", "éëïöüè"]
# A report has few accented letters, too few for statistics: charset-normalizer mixes up the Latin pages on them.
# But in the right page, each word's accents come from one alphabet. The earlier page wins a tie.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1254": ["çğıİöşüâ"],
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
    "cp1257": ["ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"],
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SIGNS = "°±µ²³×÷€£§©®™«»„“”‚‘’´–—…•·¼½¾ºª¿¡\xa0\xad"
_SIGN_INSIDE_WORD = re.compile(r"[^\W\d][°±²³÷€£§©®™«»„“”‚‘•¼½¾ºª¿¡]+[a-z]|^…[a-z]")


def guess_code_page(sample: bytes) -> str:
    """cp1252 wherever that is plausible, since most exports come from Western Windows."""
    words = [word for word in dict.fromkeys(_WORD.findall(sample)) if not word.isascii()][:1000]

    def fit(page: str) -> float:
        return sum(_is_word(word.decode(page, "replace"), _ALPHABETS[page]) for word in words) / max(len(words), 1)

    if fit("cp1252") >= 0.9:
        return "cp1252"
    best = max(_ALPHABETS, key=fit)
    if fit(best) >= 0.7:
        return best

    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    # One odd byte is damage, not another script.
    match = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best() if re.search(rb"[\x80-\xff]{3}", sample) else None
    return match.encoding if match else "cp1252"


def _is_word(word: str, alphabets: list[str]) -> bool:
    accents = [character for character in word if not character.isascii() and character not in _SIGNS]
    if _SIGN_INSIDE_WORD.search(word) or (len(accents) == len(word) > 2):
        return False
    if any(before.islower() and after.isupper() and after in accents for before, after in pairwise(word)):
        return False
    return any(all(letter in alphabet or letter.lower() in alphabet for letter in accents) for alphabet in alphabets)
