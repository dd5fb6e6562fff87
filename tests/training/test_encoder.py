import json
import os
import signal
import subprocess
import sys

import numpy as np
import onnx
import pytest
import torch

import windlabel
from classifier.encoder import Encoder
from classifier.model import Classifier
from classifier.runtime import softmax
from classifier.tree import CodeTree, Node
from training.blend import cheapest_not_worse
from training.encoder.export import write_int8
from training.encoder.network import TreeLoss
from training.task import Task

# The smallest real encoder on the hub that fits.
ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
WITHOUT_TORCH = """
import sys
from importlib.machinery import PathFinder

find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *rest: None if name in ("torch", "transformers", "datasets") else find(name, *rest)
import windlabel.__main__
"""
UNSEEN = {
    "the oven door hangs": "OVEN",
    "mixer whisk bent": "MIXER",
    "slicer knife blunt": "SLICER",
    "proofer rack bent": "PROOF",
}


@pytest.fixture(scope="module")
def tuned(tmp_path_factory, bakery_map, bakery_reports):
    """Trained by the command line, interrupted after its first epoch, and resumed. Returns the folder and the log."""
    folder = tmp_path_factory.mktemp("tuned")
    rows = [
        f"{text},{code},{'02-09-09-04' if 'dirty' in text else '02-09-09'}"
        for text, code in zip(*bakery_reports, strict=True)
    ]
    (folder / "reports.csv").write_text("\n".join(["text,code,work", *rows]))
    command = [sys.executable, "-m", "windlabel", "train", "reports.csv", "--out", "model", "--backend", "transformer"]
    command += ["--label", "component=code", "--label", "measure=work", "--label-map", f"component={bakery_map}"]
    command += ["--encoder", ENCODER, "--precision", "0.7"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as first:
        next(line for line in first.stderr if line.startswith("Epoch 2"))
        first.send_signal(signal.SIGINT)
        assert "Traceback" not in first.stderr.read()
    assert sorted(path.name for path in folder.iterdir()) == ["model.checkpoint", "reports.csv"]
    second = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert second.returncode == 0, second.stderr
    return folder / "model", second.stderr


def test_an_interrupted_training_resumes_and_clears_up(tuned):
    model, log = tuned
    assert "Resuming from step" in log
    assert "Epoch 1 " not in log
    assert sorted(path.name for path in model.parent.iterdir()) == ["model", "reports.csv"]


def test_one_encoder_learns_every_labelled_field(tuned):
    classifier = Classifier(tuned[0])
    assert classifier.encoder.fields == ["component", "measure"]
    assert classifier.fields["component"].spec.blend.linear == 0
    assert [result.component.guess for result in classifier.classify(list(UNSEEN))] == list(UNSEEN.values())
    assert [r.measure.guess for r in classifier.classify(["oven tray dirty", "oven tray worn"])] == [
        "02-09-09-04",
        "02-09-09",
    ]


def test_the_end_of_a_long_report_is_read(tuned):
    start = "the oven door hangs " * 40
    results = Classifier(tuned[0]).classify([start, start + "mixer whisk bent " * 300])
    assert [result.component.guess for result in results] == ["OVEN", "MIXER"]


def test_answers_do_not_depend_on_the_batch_in_float32_or_int8(tuned, tmp_path, bakery_reports):
    source = tuned[0] / "encoder"
    if any(node.op_type == "MatMulInteger" for node in onnx.load(source / "encoder.onnx").graph.node):
        (tmp_path / "encoder.onnx").write_bytes((source / "encoder.onnx").read_bytes())
    else:
        write_int8(source, tmp_path / "encoder.onnx")
    (tmp_path / "tokenizer.json").write_bytes((source / "tokenizer.json").read_bytes())
    texts = [*bakery_reports[0][::5], "", "\0\ud800", "oven " * 400]
    answers = []
    for encoder in (Encoder(source), Encoder(tmp_path)):
        answers.append(softmax(encoder.scores(texts)["component"]))
        alone = softmax(np.concatenate([encoder.scores([text])["component"] for text in texts]))
        assert np.abs(answers[-1] - alone).max() < 1e-5
    assert np.abs(answers[0] - answers[1]).max() < 0.1


def test_the_model_answers_where_torch_cannot_be_imported(tuned, cli):
    cli.write("reports.csv", "\n".join(["text", *UNSEEN]))
    cli.command = (sys.executable, "-c", WITHOUT_TORCH)
    cli("label", "reports.csv", "--model", tuned[0], "--out", "out.csv")
    assert [row["component_guess"] for row in cli.rows("out.csv")] == list(UNSEEN.values())


def test_auto_keeps_linear_where_the_encoder_adds_nothing(tmp_path, bakery_map, bakery_reports):
    texts, codes = (values[::2] for values in bakery_reports)
    model = windlabel.train(
        texts, codes, out=tmp_path / "model", label_maps={"component": bakery_map}, backend="auto", encoder=ENCODER
    )
    assert model.id.startswith("linear-")
    assert not (model.path / "encoder").exists()
    assert "linear 1.000, ensemble" in (model.path / "card.md").read_text()


def test_the_cascade_asks_the_encoder_only_where_the_linear_model_is_unsure(tuned, monkeypatch):
    classifier, asked = Classifier(tuned[0]), []
    classifier.fields["component"].spec.blend.skip_above = 0.8
    scores = classifier.encoder.scores
    monkeypatch.setattr(classifier.encoder, "scores", lambda texts: asked.extend(texts) or scores(texts))
    classifier.probabilities("component", ["oven door broken", "something is broken"])
    assert asked == ["something is broken"]


def test_the_cnn_is_a_row_of_the_evaluation(bakery_map, bakery_reports):
    options = {"label_maps": {"component": bakery_map}, "folds": 2, "repeats": 1, "encoder": ENCODER}
    scores = windlabel.evaluate(*bakery_reports, cnn=True, **options)["scenarios"][0]["fields"]["component"]
    assert list(scores) == ["windlabel", "thesis", "cnn"]
    assert scores["cnn"]["accuracy"]["mean"] > 0.8


def test_a_sibling_costs_less_than_another_subsystem():
    tree = CodeTree([Node("A"), Node("A1", "A"), Node("A2", "A"), Node("B"), Node("B1", "B")])
    loss, truth = TreeLoss(Task("component", tree, ["A1", "A2", "B1"], [], [])), torch.tensor([[True, False, False]])
    right, sibling, stranger = (loss(5 * torch.eye(3)[[column]], truth) for column in range(3))
    assert right < sibling < stranger


def test_a_dearer_back_end_has_to_be_measurably_better():
    linear = np.array([1.0] * 70 + [0] * 30)
    slightly, clearly = np.roll([1.0] * 72 + [0] * 28, 5), np.array([1.0] * 85 + [0] * 15)
    assert cheapest_not_worse({"linear": linear, "ensemble": slightly}) == "linear"
    assert cheapest_not_worse({"linear": linear, "ensemble": clearly, "transformer": clearly}) == "ensemble"


def test_messages_say_what_to_install_or_pass(cli, examples, monkeypatch):
    train = (
        "train",
        examples / "labelled-reports.csv",
        "--label",
        "measure=measure",
        "--backend",
        "ensemble",
        "--out",
        "model",
    )
    monkeypatch.setitem(os.environ, "HF_HUB_OFFLINE", "1")
    assert "--encoder FOLDER" in cli.fails(*train, "--encoder", "absent/encoder")
    cli.command = (sys.executable, "-c", WITHOUT_TORCH)
    assert "pip install '.[transformer]'" in cli.fails(*train)


def test_the_folder_holds_no_pickle(tuned):
    names = json.loads((tuned[0] / "manifest.json").read_text())["files"]
    assert {name.rpartition(".")[2] for name in names} == {"json", "onnx"}
