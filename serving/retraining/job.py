"""One retraining, in a process of its own: python -m serving.retraining.job PROJECT NUMBER."""

import os
import signal
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from classifier.fields import COMPONENT, FIELDS
from classifier.model import Classifier
from classifier.tree import CodeTree
from formats.errors import InputError
from serving.config import VARIABLE, Config
from serving.observe import log_crash
from serving.retraining.comparison import LEAST_HELD_OUT, Scores, has_learnt, loses_automation, objection
from serving.service import Service
from serving.store import labels, models, projects, trainings
from serving.store.errors import Unavailable
from serving.store.labels import Labelled
from serving.store.projects import Project
from training.dataset import Dataset
from training.progress import Progress
from training.train import Training, train_model

# One text in so many, picked by its hash, is never trained on. So it can judge any two of the project's models.
_HELD_OUT = 5
TRAINED_HERE = "retrained"


class _Pulse(Progress):
    """Keeps the job's row current, which shows the progress and that the process lives."""

    def __init__(self, service: Service, project: str, number: int, echo: Progress) -> None:
        self._stage, self._steps, self._done, self._echo = "Reading the labels", 0, 0, echo
        self.ended = threading.Event()
        threading.Thread(target=self._beat, args=(service, project, number), daemon=True).start()

    def note(self, message: str) -> None:
        self._echo.note(message)

    def start(self, stage: str, steps: int | None) -> None:
        self._stage, self._steps, self._done = stage, steps or 0, 0
        self._echo.start(stage, steps)

    def step(self, steps: int = 1) -> None:
        self._done += steps
        self._echo.step(steps)

    def _beat(self, service: Service, project: str, number: int) -> None:
        while not self.ended.wait(trainings.SECONDS_BETWEEN_SIGNS):
            message = f"{self._stage}: {self._done} of {self._steps}." if self._steps else f"{self._stage}."
            with suppress(Unavailable), service.database.writing() as connection:
                trainings.advance(connection, project, number, message=message)


def run_job(service: Service, name: str, number: int, echo: Progress) -> None:
    """The job has to be in the state `running`. Its row holds the outcome."""
    pulse, failure = _Pulse(service, name, number, echo), trainings.DIED
    try:
        with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
            _retrain(service, service.project(name), number, Path(scratch), pulse)
    except InputError as error:
        failure = str(error)
    finally:
        pulse.ended.set()
        with service.database.writing() as connection:
            trainings.advance(connection, name, number, state=trainings.FAILED, message=failure)


