"""A loaded model: reports in, codes or a request for review out. The command line, Python and HTTP all end here."""

from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path

from classifier.cues import Cues
from classifier.failure import is_failure
from classifier.field_model import FieldModel
from classifier.fields import COMPONENT, FAILURE, FIELDS, MAINTENANCE_TYPE, MEASURE, check_field
from classifier.manifest import read_manifest
from classifier.results import Also, Label, Result, Results
from classifier.review import FAILURE_UNKNOWN, MAX_TEXT, TOO_LONG, unsure_reason
from classifier.several import CLOSING_MEASURES, Clause, Mention, find_mentions
from classifier.tree import Code
from classifier.words import Words, split_words
from formats.errors import InputError

Given = Mapping[str, Code]
"""What the user already knows of one report, by field."""

_BATCH = 1000
_MOST_CLAUSES = 100


class Classifier:
    """Safe to share between threads."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = read_manifest(folder)
        self.id = self.manifest.id
        self.fields = {name: FieldModel(folder / name, self.manifest.fields[name]) for name in FIELDS}
        self.cues = Cues(self.manifest.cues)

    def classify(
        self,
        texts: Sequence[str],
        ids: Sequence[str | None] | None = None,
        review: Sequence[str] = (),
        given: Sequence[Given] | None = None,
    ) -> Results:
        """`review` names the fields besides the component that have to be sure for a report to be accepted."""
        checked = list(dict.fromkeys([COMPONENT, *(check_field(name, (*FIELDS, FAILURE)) for name in review)]))
        results = Results()
        for start in range(0, len(texts), _BATCH):
            batch = slice(start, start + _BATCH)
            results += self._classify(texts[batch], checked, given[batch] if given else None)
        for result, report_id in zip(results, ids or (), strict=False):
            result.id = report_id
        return results

    def resolve(self, field: str, written: str) -> Code:
        """The code of this model's tree that a person means."""
        if (code := self.fields[check_field(field)].tree.resolve(written)) is None:
            raise InputError(f'"{written}" is not a code of {field}. Use one from the model\'s label map.')
        return code

    def _classify(self, whole: Sequence[str], review: list[str], given: Sequence[Given] | None) -> list[Result]:
        texts = [text[:MAX_TEXT] for text in whole]
        words = list(map(split_words, texts))
        results = [
            Result(None, component, occasion, measure, is_failure(occasion.code, measure.code), False, None, [])
            for component, occasion, measure in self._label(texts, words)
        ]
        further = self._split(texts, results) if self.fields[COMPONENT].spec.reads_clauses else {}
        for row, known in enumerate(given or ()):
            if known:
                self._override(results[row], known, further.get(row, []))
        for result, text, split in zip(results, whole, words, strict=True):
            reason = TOO_LONG if len(text) > MAX_TEXT else self._reason(result, split, review)
            result.needs_review, result.review_reason = reason is not None, reason
        return results

    def _label(self, texts: Sequence[str], words: Sequence[Words]) -> list[tuple[Label, Label, Label]]:
        marked = list(map(self.cues.mark, texts, words))
        return list(
            zip(
                self.fields[COMPONENT].label(texts, words),
                self.fields[MAINTENANCE_TYPE].label(texts, marked),
                self.fields[MEASURE].label(texts, marked),
                strict=True,
            )
        )

    def _reason(self, result: Result, words: Words, review: list[str]) -> str | None:
        for name in review:
            if name == FAILURE:
                if result.failure is None:
                    return FAILURE_UNKNOWN
            elif not self.fields[name].is_sure(label := getattr(result, name)):
                return unsure_reason(name, self.fields[name], label, words)
        return None

    def _split(self, texts: Sequence[str], results: list[Result]) -> dict[int, list[Label]]:
        """Gives each component of a report the work of its own clauses. Returns the further ones' maintenance types."""
        several = self._mentions(texts)
        parts = [mention.text for mentions in several.values() for mention in mentions]
        labels = iter(self._label(parts, list(map(split_words, parts))) if parts else ())
        further = {}
        for row, mentions in several.items():
            found = [
                (Also(mention.component, measure, is_failure(occasion.code, measure.code)), occasion)
                for mention, (_, occasion, measure) in zip(mentions, islice(labels, len(mentions)), strict=True)
            ]
            result = results[row]
            found.sort(key=lambda entry: self._rank(entry[0], results[row].component))
            first, result.maintenance_type = found[0]
            result.component, result.measure, result.failure = first.component, first.measure, first.failure
            result.also, further[row] = [also for also, _ in found[1:]], [occasion for _, occasion in found[1:]]
        return further

    def _rank(self, also: Also, whole: Label) -> tuple[bool, bool]:
        """First the component that the user's labellers would have picked, then a failure before a mere check."""
        model = self.fields[COMPONENT]
        picked = model.tree.subsystem(also.component.code) == model.tree.subsystem(whole.code)
        return model.spec.from_starter or not picked, not also.failure

    def _mentions(self, texts: Sequence[str]) -> dict[int, list[Mention]]:
        """By row, for the reports that name more than one component."""
        cut = {row: cuts[:_MOST_CLAUSES] for row, cuts in enumerate(map(self.cues.clauses, texts)) if len(cuts) > 1}
        parts = [clause for cuts in cut.values() for clause in cuts]
        labels = iter(self._label(parts, list(map(split_words, parts))) if parts else ())
        has_measure, has_occasion = self.fields[MEASURE].is_sure, self.fields[MAINTENANCE_TYPE].is_sure
        several = {}
        for row, cuts in cut.items():
            clauses = [
                Clause(text, component, has_measure(measure), has_occasion(occasion), measure.code in CLOSING_MEASURES)
                for text, (component, occasion, measure) in zip(cuts, labels, strict=False)
            ]
            if len(mentions := find_mentions(self.fields[COMPONENT].tree, clauses)) > 1:
                several[row] = mentions
        return several

    def _override(self, result: Result, known: Given, occasions: list[Label]) -> None:
        for name, code in known.items():
            setattr(result, name, self.fields[name].given(code))
        result.failure = is_failure(result.maintenance_type.code, result.measure.code)
        for also, occasion in zip(result.also, occasions, strict=True):
            also.failure = is_failure(known.get(MAINTENANCE_TYPE, occasion.code), also.measure.code)
        if COMPONENT in known:
            subsystem = self.fields[COMPONENT].tree.subsystem
            result.also = [
                also for also in result.also if subsystem(also.component.code) != subsystem(known[COMPONENT])
            ]
