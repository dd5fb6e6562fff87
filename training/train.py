"""From labelled reports to a model folder."""

import shutil
import signal
import statistics
from dataclasses import asdict, dataclass
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

from joblib.parallel import LokyBackend, parallel_config

from classifier.backoff import BackOff
from classifier.fields import COMPONENT, FIELDS
from classifier.identifiers import is_identifier
from classifier.manifest import FieldSpec, Manifest, check_free, seal
from classifier.model import Classifier
from classifier.tree import CodeTree
from formats.atomic import replacing
from formats.errors import InputError
from training.backends import add_encoder
from training.calibration import choose_threshold
from training.card import write_card
from training.checks import check_dataset
from training.dataset import Dataset
from training.encoder import check_extra
from training.field_fit import FieldFit, fit_field
from training.folds import assign_folds
from training.linear import LinearSettings
from training.progress import Progress
from training.settings import Settings
from training.starter import starter_folder
from training.stream import weigh_by_stream
from training.task import Example, Task, distinct_examples

_LINEAR = LinearSettings()
# With many rows, fewer folds calibrate as well and take less time.
_MANY_ROWS = 5000


class NothingToLearn(InputError):
    pass


class _QuietWorkers(LokyBackend):  # type: ignore[misc, unused-ignore]
    """Workers that never see Ctrl-C, at which each would print a traceback. joblib ends them when we stop."""

    def submit(self, *arguments: Any, **options: Any) -> Any:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(*arguments, **options)
        resource_tracker.ensure_running()  # its start would lift the block
        # Workers are started here, and inherit the block.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(*arguments, **options)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@dataclass
class Training:
    model_id: str
    fits: list[FieldFit]


def train_model(
    data: Dataset,
    settings: Settings,
    out: Path,
    progress: Progress,
    starter: Classifier | None = None,
    checkpoint: Path | None = None,
) -> Training:
    """Fields without labels are filled by the starter model, which is copied in so that the folder stands alone.

    Fine-tuning keeps its state in `checkpoint`; by default beside `out`, until the model is written.
    """
    check_free(out)
    if settings.backend != "linear":
        check_extra(f"--backend {settings.backend}")
    data = data.coarsened(settings.level, settings.top)
    notes = data.notes + check_dataset(data)
    for note in notes:
        progress.note(note)
    starter = starter or Classifier(starter_folder())
    tasks = [task for field in FIELDS if field in data.labels and (task := _task(data, field, starter, progress))]
    if not tasks:
        raise NothingToLearn("No row has both a text and a label. Check the columns given to --text and --label.")
    beside = out.resolve().with_name(f"{out.resolve().name}.checkpoint")
    with replacing(out) as folder:
        backend, fits = "linear", [_fit(task, settings, starter, folder / task.field, progress) for task in tasks]
        if settings.backend != "linear":
            backend, fits, found = add_encoder(fits, settings, folder, checkpoint or beside, progress)
            for note in found:
                progress.note(note)
            notes += found
        if data.stream:
            weigh_by_stream(fits, data.stream, starter.cues, folder)
        specs = {fit.task.field: _with_threshold(fit, settings.precision, progress) for fit in fits}
        for field in FIELDS:
            if field not in specs:
                shutil.copytree(starter.folder / field, folder / field)
                specs[field] = starter.fields[field].spec
        used = asdict(settings) | {"backend": backend} | ({"encoder": None} if backend == "linear" else {})
        manifest = seal(folder, Manifest(settings=used, fields=specs, cues=starter.cues.lists), backend)
        write_card(folder, manifest, fits, data, notes)
        check_free(out)
    if settings.backend != "linear" and not checkpoint:
        beside.unlink(missing_ok=True)
    return Training(manifest.id, fits)


def _is_advised(field: str, tree: CodeTree, starter: Classifier) -> bool:
    """Whether the tree is RDS-PP or ZEUS. One-letter codes such as G are in many other trees too."""
    return any(len(code) >= 3 and code in tree for code in starter.fields[field].codes)


def _task(data: Dataset, field: str, starter: Classifier, progress: Progress) -> Task | None:
    tree = data.trees[field]
    examples = distinct_examples(data.texts, data.labels[field])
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
        raise NothingToLearn(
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
    with parallel_config(_QuietWorkers()):
        fit = fit_field(
            task, folds, starter.cues, folder, progress, settings=_LINEAR, seed=settings.seed, starter=adviser
        )
    # A clause can be judged alone only by a model that has learnt from something like clauses.
    fit.spec.reads_clauses = task.field == COMPONENT and (
        adviser is not None
        or any(len(example.labels) > 1 for example in examples)
        or any(node.terms for node in task.tree.nodes.values())
        or statistics.median(len(starter.cues.clauses(example.text)) for example in examples[:2000]) <= 1
    )
    return fit


def _with_threshold(fit: FieldFit, precision: float, progress: Progress) -> FieldSpec:
    task, held_out = fit.task, fit.held_out
    backoff, truth = BackOff(task.tree, task.codes), task.truth[held_out.rows]
    fit.spec.threshold = choose_threshold(backoff, held_out.probabilities, truth, precision, held_out.weights)
    if fit.spec.threshold is None:
        progress.note(
            f"{task.field}: with {len(task.examples):,} distinct labelled texts, a precision of {precision:.0%} "
            "cannot be promised, so everything goes to review. Label more reports, or lower --precision."
        )
    return fit.spec
