"""Composes the starter model's training reports from one language's terms."""

import random
from collections.abc import Iterator, Sequence

from classifier.failure import CORRECTIVE, REPLACEMENT
from classifier.terms import Language
from classifier.tree import Code
from classifier.words import text_key

Report = tuple[str, str]
"""A text, and the term that it was built round."""

PREVENTIVE, PREDETERMINED, NO_TYPE = "02-08-02", "02-08-02-01", "02-08-97"
INSPECTION, NO_MEASURE = "02-09-01", "02-09-97"
# Of two measures in one report the earlier one here is its code: "replaced and tested" is a replacement.
_RANKED = ["09-01", "13", "06", "12", "11", "10", "09-02", "09-03", "09-06", "09", "09-05", "09-04"]
_ROUTINE = ["08", "07", "03", "02", "01", "04", "05", "14"]
_ORDER = [f"02-09-{group}" for group in _RANKED + _ROUTINE]
# The occasion that a measure implies when the text gives none.
_IMPLIED = {f"02-09-{group}": PREVENTIVE for group in ("01", "02", "03", "04", "05", "09-05")} | {
    f"02-09-{group}": CORRECTIVE for group in ("07", "08", "09", "09-01", "10")
}
_COMPOUNDING, _HEAD_FIRST = {"de", "da", "nl"}, {"fr", "es", "pt"}
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue"})


