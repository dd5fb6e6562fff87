"""Asks a method about a test set."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from classifier.fields import COMPONENT, MEASURE
from classifier.model import Classifier
from classifier.runtime import Matrix
from classifier.tree import Code, CodeTree
from training.dataset import Coarsening, Dataset
from training.evaluation.baseline import fit_thesis
from training.evaluation.predictions import Predictions

Peer = Callable[[Sequence[str], Sequence[Code], Sequence[str]], tuple[list[Code], Matrix]]
"""From training texts, their labels and test texts, to its codes and their probabilities for each test text."""


def thesis(texts: Sequence[str], labels: Sequence[Code], tests: Sequence[str]) -> tuple[list[Code], Matrix]:
    pipeline = fit_thesis(texts, labels)
    return pipeline.classes_.tolist(), pipeline.predict_proba(tests)


def labelled_rows(data: Dataset, field: str) -> list[int]:
    return [row for row, labels in enumerate(data.labels[field]) if labels]


def ask_model(classifier: Classifier, test: Dataset, field: str) -> Predictions:
    """Through the same path as `windlabel label`."""
    test = test.select(labelled_rows(test, field))
    model, results = classifier.fields[field], classifier.classify(test.texts)
    labels = [getattr(result, field) for result in results]
    further = field in (COMPONENT, MEASURE)
    return Predictions(
        CodeTree((model.tree.nodes | test.trees[field].nodes).values()),
        test.labels[field],
        model.codes,
        classifier.probabilities(field, test.texts).astype(np.float32),
        [label.guess for label in labels],
        [label.code for label in labels],
        [label.confidence for label in labels],
        [tuple(getattr(also, field).code for also in result.also) if further else () for result in results],
    )


def ask_peer(peer: Peer, train: Dataset, test: Dataset, field: str) -> Predictions:
    """A peer learns each report's first label, and always answers its best guess."""
    train, test = (data.select(labelled_rows(data, field)) for data in (train, test))
    codes, probabilities = peer(train.texts, [labels[0] for labels in train.labels[field]], test.texts)
    guesses = [codes[column] for column in probabilities.argmax(axis=1)]
    confidences, also = probabilities.max(axis=1).tolist(), [() for _ in guesses]
    return Predictions(
        test.trees[field],
        test.labels[field],
        codes,
        probabilities.astype(np.float32),
        guesses,
        guesses,
        confidences,
        list(also),
    )


def coarsen(predictions: Predictions, coarsening: Coarsening) -> Predictions:
    """A finished model's answers, moved to the codes that `--level` or `--top` leave."""

    def move(codes: Sequence[Code]) -> list[Code]:
        return [coarsening.moved.get(code, code) for code in codes]

    codes, columns = np.unique(move(predictions.codes), return_inverse=True)
    return replace(
        predictions,
        tree=coarsening.tree,
        codes=codes.tolist(),
        probabilities=predictions.probabilities @ np.eye(len(codes), dtype=np.float32)[columns],
        guesses=move(predictions.guesses),
        answers=move(predictions.answers),
        also=[tuple(move(also)) for also in predictions.also],
    )
