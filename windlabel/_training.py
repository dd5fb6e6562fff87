"""Training and evaluation, as Python callers see it."""

import logging
import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from classifier.fields import COMPONENT
from classifier.label_map import read_trees
from formats.table import Table
from training.dataset import read_dataset
from training.evaluation.scenarios import Plan
from training.progress import Progress
from training.settings import DEFAULT_ENCODER, Settings
from training.train import train_model
from windlabel._model import Model, open_classifier
from windlabel._values import as_names, as_texts

PathLike = str | os.PathLike[str]
Labels = str | Iterable[object] | Mapping[str, str | Iterable[object]]


class _Logged(Progress):
    def note(self, message: str) -> None:
        logging.getLogger("windlabel").warning(message)

    def start(self, stage: str, steps: int | None) -> None:
        logging.getLogger("windlabel").info(stage)


def _as_table(reports: Any, labels: Labels, text: str | Sequence[str]) -> tuple[Table, list[str], dict[str, str]]:
    """The table, its text columns, and each field's label column."""
    if hasattr(reports, "columns"):
        columns, names = {str(name): as_texts(reports[name], str(name)) for name in reports.columns}, as_names(text)
    else:
        columns, names = {"text": as_texts(reports, "reports")}, ["text"]
    label_columns = {}
    for field, values in (labels if isinstance(labels, Mapping) else {COMPONENT: labels}).items():
        if isinstance(values, str):
            label_columns[field] = values
        else:
            label_columns[field] = f"labels[{field!r}]"
            columns[label_columns[field]] = as_texts(values, label_columns[field], len(next(iter(columns.values()))))
    return Table.of("The data", list(columns), list(zip(*columns.values(), strict=True))), names, label_columns


def train(
    reports: Any,
    labels: Labels,
    *,
    out: PathLike | None = None,
    text: str | Sequence[str] = (),
    label_maps: Mapping[str, PathLike] | None = None,
    precision: float = 0.9,
    backend: str = "linear",
    encoder: str = DEFAULT_ENCODER,
    seed: int = 0,
    level: int | None = None,
    top: int | None = None,
) -> Model:
    """Trains a model, and writes it to the new folder `out`. Without one, it lasts as long as the returned object.

    `reports` is a list of texts, or a data frame whose text columns `text` names. `labels` holds, by field, a list of
    codes or a column's name; a bare list or name is the component's. The other options are those of `windlabel train`.
    What is wrong with the data is logged to the `windlabel` logger.
    """
    table, names, label_columns = _as_table(reports, labels, text)
    data = read_dataset([table], names, label_columns, read_trees(label_maps or {}))
    settings = Settings(precision=precision, backend=backend, encoder=encoder, seed=seed, level=level, top=top)
    with ExitStack() as cleanup:
        if out is None:
            out = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="windlabel-")), "model")
        train_model(data, settings, Path(out), _Logged())
        weakref.finalize(model := Model(out), cleanup.pop_all().close)
    return model


def evaluate(
    reports: Any,
    labels: Labels,
    *,
    out: PathLike | None = None,
    model: Model | PathLike | None = None,
    text: str | Sequence[str] = (),
    label_maps: Mapping[str, PathLike] | None = None,
    precision: float = 0.9,
    backend: str = "linear",
    encoder: str = DEFAULT_ENCODER,
    seed: int = 0,
    level: int | None = None,
    top: int | None = None,
    folds: int = 4,
    repeats: int = 5,
    learning_curve: bool = False,
    cnn: bool = False,
    group: str | None = None,
    date: str | None = None,
    date_order: str | None = None,
) -> dict[str, Any]:
    """Returns what metrics.json holds. With `out`, also writes the files of `windlabel evaluate` there.

    The data is given as to `train`. `model` is a model, its folder or "starter"; without it, a training is
    cross-validated. `group` and `date` name columns of a data frame.
    """
    from training.evaluation import evaluate as evaluation

    settings = Settings(precision=precision, backend=backend, encoder=encoder, seed=seed, level=level, top=top)
    plan = Plan(folds, repeats, learning_curve, group, date, date_order, cnn)
    classifier = None if model is None else open_classifier(model.path if isinstance(model, Model) else model)
    table, names, label_columns = _as_table(reports, labels, text)
    data = read_dataset([table], names, label_columns, evaluation.trees_for(classifier, label_maps or {}), plan.columns)
    result = evaluation.evaluate(data, settings, plan, classifier, _Logged())
    if out is not None:
        result.write(Path(out))
    return result.metrics
