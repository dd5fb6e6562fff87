"""A loaded model: reports in, codes or a request for review out. The command line, Python and HTTP all end here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from classifier.batch import Batch, batches
from classifier.cues import Cues
from classifier.encoder import ENCODER, Encoder, Encodings
from classifier.failure import CONDITIONS, both, is_within
from classifier.field_model import Estimate, FieldModel
from classifier.fields import COMPONENT, FAILURE, FIELDS, MAINTENANCE_TYPE, MEASURE, check_field
from classifier.manifest import read_manifest
from classifier.results import Also, Label, Result, Results
from classifier.review import FAILURE_UNKNOWN, MAX_TEXT, TOO_LONG, unsure_reason
from classifier.runtime import Matrix
from classifier.several import Clause, Mention, find_mentions
from classifier.tree import Code
from classifier.words import Words, split_words
from formats.html_text import plain_text

Given = Mapping[str, Code]
"""What the user already knows of one report, by field."""

_MOST_CLAUSES = 100


@dataclass(slots=True)
class _Event:
    """One component and the work on it. Most reports tell of one."""

    component: Label
    maintenance_type: Label
    measure: Label
    corrective: bool | None
    replaced: bool | None

    @property
    def failure(self) -> bool | None:
        return both(self.corrective, self.replaced)


class Assessment(NamedTuple):
    result: Result
    worth: float | None
    """From 0 to 1, how much a person's label would teach: most where the two likeliest components are level.

    None while the model cannot promise its precision. It then needs a fair sample, and hard reports alone are none.
    """
    novelty: float
    """The share of its words that the component's model does not know."""


