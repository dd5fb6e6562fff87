"""Several components in one report, each with the work of its own clause."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from classifier.failure import REPLACEMENT
from classifier.results import Label
from classifier.tree import Code, CodeTree

# A clause has less context than a report, and a wrong further component is a failure that never happened.
_SURE_OF_CLAUSE = 0.9
# A test run or a restart ends most visits, and is no work on a further component.
_CLOSING = ("02-09-04", "02-09-08")
_INSPECTION = "02-09-01"


@dataclass
class Clause:
    text: str
    component: Label
    sureness: float
    """The probability of its likeliest subsystem."""
    has_measure: bool
    has_occasion: bool
    """Whether it names a fault or a schedule, from which the maintenance type follows."""
    measure: Code


@dataclass
class Mention:
    """A component, and the clauses that are about it."""

    component: Label
    clauses: list[Clause] = field(default_factory=list)

    @property
    def text(self) -> str:
        return ", ".join(clause.text for clause in self.clauses)

    @property
    def is_bare(self) -> bool:
        return not any(clause.has_measure or clause.has_occasion for clause in self.clauses)

    @property
    def was_only_inspected(self) -> bool:
        """As in "Gearbox inspected, no damage. Replaced defective fuse": the fuse may well be another subsystem's."""
        named = [clause for clause in self.clauses if clause.sureness >= _SURE_OF_CLAUSE]
        replacing = [clause for clause in self.clauses if clause.measure == REPLACEMENT]
        # In "inspected and replaced it", the clause is too short to be about anything else.
        return all(clause.measure == _INSPECTION for clause in named) and all(
            len(clause.text.split()) > 2 for clause in replacing
        )


def find_mentions(tree: CodeTree, clauses: Sequence[Clause]) -> list[Mention]:
    """The report's components in order. A clause that names none belongs to the component before it."""
    mentions: list[Mention] = []
    leading: list[Clause] = []
    current = None
    for clause in clauses:
        named = clause.component.code != tree.catch_all and clause.sureness >= _SURE_OF_CLAUSE
        if named and not (mentions and clause.measure in _CLOSING):
            current = next((mention for mention in mentions if _is_same(tree, mention, clause)), None)
            if current is None:
                mentions.append(current := Mention(clause.component))
            elif clause.has_measure or tree.covers(current.component.code, clause.component.code):
                current.component = max(clause.component, current.component, key=lambda label: tree.level(label.code))
        (current.clauses if current else leading).append(clause)
    if len(mentions) > 1:
        _share_work(mentions)
        # An opening "after the storm" is the occasion of all that follows, but opening work is not.
        for number, mention in enumerate(mentions):
            mention.clauses[:0] = [clause for clause in leading if number == 0 or not clause.has_measure]
    return mentions


def _is_same(tree: CodeTree, mention: Mention, clause: Clause) -> bool:
    """Within one subsystem, a symptom and its cure are one event. Two pieces of work are two."""
    known, new = mention.component.code, clause.component.code
    if tree.covers(known, new) or tree.covers(new, known):
        return True
    worked_on = mention.is_bare or any(earlier.has_measure for earlier in mention.clauses)
    symptom = clause.has_occasion and not clause.has_measure
    return tree.subsystem(known) == tree.subsystem(new) and (symptom or not worked_on)


def _share_work(mentions: list[Mention]) -> None:
    """In "replaced yaw motor and anemometer" and "yaw motor and anemometer replaced", one verb serves both."""
    bare = [mention.is_bare for mention in mentions]
    own = [list(mention.clauses) for mention in mentions]
    for number, mention in enumerate(mentions):
        if bare[number] and not all(bare):
            nearest = min((n for n in range(len(mentions)) if not bare[n]), key=lambda n: abs(n - number))
            mention.clauses += own[nearest]
