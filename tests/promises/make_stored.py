"""Writes a small model folder and database in today's formats: python tests/promises/make_stored.py NEW_FOLDER

Run it when a format's version changes, into a new folder under stored/. The folders already there never change.
"""

import csv
import json
import shutil
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from unittest import mock

from classifier.label_map import read_trees
from classifier.model import Classifier
from formats.reading import read_table
from serving.config import Config
from serving.service import Service
from serving.store import decisions, keys, labels, ledger, models, projects, reading
from serving.store.intake import Incoming, take_in
from training import starter_build
from training.dataset import read_dataset
from training.progress import Progress
from training.settings import Settings
from training.task import Task, distinct_examples
from training.train import train_model

EXAMPLES = Path(__file__).parents[2] / "examples"


def make_model(out, scratch):
    """With a tiny stand-in for the starter, which advises on the component and fills the other fields."""
    trees = read_trees({})
    data = read_dataset(
        [read_table(EXAMPLES / "labelled-reports.csv")], ["text"], {name: name for name in trees}, trees
    )
    data = data.select([row for row, text in enumerate(data.texts) if len(text) < 45]).coarsened(None, 4)
    few, tasks = data.select(range(70)), []
    for name, own in few.labels.items():
        examples = distinct_examples(few.texts, own)
        tasks.append(Task(name, data.trees[name], sorted({code for codes in own for code in codes}), examples, []))
    with mock.patch.object(starter_build, "starter_tasks", lambda: tasks):
        starter_build.build_starter(scratch / "starter", Progress())
    data = replace(data.select(range(70, len(data.texts))), labels={"component": data.labels["component"][70:]})
    train_model(data, Settings(precision=0.7), out, Progress(), Classifier(scratch / "starter"))


def make_database(out, model, reports, scratch):
    service, name = Service(Config(data=scratch / "data", model=model)), projects.DEFAULT
    service.configure(name, {"audit_share": 0, "order_types": {"PM01": "02-08-01"}})
    with service.database.writing() as connection:
        key = keys.create(connection, name, keys.ADMIN, "example")
        labels.import_labels(connection, name, [("Gearbox oil leak", {"component": ["MDK"]})])
    model_id = models.register(service.database, name, model, "registered")
    with service.database.writing() as connection:
        models.activate(connection, name, model_id)
        projects.update(connection, name, reclassified_to=None)
    incoming = [Incoming(row["id"], row["text"], row["turbine"], row["date"], {"hours": 2}) for row in reports]
    take_in(service.database, name, incoming, service.live)
    trees = service.trees(service.project(name))
    for report in incoming[:2]:
        with ledger.writing(service.database, name) as book:
            decision = decisions.Decision({"component": "MDA"}, [("CKJ", "02-09-01")], "An example")
            decisions.decide(book, report.id, decision, keys.Caller("example", keys.ADMIN, name), trees)
    take_in(service.database, name, [replace(incoming[1], text="Converter fan replaced")], service.live)
    with service.database.reading() as connection:
        stored = [reading.with_text(report) for report in reading.page(connection, name, reading.Filter(), 0, 100)]
        changes, _ = reading.feed(connection, name, 0, 100)
    service.database.close()
    shutil.copyfile(scratch / "data" / "windlabel.db", out)
    return {"key": key, "reports": stored, "changes": changes}


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True)
    with (EXAMPLES / "reports.csv").open(encoding="utf-8") as file, tempfile.TemporaryDirectory() as scratch:
        reports = list(csv.DictReader(file))
        make_model(folder / "model", Path(scratch))
        expected = make_database(folder / "windlabel.db", folder / "model", reports, Path(scratch))
    expected["texts"] = [row["text"] for row in reports]
    expected["results"] = list(map(asdict, Classifier(folder / "model").classify(expected["texts"])))
    (folder / "expected.json").write_text(json.dumps(expected, indent=1, ensure_ascii=False), encoding="utf-8")
