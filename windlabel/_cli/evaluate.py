"""`windlabel evaluate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from formats.options import ReadOptions
from training.settings import DEFAULT_ENCODER, Settings
from windlabel._cli import options


def evaluate(
    files: options.Files,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for metrics.json, report.html and suspect-labels.csv.")
    ],
    text: options.Text = None,
    label: options.Label = None,
    label_map: options.LabelMap = None,
    model: Annotated[
        Path | None, Option(metavar="DIR|starter", help="Score this model. Default: cross-validate a training.")
    ] = None,
    precision: options.Precision = 0.9,
    backend: options.Backend = "linear",
    encoder: options.Encoder = DEFAULT_ENCODER,
    level: options.Level = None,
    top: options.Top = None,
    seed: options.Seed = 0,
    folds: Annotated[int, Option(help="The folds of the cross-validation.")] = 4,
    repeats: Annotated[int, Option(help="How often it is repeated.")] = 5,
    learning_curve: Annotated[bool, Option("--learning-curve", help="Also train on 10, 25, 50 and 75%.")] = False,
    cnn: Annotated[bool, Option("--cnn", help="Also compare with a small CNN over the encoder's embeddings.")] = False,
    group: Annotated[
        str | None, Option(metavar="COL", help="Also score within and across this column's groups.")
    ] = None,
    date: Annotated[
        str | None, Option(metavar="COL", help="Also train on earlier reports and test on later ones.")
    ] = None,
    date_order: options.DateOrder = None,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
) -> None:
    """Measure how good a model is, and where it fails."""
    settings = Settings(precision=precision, backend=backend, encoder=encoder, seed=seed, level=level, top=top)
    labels, maps = options.by_field(label, "--label"), options.by_field(label_map, "--label-map")

    from formats.reading import read_table
    from training.card import HeldOutScores
    from training.dataset import read_dataset
    from training.evaluation import evaluate as evaluation
    from training.evaluation.scenarios import Plan
    from training.progress import Terminal
    from windlabel._model import open_classifier

    plan = Plan(folds, repeats, learning_curve, group, date, date_order, cnn)
    options.check_folder(out)
    reading = ReadOptions(encoding, separator, header_row, sheet)
    tables = [read_table(path, reading, [*(text or ()), *labels.values()]) for path in files]
    classifier = open_classifier(model) if model else None
    data = read_dataset(tables, text or (), labels, evaluation.trees_for(classifier, maps), plan.columns)
    with Terminal() as progress:
        result = evaluation.evaluate(data, settings, plan, classifier, progress)
    result.write(out)
    for field, methods in result.metrics["scenarios"][0]["fields"].items():
        for method, scores in methods.items():
            means = (scores[name]["mean"] for name in ("accuracy", "macro_f1", "accepted", "precision"))
            print(f"{field}, {method}: {HeldOutScores(*means)}.")
    print(f"Wrote {out / evaluation.REPORT}, with {evaluation.METRICS} and {evaluation.SUSPECTS} beside it.")
