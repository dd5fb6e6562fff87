"""From labelled reports to a model folder."""

import shutil
import statistics
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from classifier.backoff import BackOff
from classifier.fields import COMPONENT, FIELDS
from classifier.identifiers import is_identifier
from classifier.manifest import Manifest, check_free, seal
from classifier.model import Classifier
from classifier.tree import CodeTree
from formats.atomic import replacing
from formats.errors import InputError
from training.calibration import choose_threshold
from training.card import write_card
from training.checks import check_dataset
from training.dataset import Dataset
from training.field_fit import FieldFit, fit_field
from training.folds import assign_folds
from training.linear import LinearSettings
from training.progress import Progress
from training.settings import Settings
from training.starter import starter_folder
from training.task import Example, Task, distinct_examples

_LINEAR = LinearSettings()
# With many rows, fewer folds calibrate as well and take less time.
_MANY_ROWS = 5000


@dataclass
class Training:
    model_id: str
    fits: list[FieldFit]


def train_model(
    data: Dataset, settings: Settings, out: Path, progress: Progress, starter: Classifier | None = None
) -> Training:
    """Fields without labels are filled by the starter model, which is copied in so that the folder stands alone."""
    check_free(out)
    data = data.coarsened(settings.level, settings.top)
    notes = data.notes + check_dataset(data)
    for note in notes:
        progress.note(note)
    starter = starter or Classifier(starter_folder())
    tasks = [task for field in FIELDS if field in data.labels and (task := _task(data, field, starter, progress))]
    if not tasks:
        raise InputError("No row has both a text and a label. Check the columns given to --text and --label.")
    with replacing(out) as folder:
        fits = [_fit(task, settings, starter, folder / task.field, progress) for task in tasks]
        specs = {fit.task.field: fit.spec for fit in fits}
        for field in FIELDS:
            if field not in specs:
                shutil.copytree(starter.folder / field, folder / field)
                specs[field] = starter.fields[field].spec
        manifest = seal(folder, Manifest(settings=asdict(settings), fields=specs, cues=starter.cues.lists), "linear")
        write_card(folder, manifest, fits, data, notes)
        check_free(out)
    return Training(manifest.id, fits)


def _is_advised(field: str, tree: CodeTree, starter: Classifier) -> bool:
    """Whether the tree is RDS-PP or ZEUS. One-letter codes such as G are in many other trees too."""
    return any(len(code) >= 3 and code in tree for code in starter.fields[field].codes)


def _task(data: Dataset, field: str, starter: Classifier, progress: Progress) -> Task | None:
    tree = data.trees[field]
    examples = distinct_examples(data.texts, data.labels[field], data.weights or [1.0] * len(data.texts))
    listed = [(term, node.code) for node in tree.nodes.values() for term in node.terms]
    if not examples:
        progress.note(f"{field}: no row has both a text and a label, so the starter model answers this field.")
        return None
    codes = {code for example in examples for code in example.labels}
    if _is_advised(field, tree, starter):
        # No deeper than the user's own labels go.
        depth = max(tree.subsystem_level, *map(tree.level, codes))
        codes |= {tree.cut(code, depth) for code in starter.fields[field].codes if code in tree}
    codes |= {code for _, code in listed}
    if len(codes) < 2:
        raise InputError(
            f"Every {field} label is {min(codes)}, so there is nothing to learn. Add reports with other codes."
        )
    listed += [(tree.name(code), code) for code in sorted(codes) if tree.name(code)]
    terms = [Example(term, (code,), term) for term, code in listed if not is_identifier(term)]
    return Task(field, tree, sorted(codes), examples, terms)


def _fit(task: Task, settings: Settings, starter: Classifier, folder: Path, progress: Progress) -> FieldFit:
    examples = task.examples
    groups, strata = [example.group for example in examples], [example.labels[0] for example in examples]
    folds = assign_folds(groups, strata, 3 if len(examples) > _MANY_ROWS else 5, settings.seed)
    adviser = starter if _is_advised(task.field, task.tree, starter) else None
    fit = fit_field(task, folds, starter.cues, folder, progress, settings=_LINEAR, seed=settings.seed, starter=adviser)
    weights = np.array([example.stands_for for example in examples])
    backoff, truth = BackOff(task.tree, task.codes), task.truth[: len(examples)]
    fit.spec.threshold = choose_threshold(backoff, fit.held_out, truth, settings.precision, weights)
    if fit.spec.threshold is None:
        progress.note(
            f"{task.field}: with {len(examples):,} distinct labelled texts, a precision of {settings.precision:.0%} "
            "cannot be promised, so everything goes to review. Label more reports, or lower --precision."
        )
    # A clause can be judged alone only by a model that has learnt from something like clauses.
    fit.spec.reads_clauses = task.field == COMPONENT and (
        adviser is not None
        or any(len(example.labels) > 1 for example in examples)
        or any(node.terms for node in task.tree.nodes.values())
        or statistics.median(len(starter.cues.clauses(example.text)) for example in examples[:2000]) <= 1
    )
    return fit
