"""What a model says about a report, as objects and as output columns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from classifier.fields import FIELDS

if TYPE_CHECKING:
    import pandas

COLUMNS = (
    *(f"{field}_{part}" for field in FIELDS for part in ("code", "name", "confidence", "guess")),
    *("failure", "needs_review", "review_reason", "component_also", "measure_also", "failure_also"),
)
_TRUTH = {True: "true", False: "false", None: ""}


@dataclass(slots=True)
class Label:
    """One field's answer."""

    code: str
    """The deepest code that the model is sure of. Otherwise the catch-all, or empty in a tree without one."""
    name: str
    confidence: float
    """The probability that `code` is the true code or an ancestor of it."""
    guess: str
    """The likeliest exact code."""


@dataclass(slots=True)
class Also:
    """A further component in the same report, with the work of its own clause."""

    component: Label
    measure: Label
    failure: bool | None


@dataclass(slots=True)
class Result:
    id: str | None
    component: Label
    maintenance_type: Label
    measure: Label
    failure: bool | None
    """Whether something was replaced in corrective maintenance. Null when the model cannot tell."""
    needs_review: bool
    review_reason: str | None
    also: list[Also]

    def cells(self) -> list[str | float | bool | None]:
        """The values of the output columns."""
        cells: list[str | float | bool | None] = []
        for label in (self.component, self.maintenance_type, self.measure):
            cells += (label.code, label.name, label.confidence, label.guess)
        return [
            *cells,
            self.failure,
            self.needs_review,
            self.review_reason,
            ";".join(other.component.code for other in self.also),
            ";".join(other.measure.code for other in self.also),
            ";".join(_TRUTH[other.failure] for other in self.also),
        ]


class Results(list[Result]):
    """One result a report, in the reports' order."""

    def to_frame(self) -> "pandas.DataFrame":
        """A data frame with the columns that `windlabel label` adds."""
        import pandas

        frame = pandas.DataFrame([result.cells() for result in self], columns=list(COLUMNS))
        return frame.astype({"failure": "boolean", "needs_review": bool})