def _retrain(service: Service, project: Project, number: int, scratch: Path, progress: Progress) -> None:
    live, trees = service.live(project), service.trees(project)
    with service.database.reading(snapshot=True) as connection:
        rows = _in_trees(list(labels.labelled(connection, project.name)), trees)
        origins = {version["id"]: version["origin"] for version in models.versions(connection, project.name)}
    fitted = [row for row in rows if int(row.text_hash, 16) % _HELD_OUT]
    # A model from elsewhere may well have been trained on the imported labels.
    foreign = origins.get(live.id) != TRAINED_HERE and not live.fields[COMPONENT].spec.from_starter
    unseen = {
        row.text_hash: row for row in rows if not int(row.text_hash, 16) % _HELD_OUT and not (foreign and row.imported)
    }
    held_out = {name: [row for row in unseen.values() if name in row.codes] for name in FIELDS}
    if len(held_out[COMPONENT]) < LEAST_HELD_OUT:
        raise InputError(
            f"Comparing two models takes {LEAST_HELD_OUT} held-out labels, and there are {len(held_out[COMPONENT])}. "
            f"Decide about {_HELD_OUT * (LEAST_HELD_OUT - len(held_out[COMPONENT]))} more reports, and try again."
        )
    fields = [
        name
        for name in FIELDS
        if len(held_out[name]) >= LEAST_HELD_OUT
        and len({code for row in fitted for code in row.codes.get(name, ())}) > 1
    ]
    training, folder = _train(service, project, fitted, trees, fields, scratch / "all", progress)
    # Where labels are too few to promise the precision, the starter serves better than a model that never answers.
    if weak := [fit.task.field for fit in training.fits if fit.task.field != COMPONENT and not fit.spec.threshold]:
        fields = [name for name in fields if name not in weak]
        training, folder = _train(service, project, fitted, trees, fields, scratch / "fewer", progress)

    progress.start("Comparing with the live model", None)
    candidate, comparison, objections = Classifier(folder), {}, []
    if not has_learnt(training.fits[0]):
        objections.append("The labels do not follow from the texts, or are too few to tell.")
    for name, own in held_out.items():
        if len(own) >= LEAST_HELD_OUT:
            old, new = (Scores.of(model, name, own, trees[name]) for model in (live, candidate))
            comparison[name] = {
                "reports": len(own),
                "live": float(old.credit.mean()),
                "candidate": float(new.credit.mean()),
            }
            objections += filter(None, [objection(name, old, new, np.array([row.stands_for for row in own]))])
            if name == COMPONENT and loses_automation(live, candidate, old, trees[name], project.settings.precision):
                objections.append(
                    "It has too few labels to promise the precision, and would send everything to review."
                )
    scores = "Score {candidate:.0%} against {live:.0%}, on {reports} held-out reports.".format(**comparison[COMPONENT])
    models.register(service.database, project.name, folder, TRAINED_HERE, {"against": live.id, "fields": comparison})
    with service.database.writing() as connection:
        if projects.get(connection, project.name, lock=True).live_model != project.live_model:
            objections.append("The live model was changed meanwhile.")
        state = trainings.REJECTED if objections else trainings.PROMOTED
        message = " ".join(["Not put live." if objections else "Put live.", *objections, scores])
        if (
            trainings.advance(connection, project.name, number, state=state, message=message, model=candidate.id)
            and not objections
        ):
            models.activate(connection, project.name, candidate.id)


def _in_trees(rows: list[Labelled], trees: dict[str, CodeTree]) -> list[Labelled]:
    """Extends the trees with well-formed codes that people used, and drops codes of a label map since replaced."""
    known = {}
    for name, tree in trees.items():
        used = {code for row in rows for code in row.codes.get(name, ())}
        known[name] = {code for code in used if tree.resolve(code) == code}
        trees[name] = tree.extended(known[name])
    kept = (
        {name: [code for code in codes if code in known[name]] for name, codes in row.codes.items()} for row in rows
    )
    return [
        row._replace(codes={name: own for name, own in codes.items() if own})
        for row, codes in zip(rows, kept, strict=True)
    ]


def _train(
    service: Service,
    project: Project,
    rows: Sequence[Labelled],
    trees: dict[str, CodeTree],
    fields: list[str],
    out: Path,
    progress: Progress,
) -> tuple[Training, Path]:
    with service.database.reading() as connection:
        stream = labels.other_texts(connection, project.name, {row.text_hash for row in rows})
    data = Dataset(
        [row.text for row in rows],
        {
            name: [tuple(dict.fromkeys(row.codes.get(name, ()))) for row in rows]
            for name in dict.fromkeys([COMPONENT, *fields])
        },
        trees,
        [("imported labels" if row.imported else "decisions", place) for place, row in enumerate(rows, 1)],
        stream=stream,
    )
    # Kept in the data folder, so that fine-tuning resumes after a restart.
    checkpoint = service.config.data / f"{project.name}.checkpoint"
    training = train_model(data, project.settings.training(), out, progress, checkpoint=checkpoint)
    checkpoint.unlink(missing_ok=True)
    return training, out


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    signal.signal(signal.SIGINT, lambda *_: sys.exit(1))
    if hasattr(os, "nice"):
        os.nice(5)  # Requests come first.
    try:
        run_job(Service(Config.model_validate_json(os.environ[VARIABLE])), sys.argv[1], int(sys.argv[2]), Progress())
    except Exception as error:
        log_crash(error)
        sys.exit(1)