class Composer:
    def __init__(self, name: str, language: Language) -> None:
        self._name, self._language = name, language
        self._random = random.Random(name)
        self._actions = [term for terms in language.measure.values() for term in terms]
        self._action_words = {text_key(action) for action in self._actions}
        # "Workplace cleaned" as filler, or "greasing" as a part, would teach that these words name no work.
        neutral = {
            kind: [
                term for term in getattr(language.words, kind) if self._action_words.isdisjoint(text_key(term).split())
            ]
            for kind in ("filler", "everyday")
        }
        self._words = language.words.model_copy(update=neutral)
        self._named = [term for terms in language.component.values() for term in terms]
        head = 0 if name in _HEAD_FIRST else -1
        self._things = [term for term in self._named if text_key(term).split()[head] not in self._action_words]
        self._fault_words = {text_key(fault) for fault in self._words.faults}
        self._consumables = tuple(text_key(term) for term in self._words.consumables)

    def component_reports(self) -> Iterator[tuple[Report, Code]]:
        for code, terms in self._language.component.items():
            for term in terms:
                yield (term, term), code
                # One-word terms are the ones that reports combine most freely.
                for _ in range(1 if " " in term else 3):
                    yield (self._in_context(self._as_typed(term)), term), code
        words = self._words
        named = {text_key(term) for term in self._named}
        for term in words.parts + words.consumables + words.faults + words.filler + words.all_clear + self._actions:
            if text_key(term) not in named:
                yield (self._in_context(term) if self._chance(0.7) else term, term), "G"
        for report in self._off_topic():
            yield report, "G"

    def work_reports(self) -> Iterator[tuple[Report, Code, Code]]:
        """With the maintenance type, then the measure."""
        language, words = self._language, self._words
        for measure, terms in language.measure.items():
            for place, term in enumerate(terms):
                yield (term, term), self._occasion(measure, "", False, False), measure
                # Lists start with their commonest terms.
                for _ in range((4 if place >= 12 else 8) * (3 if measure == REPLACEMENT else 1)):
                    yield self._work(term, measure, term)
                for _ in range((20 if place < 25 else 6) if measure == REPLACEMENT else 1):
                    yield self._not_done(term)
        for occasion, terms in language.maintenance_type.items():
            for term in terms:
                for measure in (REPLACEMENT, REPLACEMENT, REPLACEMENT, self._pick(_ORDER), self._pick(_ORDER)):
                    yield self._work(self._pick(language.measure[measure]), measure, term, (occasion, term))
        for term in words.consumables * 6:
            yield self._work(self._pick(language.measure[REPLACEMENT]), REPLACEMENT, term, thing=term)
        worn = [thing for thing in self._things if self._is_consumable(thing) and not self._is_fault(thing)]
        for term in words.consumables + worn * 2:
            for action in self._random.sample(language.measure[REPLACEMENT][:25], 3):
                yield (f"{term} {action}", term), PREVENTIVE, REPLACEMENT
        for term in (self._things + words.parts)[::2]:
            if not self._is_consumable(term):
                yield (
                    (self._phrase(term, self._pick(language.measure[REPLACEMENT][:25])), term),
                    CORRECTIVE,
                    REPLACEMENT,
                )
        for term in words.faults * 3:
            yield (
                (self._join(self._phrase(self._thing(), self._as_typed(term)), self._filler()), term),
                CORRECTIVE,
                NO_MEASURE,
            )
        # "Brake not released" is a fault. Only a denied measure shows that someone looked.
        for term in words.everyday[::3] + words.parts:
            text = f"{self._thing()} {self._pick(language.cues.negations[:4])} {term}"
            yield (text, term), CORRECTIVE, NO_MEASURE
        for term in words.all_clear * 2:
            yield (self._phrase(self._pick(words.parts), term), term), PREVENTIVE, INSPECTION
        for term in self._things + words.parts + words.consumables + words.filler:
            yield (self._join(term, self._filler()), term), CORRECTIVE if self._is_fault(term) else NO_TYPE, NO_MEASURE
        for report in self._off_topic():
            yield report, NO_TYPE, NO_MEASURE

    def _work(
        self, action: str, measure: Code, group: str, given: tuple[Code, str] = ("", ""), thing: str = ""
    ) -> tuple[Report, Code, Code]:
        language, words = self._language, self._words
        thing = thing or (self._pick(words.consumables) if self._chance(0.1) else self._thing())
        if self._chance(0.25):
            thing = self._phrase(self._pick(self._things), thing, ordered=True)
        if not given[0] and self._chance(0.2):
            # "Filter changed at service": the visit is the occasion, and the change is the measure.
            visits = language.measure["02-09-05"][:15] if measure != "02-09-14" else []
            given = (PREDETERMINED, self._pick(language.maintenance_type[PREDETERMINED] + visits * 2))
        fault = self._pick(words.faults) if self._chance(0.5 if given[0] == PREDETERMINED else 0.3) else ""
        clauses = [self._phrase(thing, self._as_typed(action)), fault, given[1], self._filler()]
        lesser = _ORDER[_ORDER.index(measure) + 1 :] if measure in _ORDER else []
        for _ in range(2):
            if lesser and self._chance(0.5 if measure == REPLACEMENT else 0.2):
                minor = self._pick(lesser if self._chance(0.6) else lesser[-len(_ROUTINE) :])
                # Whether a service visit or a reset came with the work bears on its type, which would blur the label.
                if given[0] or fault or minor not in ("02-09-05", "02-09-07", "02-09-08", "02-09-09", "02-09-10"):
                    clauses.append(self._pick(language.measure[minor][:20]))
        if self._chance(0.2):
            clauses.append(self._pick(words.all_clear))
        if self._chance(0.1):
            clauses.append(self._denied(self._pick(language.measure[REPLACEMENT])))
        occasion = self._occasion(measure, given[0], bool(fault) or self._is_fault(thing), self._is_consumable(thing))
        return (self._join(*clauses), group), occasion, measure

    def _not_done(self, action: str) -> tuple[Report, Code, Code]:
        """Work that is denied or only advised has, at most, been looked at."""
        thing, fault = self._thing(), self._pick(self._words.faults) if self._chance(0.3) else ""
        text = self._join(self._denied(action, thing), fault, self._filler())
        return (text, action), CORRECTIVE if fault else NO_TYPE, INSPECTION

    def _denied(self, action: str, thing: str = "") -> str:
        cues = self._language.cues
        return self._pick(
            [
                f"{thing} {self._pick(cues.negations[:4])} {action}",
                f"{self._pick(cues.pending_before)} {action} {thing}",
                f"{action} {thing} {self._pick(cues.pending_after)}",
            ]
        )

    @staticmethod
    def _occasion(measure: Code, given: Code, fault: bool, consumable: bool) -> Code:
        if given:
            # A broken part is a failure even if it is found and replaced at the annual service.
            return CORRECTIVE if given == PREDETERMINED and fault and _IMPLIED.get(measure) != PREVENTIVE else given
        if fault:
            return CORRECTIVE
        return PREVENTIVE if consumable and measure != "02-09-09" else _IMPLIED.get(measure, NO_TYPE)

    def _is_fault(self, term: str) -> bool:
        words = text_key(term).split()
        if self._name in _COMPOUNDING:
            return any(word[n:] in self._fault_words for word in words for n in range(max(1, len(word) - 4)))
        return not self._fault_words.isdisjoint(words)

    def _is_consumable(self, term: str) -> bool:
        """By its head noun: an oil filter is one, and a filter pump is not."""
        key = text_key(term)
        if self._name in _HEAD_FIRST:
            return f"{key} ".startswith(tuple(f"{known} " for known in self._consumables))
        gap = "" if self._name in _COMPOUNDING else " "
        return f" {key}".endswith(tuple(gap + known for known in self._consumables))

    def _in_context(self, term: str) -> str:
        words = self._words
        if self._chance(0.4):
            term = self._phrase(term, self._pick(words.parts + words.consumables), ordered=True)
        for choices, chance in ((words.faults, 0.5), (self._actions, 0.5)):
            if self._chance(chance):
                term = self._phrase(term, self._pick(choices))
        return self._join(term, self._filler(), self._filler(), self._pick(self._actions) if self._chance(0.2) else "")

    def _off_topic(self) -> Iterator[Report]:
        words = self._words
        for term in words.everyday:
            others = [self._pick(words.everyday + words.links * 10) for _ in range(self._random.randrange(4))]
            yield " ".join([term, *others]), term
        for _ in range(60):
            noise = "".join(self._random.choices("abcdefghijklmnopqrstuvwxyz0123456789   ", k=12))
            yield noise, noise

    def _phrase(self, thing: str, other: str, ordered: bool = False) -> str:
        """With `ordered`, `other` is the head noun: generator fan, ventilateur du générateur, Generatorlüfter."""
        if self._name in _COMPOUNDING and " " not in other and self._chance(0.25):
            return thing + other.lower()
        if self._name in _HEAD_FIRST if ordered else self._chance(0.5):
            return f"{other} {self._pick(self._words.links) if self._chance(0.4) else ''} {thing}"
        return f"{thing} {other}"

    def _as_typed(self, term: str) -> str:
        if self._chance(0.3):
            term = term.translate(_SPELT_OUT)
        if len(term) > 5 and self._chance(0.15):
            n = self._random.randrange(1, len(term) - 2)
            dropped, doubled, swapped = term[n + 1], term[n] * 2 + term[n + 1], term[n + 1] + term[n]
            term = term[:n] + self._pick([dropped, doubled, swapped]) + term[n + 2 :]
        return term

    def _thing(self) -> str:
        return self._pick(self._things if self._chance(0.7) else self._words.parts)

    def _filler(self) -> str:
        number = f"{self._random.randrange(10 ** self._random.randint(1, 4))}"
        return self._pick([self._pick(self._words.filler), self._pick(self._words.everyday), number, "", "", ""])

    def _join(self, *clauses: str) -> str:
        filled = [clause for clause in clauses if clause]
        self._random.shuffle(filled)
        return ", ".join(filled)

    def _pick(self, choices: Sequence[str]) -> str:
        return self._random.choice(choices)

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability
