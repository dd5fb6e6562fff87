"""The model, as Python callers see it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from classifier.fields import check_field
from classifier.model import Classifier
from classifier.results import Results
from training.starter import is_starter, starter_folder
from windlabel._values import as_names, as_texts


def open_classifier(path: str | os.PathLike[str] | None) -> Classifier:
    return Classifier(starter_folder() if path is None or is_starter(path) else Path(path))


class Model:
    """Made by `load` and `train`. Safe to share between threads."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self._classifier = open_classifier(path)

    @property
    def id(self) -> str:
        """The same for two models only if their content is."""
        return self._classifier.id

    @property
    def path(self) -> Path:
        return self._classifier.folder

    def __repr__(self) -> str:
        return f"<windlabel.Model {self.id}>"

    def classify(
        self,
        texts: Iterable[object],
        *,
        ids: Iterable[object] | None = None,
        review: str | Iterable[str] = (),
        given: Mapping[str, Iterable[object]] | None = None,
    ) -> Results:
        """One result a text. A missing value counts as an empty text, and one string as one text.

        `review` names fields besides the component, `failure` among them, that have to be sure for a report to be
        accepted. `given` holds, by field, a code or None for each text; a code overrides the model.
        """
        reports = as_texts([texts] if isinstance(texts, str) else texts, "texts")
        known: list[dict[str, str]] = [{} for _ in reports] if given else []
        for field, codes in (given or {}).items():
            for row, code in enumerate(as_texts(codes, f"given[{field!r}]", len(reports))):
                if code:
                    known[row][field] = self._classifier.fields[check_field(field)].tree.require(code, field)
        names = None if ids is None else as_texts(ids, "ids", len(reports))
        return self._classifier.classify(reports, names, as_names(review), known)


def load(path: str | os.PathLike[str] | None = None) -> Model:
    """The model in a folder, or without a path the starter model."""
    return Model(path)
