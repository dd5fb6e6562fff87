"""Why a report goes to a person, in words for that person."""

from classifier.field_model import FieldModel
from classifier.fields import COMPONENT, MAINTENANCE_TYPE, MEASURE
from classifier.results import Label
from classifier.words import Words

MAX_TEXT = 50_000
TOO_LONG = f"The text is longer than {MAX_TEXT:,} characters, and only its start was read."
FAILURE_UNKNOWN = "The text does not say whether a part was replaced because of a fault."
_NOUNS = {COMPONENT: "component", MAINTENANCE_TYPE: "maintenance type", MEASURE: "kind of work"}


def unsure_reason(field: str, model: FieldModel, label: Label, words: Words, recognised: bool) -> str:
    noun = _NOUNS[field]
    if not words:
        return "The report has no text."
    if not recognised:
        return "The text has no words that the model knows."
    if model.spec.threshold is None:
        return f"The model has too few labels to be sure of any {noun} yet."
    if label.guess == model.tree.catch_all:
        return f"The text names no {noun} that the model knows."
    name = model.tree.name(label.guess)
    return f"Not sure of the {noun}. The best guess is {label.guess}{f' ({name})' if name else ''}."
