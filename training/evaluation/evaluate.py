"""Runs the scenarios, and writes metrics.json, report.html and suspect-labels.csv."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from classifier.fields import COMPONENT, FIELDS
from classifier.label_map import read_trees, standard_tree
from classifier.model import Classifier
from classifier.tree import OTHER, CodeTree
from classifier.words import text_key
from formats.atomic import replacing
from formats.errors import InputError
from formats.table import Value
from formats.writing import write_table
from training.checks import check_dataset
from training.dataset import Dataset
from training.encoder import check_extra
from training.evaluation import suspects
from training.evaluation.methods import Peer, ask_model, ask_peer, coarsen, labelled_rows, thesis
from training.evaluation.metrics import score
from training.evaluation.predictions import Predictions
from training.evaluation.report import write_report
from training.evaluation.scenarios import Plan, Scenario, Split, cross_validation, groups, scenarios
from training.progress import Progress
from training.settings import Settings
from training.starter import starter_folder
from training.train import NothingToLearn, train_model

FORMAT = 1
OURS = "windlabel"
METRICS, REPORT, SUSPECTS = "metrics.json", "report.html", "suspect-labels.csv"

Ask = Callable[[Dataset, Dataset], dict[str, Predictions]]
"""From a training and a test set to our predictions, by field."""


@dataclass
class Evaluation:
    metrics: dict[str, Any]
    suspects: list[list[Value]] = field(default_factory=list)

    def write(self, out: Path) -> None:
        with replacing(out / METRICS) as metrics, write_table(out / SUSPECTS, suspects.COLUMNS) as write:
            metrics.write_text(json.dumps(self.metrics, indent=1, allow_nan=False), encoding="utf-8")
            write(self.suspects)
            write_report(self.metrics, out / REPORT)


def trees_for(model: Classifier | None, label_maps: Mapping[str, Any]) -> dict[str, CodeTree]:
    """The trees that labels are read with: those given, else the model's, else the standard ones."""
    trees = read_trees(label_maps)
    for name in FIELDS:
        if model and name not in label_maps:
            own = model.fields[name].tree
            # A model of the top subsystems no longer lists the others, which its test labels still use.
            trees[name] = standard_tree(name) if OTHER in own and own.root == trees[name].root else own
    return trees


def evaluate(data: Dataset, settings: Settings, plan: Plan, model: Classifier | None, progress: Progress) -> Evaluation:
    """Scores `model` on all rows, or without one cross-validates a training with `settings`."""
    notes = data.notes + check_dataset(data)
    for note in notes:
        progress.note(note)
    usable = [
        row
        for row, text in enumerate(data.texts)
        if text_key(text) and any(by_row[row] for by_row in data.labels.values())
    ]
    if not usable:
        raise InputError("No row has both a text and a label. Check the columns given to --text and --label.")
    data = replace(data.select(usable), notes=[])
    if model:
        data, found, ask = _score_model(data, settings, plan, model)
        method = "The model on all rows. The baseline is cross-validated on the same rows"
    else:
        data = data.coarsened(settings.level, settings.top)
        found, ask = scenarios(data, plan, settings.seed), _trainer(replace(settings, level=None, top=None))
        method = f"{plan.repeats} × {plan.folds}-fold cross-validation"
    run = _Run(
        data, ask, _peers(plan, settings), progress, plan.folds, None if model is None else (plan, settings.seed)
    )
    progress.start("Evaluating", sum(len(scenario.splits) for scenario in found))
    results = [result for scenario in found if (result := run.scenario(scenario))]
    for note in data.notes:
        progress.note(note)
    doubts = {name: suspects.find_suspects(data, name, scored) for name, scored in run.main.items()}
    metrics = {
        "format": FORMAT,
        "method": method,
        "model": model.id if model else None,
        "settings": asdict(plan) | (model.manifest.settings if model else asdict(settings)),
        "data": {"rows": len(usable), "files": sorted({name for name, _ in data.places}), "notes": notes + data.notes},
        "scenarios": results,
        "suspects": {name: len(rows) for name, rows in doubts.items()},
    }
    return Evaluation(metrics, [row for rows in doubts.values() for row in rows])


def _peers(plan: Plan, settings: Settings) -> dict[str, Peer]:
    if not plan.cnn:
        return {"thesis": thesis}
    check_extra("--cnn")
    from training.encoder.cnn import Cnn

    return {"thesis": thesis, "cnn": Cnn(settings.encoder, settings.seed)}


