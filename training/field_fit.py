"""Fits, calibrates and exports the model of one field."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from classifier.advice import Advice
from classifier.cues import Cues
from classifier.linear import GRAPH, VOCABULARY
from classifier.manifest import LABEL_MAP, STARTER, AdviceSpec, FieldSpec, LabelMap
from classifier.model import Classifier
from classifier.runtime import Matrix, softmax
from training.calibration import fit_weights
from training.features import Rows, Vector
from training.linear import LinearSettings, fit_linear
from training.linear_export import export_linear
from training.progress import Progress
from training.task import Task

# With no labels to say otherwise, the starter is trusted about as far as it trusts itself.
_ADVICE_WEIGHTS = [0.4, 0.4]


@dataclass
class HeldOut:
    """What a fit says about examples that it did not see."""

    rows: Rows
    probabilities: Matrix
    weights: Vector
    """How many reports each row stands for."""


@dataclass
class FieldFit:
    task: Task
    spec: FieldSpec
    held_out: HeldOut
    agreement: float
    """The greatest difference in probability between the ONNX graph and the fitted model."""


def fit_field(
    task: Task,
    folds: Rows,
    cues: Cues,
    folder: Path,
    progress: Progress,
    *,
    settings: LinearSettings,
    seed: int,
    starter: Classifier | None = None,
) -> FieldFit:
    """Writes the field's files to `folder`. The spec has no threshold yet. `starter` advises, if given."""
    progress.start(f"Fitting {task.field}", folds.max() + 3)
    words = cues.words(task.field, [example.text for example in task.examples + task.terms])
    model = fit_linear(task, words, folds, settings, seed, progress.step)
    scored = np.flatnonzero(folds >= 0)
    evidence, start = list(model.held_out), model.start_weights
    if starter:
        adviser = starter.fields[task.field]
        texts = [task.examples[row].text for row in scored]
        scores = np.concatenate([adviser.linear.read(batch).scores for batch in cues.batches(task.field, texts)])
        evidence += Advice(adviser.codes, task.tree, task.codes).evidence(scores)
        start = [weight / 2 for weight in start] + _ADVICE_WEIGHTS
    weights = fit_weights(evidence, task.truth[scored], start)
    agreement = export_linear(model, weights, words, folder)
    (folder / LABEL_MAP).write_text(LabelMap(nodes=list(task.tree.nodes.values())).model_dump_json(), encoding="utf-8")
    spec = FieldSpec(codes=task.codes, threshold=None, usual_novelty=model.novelty)
    if starter:
        spec.advice = AdviceSpec(codes=adviser.codes, weights=weights[len(model.held_out) :].tolist())
        (folder / STARTER).mkdir()
        for name in (GRAPH, VOCABULARY):
            shutil.copyfile(starter.folder / task.field / name, folder / STARTER / name)
    progress.step()
    return FieldFit(
        task, spec, HeldOut(scored, softmax(np.tensordot(weights, evidence, 1)), np.ones(len(scored))), agreement
    )