class Classifier:
    """Safe to share between threads."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = read_manifest(folder)
        self.id = self.manifest.id
        self.fields = {name: FieldModel(folder / name, self.manifest.fields[name]) for name in FIELDS}
        self.cues = Cues(self.manifest.cues)
        self.encoder = Encoder(folder / ENCODER) if any(spec.blend for spec in self.manifest.fields.values()) else None

    def classify(
        self,
        texts: Sequence[str],
        ids: Sequence[str | None] | None = None,
        review: Sequence[str] = (),
        given: Sequence[Given] | None = None,
    ) -> Results:
        """`review` names the fields besides the component that have to be sure for a report to be accepted."""
        results = Results()
        for part, _ in self._parts(texts, review, given):
            results += part
        for result, report_id in zip(results, ids or (), strict=False):
            result.id = report_id
        return results

    def assess(self, texts: Sequence[str], review: Sequence[str], given: Sequence[Given]) -> list[Assessment]:
        assessed: list[Assessment] = []
        for results, estimate in self._parts(texts, review, given):
            second, first = np.partition(estimate.probabilities, -2, axis=1)[:, -2:].T
            worth = ((1 - first + second) * estimate.recognised).tolist()
            if self.fields[COMPONENT].spec.threshold is None:
                worth = [None] * len(results)
            assessed += map(Assessment, results, worth, self.fields[COMPONENT].linear.novelty(estimate.batch).tolist())
        return assessed

    def probabilities(self, field: str, texts: Sequence[str]) -> Matrix:
        """Whole texts by the field's codes."""
        parts = [
            self.fields[field]
            .estimate(batch, Encodings(self.encoder, batch.texts) if self.encoder else None)
            .probabilities
            for batch in self.cues.batches(field, [plain_text(text[:MAX_TEXT]) for text in texts])
        ]
        return np.concatenate(parts) if parts else np.zeros((0, len(self.fields[field].codes)))

    def _parts(
        self, texts: Sequence[str], review: Sequence[str], given: Sequence[Given] | None
    ) -> Iterator[tuple[list[Result], Estimate]]:
        checked = list(dict.fromkeys([COMPONENT, *(check_field(name, (*FIELDS, FAILURE)) for name in review)]))
        return (self._classify(texts[part], checked, given[part] if given else ()) for part in batches(texts))

    def _classify(
        self, whole: Sequence[str], review: list[str], given: Sequence[Given]
    ) -> tuple[list[Result], Estimate]:
        texts = [plain_text(text[:MAX_TEXT]) for text in whole]
        words = list(map(split_words, texts))
        estimates = self._estimate(texts, words)
        reports = [[event] for event in self._events(estimates)]
        if self.fields[COMPONENT].spec.reads_clauses:
            self._split(texts, reports)
        for events, known in zip(reports, given, strict=False):
            if known:
                self._override(events, known)
        results = []
        for row, (first, *further) in enumerate(reports):
            reason = TOO_LONG if len(whole[row]) > MAX_TEXT else self._reason(first, review, words[row], estimates, row)
            also = [Also(event.component, event.measure, event.failure) for event in further]
            labels = first.component, first.maintenance_type, first.measure
            results.append(Result(None, *labels, first.failure, reason is not None, reason, also))
        return results, estimates[COMPONENT]

    def _estimate(self, texts: Sequence[str], words: list[Words]) -> dict[str, Estimate]:
        plain = Batch(texts, words)
        work = plain.marked(list(map(self.cues.mark, texts, words)))
        encodings = Encodings(self.encoder, texts) if self.encoder else None
        return {
            name: model.estimate(plain if name == COMPONENT else work, encodings) for name, model in self.fields.items()
        }

    def _events(self, estimates: dict[str, Estimate]) -> list[_Event]:
        labels = [model.labels(estimates[name]) for name, model in self.fields.items()]
        conditions = [self.fields[name].conditions(estimates[name]) for name in CONDITIONS]
        return list(map(_Event, *labels, *conditions))

    def _reason(
        self, event: _Event, review: list[str], words: Words, estimates: dict[str, Estimate], row: int
    ) -> str | None:
        for name in review:
            if name == FAILURE:
                if event.failure is None:
                    return FAILURE_UNKNOWN
            elif not self.fields[name].is_sure(label := getattr(event, name)):
                return unsure_reason(name, self.fields[name], label, words, estimates[name].recognised[row])
        return None

    def _split(self, texts: Sequence[str], reports: list[list[_Event]]) -> None:
        """Gives each component of a report the work of its own clauses."""
        found = self._mentions(texts)
        for row, mentions in found.items():
            if len(mentions) == 1 and reports[row][0].replaced and mentions[0].was_only_inspected:
                reports[row][0].replaced = None
        several = {row: mentions for row, mentions in found.items() if len(mentions) > 1}
        if not (parts := [mention.text for mentions in several.values() for mention in mentions]):
            return
        work = iter(self._events(self._estimate(parts, list(map(split_words, parts)))))
        for row, mentions in several.items():
            events = [replace(next(work), component=mention.component) for mention in mentions]
            reports[row] = sorted(events, key=partial(self._rank, whole=reports[row][0].component))

    def _rank(self, event: _Event, whole: Label) -> tuple[bool, bool]:
        """First the component that the user's labellers would have picked, then a failure before a mere check."""
        model = self.fields[COMPONENT]
        picked = model.tree.subsystem(event.component.code) == model.tree.subsystem(whole.code)
        return model.spec.from_starter or not picked, not event.failure

    def _mentions(self, texts: Sequence[str]) -> dict[int, list[Mention]]:
        """By row, for the reports that have more than one clause."""
        cut = {row: cuts[:_MOST_CLAUSES] for row, cuts in enumerate(map(self.cues.clauses, texts)) if len(cuts) > 1}
        if not (parts := [clause for cuts in cut.values() for clause in cuts]):
            return {}
        estimates = self._estimate(parts, list(map(split_words, parts)))
        model = self.fields[COMPONENT]
        sureness = model.backoff.totals(estimates[COMPONENT].probabilities).max(axis=1).tolist()
        clauses = map(self._clause, parts, self._events(estimates), sureness)
        return {row: find_mentions(model.tree, list(islice(clauses, len(cuts)))) for row, cuts in cut.items()}

    def _clause(self, text: str, event: _Event, sureness: float) -> Clause:
        return Clause(
            text,
            event.component,
            sureness,
            has_measure=self.fields[MEASURE].is_sure(event.measure),
            has_occasion=self.fields[MAINTENANCE_TYPE].is_sure(event.maintenance_type),
            measure=event.measure.code,
        )

    def _override(self, events: list[_Event], known: Given) -> None:
        if COMPONENT in known:
            # The given component takes the work of its own clause.
            tree = self.fields[COMPONENT].tree
            tree = tree if known[COMPONENT] in tree else tree.extended([known[COMPONENT]])
            events.sort(key=lambda event: tree.subsystem(event.component.code) != tree.subsystem(known[COMPONENT]))
        for name, code in known.items():
            # The type is the whole visit's.
            for event in events if name == MAINTENANCE_TYPE else events[:1]:
                setattr(event, name, self.fields[name].given(code))
                if name == MAINTENANCE_TYPE:
                    event.corrective = is_within(code, CONDITIONS[name])
                elif name == MEASURE:
                    event.replaced = is_within(code, CONDITIONS[name])