def _trainer(settings: Settings) -> Ask:
    starter = Classifier(starter_folder())

    def ask(train: Dataset, test: Dataset) -> dict[str, Predictions]:
        with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
            fits = train_model(train, settings, Path(scratch, "model"), Progress(), starter).fits
            model = Classifier(Path(scratch, "model"))
            return {name: ask_model(model, test, name) for fit in fits if labelled_rows(test, name := fit.task.field)}

    return ask


def _score_model(
    data: Dataset, settings: Settings, plan: Plan, model: Classifier
) -> tuple[Dataset, list[Scenario], Ask]:
    if plan.learning_curve or plan.date:
        raise InputError("--learning-curve and --date train new models. Drop them, or drop --model.")
    if COMPONENT in data.labels and (model.manifest.settings.get("level") or model.manifest.settings.get("top")):
        data = data.within(model.fields[COMPONENT].tree)
    coarsening = data.coarsening(settings.level, settings.top)
    data = data.coarsened(settings.level, settings.top)

    def ask(_: Dataset, test: Dataset) -> dict[str, Predictions]:
        said = {name: ask_model(model, test, name) for name in test.labels if labelled_rows(test, name)}
        return said | ({COMPONENT: coarsen(said[COMPONENT], coarsening)} if coarsening and COMPONENT in said else {})

    rows = np.arange(len(data.texts))
    found = [Scenario("All reports", "main", [Split(rows[:0], rows)])]
    for name, members in groups(data, plan, smallest=1):
        found.append(Scenario(f"Within {name}", "within", [Split(rows[:0], rows[members])], group=name))
    return data, found, ask


@dataclass
class _Run:
    data: Dataset
    ask: Ask
    peers: Mapping[str, Peer]
    progress: Progress
    folds: int
    peer_plan: tuple[Plan, int] | None
    """With a finished model there is no training set, so the peers are cross-validated by this plan and seed."""
    main: dict[str, list[tuple[list[int], Predictions]]] = field(default_factory=lambda: defaultdict(list))

    def scenario(self, scenario: Scenario) -> dict[str, Any] | None:
        said: dict[str, dict[str, list[Predictions]]] = defaultdict(lambda: defaultdict(list))
        done, refusal = [], None
        for split in scenario.splits:
            train, test = self.data.select(split.train.tolist()), self.data.select(split.test.tolist())
            try:
                ours = self.ask(train, test)
            except NothingToLearn as error:
                refusal = error
                ours = {}
            for name, predictions in ours.items():
                said[name][OURS].append(predictions)
                for peer, sets in ((peer, sets) for peer in self.peers for sets in self._peer_sets(train, test, name)):
                    said[name][peer].append(ask_peer(self.peers[peer], *sets, name))
                if scenario.kind == "main":
                    self.main[name].append((split.test[labelled_rows(test, name)].tolist(), predictions))
            done += [split] if ours else []
            self.progress.step()
        if len(done) < len(scenario.splits):
            self.data.notes.append(f"{scenario.name}: {len(scenario.splits) - len(done)} splits had too few labels.")
        if not done:
            if refusal and scenario.kind == "main":
                raise refusal
            return None
        return {
            **{key: getattr(scenario, key) for key in ("name", "kind", "share", "group", "trained_on")},
            "train_rows": round(np.mean([len(split.train) for split in done]).item()),
            "test_rows": round(np.mean([len(split.test) for split in done]).item()),
            "splits": len(done),
            "fields": {
                name: {method: score(splits, scenario.kind == "main", self.folds) for method, splits in methods.items()}
                for name, methods in said.items()
            },
        }

    def _peer_sets(self, train: Dataset, test: Dataset, name: str) -> list[tuple[Dataset, Dataset]]:
        if self.peer_plan is None:
            return [(train, test)]
        plan, seed = self.peer_plan
        test = test.select(labelled_rows(test, name))
        try:
            splits = cross_validation(test, replace(plan, repeats=1), seed)
        except InputError:
            self.data.notes.append(f"{name}: too few labelled texts to cross-validate the baseline on.")
            return []
        return [(test.select(split.train.tolist()), test.select(split.test.tolist())) for split in splits]
