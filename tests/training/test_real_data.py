"""The promised figures, on data that is not shipped. Failures show figures, never texts."""

import json
import subprocess
import sys

import numpy as np
import pytest

import windlabel
from classifier.batch import Batch
from classifier.model import Classifier
from classifier.runtime import softmax
from classifier.words import split_words
from training import field_fit, linear


@pytest.mark.parametrize(
    ("task", "field", "floors"),
    [
        ("wind-logbook", "component", {"accuracy": 0.90, "accepted": 0.6, "precision": 0.85}),
        ("wind-alarms", "component", {"accuracy": 0.80, "accepted": 0.6, "precision": 0.85}),
        ("activities", "measure", {"accuracy": 0.85}),
    ],
)
def test_the_starter_reaches_its_floors(real_data, cli, task, field, floors):
    bench = real_data / "bench"
    cli("label", bench / task / "test.csv", "--text", "text", "--out", "out.csv")
    command = [sys.executable, bench / "score.py", bench / task, cli.folder / "out.csv", "--field", field]
    figures = json.loads(subprocess.check_output(command))
    assert {name: figures[name] for name, floor in floors.items() if (figures[name] or 0) < floor} == {}


def test_the_edp_sample_keeps_its_rows_and_columns(real_data, cli):
    sample = real_data / "samples" / "edp-logbook-2016.csv"
    cli("label", sample, "--text", "Remarks", "--out", "out.csv")
    before, after = cli.rows(sample, ";"), cli.rows("out.csv")
    assert len(after) == 16
    assert [list(row.items())[: len(before[0])] for row in after] == [list(row.items()) for row in before]


def test_onnx_runtime_agrees_with_the_fitted_model_on_unseen_text(real_data, cli, monkeypatch):
    task = real_data / "bench" / "repair"
    train, texts = cli.rows(task / "train.csv"), [row["text"] for row in cli.rows(task / "test.csv")]
    words = list(map(split_words, texts))
    count, export, fitted = linear.Counts, field_fit.export_linear, []

    def score_and_export(model, weights, training_words, folder):
        evidence = model.fit.evidence(model.counts, len(training_words) + np.arange(len(words)))
        fitted.append(softmax(np.tensordot(weights, evidence, 1)))
        return export(model, weights, training_words, folder)

    # The training side scores only texts that it has counted. These stand after the rows that it fits on.
    monkeypatch.setattr(linear, "Counts", lambda training_words: count([*training_words, *words]))
    monkeypatch.setattr(field_fit, "export_linear", score_and_export)
    model = windlabel.train(
        [row["text"] for row in train],
        [row["label"] for row in train],
        out=cli.folder / "model",
        label_maps={"component": task / "labels.csv"},
    )
    served = Classifier(model.path).fields["component"].estimate(Batch(texts, words)).probabilities
    assert np.abs(served - fitted[0]).max() <= 1e-4
