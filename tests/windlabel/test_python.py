import os
import subprocess
import sys

import pandas as pd
import pytest

import windlabel


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True, timeout=600)


def test_missing_values_are_empty_texts(starter):
    results = starter.classify(pd.Series(["Yaw motor", None, float("nan"), pd.NA], index=[9, 8, 7, 6]), ids=range(4))
    assert [result.id for result in results] == ["0", "1", "2", "3"]
    assert [result.review_reason for result in results] == [None, *["The report has no text."] * 3]


def test_one_string_is_one_report_and_no_reports_are_fine(starter):
    assert starter.classify("Yaw motor") == starter.classify(["Yaw motor"])
    assert starter.classify([]).to_frame().shape == (0, 18)


def test_the_frame_keeps_an_unknown_failure_apart_from_none(starter):
    frame = starter.classify(["Generator bearing replaced after damage", "Gearbox inspected", ""]).to_frame()
    assert frame.failure.tolist() == [True, False, pd.NA]


def test_review_adds_fields(starter):
    reviewed = [starter.classify(["Gearbox"], review=fields)[0].needs_review for fields in ((), "measure", "failure")]
    assert reviewed == [False, True, True]


def test_a_given_g_still_needs_a_person(starter):
    results = starter.classify(["Gearbox"] * 3, given={"component": ["=mdl", "G", None]})
    assert [(r.component.code[:3], r.needs_review) for r in results] == [("MDL", False), ("G", True), ("MDK", False)]


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        (pd.DataFrame({"text": ["a"]}), {}, "one column"),
        (["a"], {"ids": [1, 2]}, "2 values for 1 reports"),
        (["a"], {"review": "colour"}, 'no field "colour"'),
        (["a"], {"given": {"measure": ["MDK"]}}, "not a code of measure"),
    ],
)
def test_mistakes_are_explained(starter, texts, options, message):
    with pytest.raises(windlabel.InputError, match=message):
        starter.classify(texts, **options)


@pytest.mark.parametrize("name", ["training.py", "classifier/__init__.py"])
def test_shadowing_is_explained(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).touch()
    assert f"{tmp_path / name} shadows windlabel's own package" in python(tmp_path, "-c", "import windlabel").stderr


def test_a_folder_of_data_shadows_nothing(tmp_path):
    (tmp_path / "training").mkdir()
    done = python(tmp_path, "-c", "import windlabel, training.settings")
    assert done.returncode == 0, done.stderr


def imported(folder, *arguments):
    done = python(folder, "-X", "importtime", "-m", "windlabel", *arguments)
    assert done.returncode == 0, done.stderr
    modules = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in modules
    return modules


@pytest.mark.parametrize("command", [[], ["train"]])
def test_help_imports_no_numerical_library(tmp_path, command):
    heavy = {"numpy", "onnx", "onnxruntime", "pandas", "scipy", "sklearn", "torch"}
    assert imported(tmp_path, *command, "--help") & heavy == set()


def test_labelling_imports_no_training_library(tmp_path, bakery, examples):
    modules = imported(tmp_path, "label", examples / "reports.csv", "--model", bakery.path, "--out", "out.csv")
    assert modules & {"onnx", "sklearn", "torch", "transformers"} == set()


def test_a_model_can_be_trained_without_keeping_it(bakery_map, bakery_reports):
    model = windlabel.train(*bakery_reports, label_maps={"component": bakery_map})
    folder = model.path
    assert model.classify(["oven door broken"])[0].component.guess == "OVEN"
    del model
    assert not folder.exists()


def test_onnx_runtime_leaves_nothing_in_the_home_folder(bakery, tmp_path):
    """Its telemetry would store a device id there."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("ORT_", "XDG_"))}
    program = f"import windlabel; windlabel.load({str(bakery.path)!r}).classify(['oven'])"
    subprocess.run([sys.executable, "-c", program], env=environment | {"HOME": str(tmp_path)}, check=True)
    assert list(tmp_path.iterdir()) == []


def test_html_is_read_as_its_text_as_on_the_command_line(starter):
    plain, marked_up = starter.classify(["Ölpumpe ersetzt", '<p class="generator">&Ouml;lpumpe <b>ersetzt</b></p>'])
    assert marked_up == plain
