"""`windlabel train`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from formats.options import ReadOptions
from training.settings import DEFAULT_ENCODER, Settings
from windlabel._cli import options


def train(
    files: options.Files,
    out: Annotated[Path, Option(metavar="DIR", help="A new folder for the model.")],
    text: options.Text = None,
    label: options.Label = None,
    label_map: options.LabelMap = None,
    precision: options.Precision = 0.9,
    backend: options.Backend = "linear",
    encoder: options.Encoder = DEFAULT_ENCODER,
    level: options.Level = None,
    top: options.Top = None,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
) -> None:
    """Train a model on reports that people have coded."""
    settings = Settings(precision=precision, backend=backend, encoder=encoder, seed=seed, level=level, top=top)
    labels, reading = options.by_field(label, "--label"), ReadOptions(encoding, separator, header_row, sheet)
    options.check_folder(out.parent)

    from classifier.label_map import read_trees
    from classifier.manifest import CARD
    from formats.reading import read_table
    from training.card import held_out_scores
    from training.dataset import read_dataset
    from training.progress import Terminal
    from training.train import train_model

    tables = [read_table(path, reading, [*(text or ()), *labels.values()]) for path in files]
    data = read_dataset(tables, text or (), labels, read_trees(options.by_field(label_map, "--label-map")))
    with Terminal() as progress:
        training = train_model(data, settings, out, progress)
    for fit in training.fits:
        print(f"{fit.task.field}, on held-out texts: {held_out_scores(fit)}.")
    print(f"Wrote the model {training.model_id} to {out}. Its card is {out / CARD}.")
