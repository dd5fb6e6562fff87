"""Trains the starter model from the label maps' terms. Run as a program by `training.starter`."""

import sys
from pathlib import Path

from classifier.cues import Cues
from classifier.fields import COMPONENT, FIELDS, MAINTENANCE_TYPE, MEASURE
from classifier.label_map import standard_tree
from classifier.manifest import Manifest, seal
from classifier.terms import all_cues, languages
from classifier.words import text_key
from formats.atomic import replacing
from formats.errors import InputError
from training.card import write_starter_card
from training.field_fit import fit_field
from training.folds import assign_folds
from training.linear import LinearSettings
from training.progress import Progress, Terminal
from training.starter_texts import Composer
from training.task import Example, Task

# No real reports stand behind these, so they promise no precision.
_THRESHOLDS = {COMPONENT: 0.7, MAINTENANCE_TYPE: 0.6, MEASURE: 0.6}
# Real reports hold many more names and numbers than composed ones.
_USUAL_NOVELTY = 0.4
# Most words of a report say nothing about the kind of work. Dropping them keeps those two graphs small and quick.
_SETTINGS = {
    COMPONENT: LinearSettings(damping=0.1, least_weight=0.06),
    MAINTENANCE_TYPE: LinearSettings(damping=0.1, least_weight=0.03),
    MEASURE: LinearSettings(damping=0.1, least_weight=0.03),
}


def starter_tasks() -> list[Task]:
    examples: dict[str, list[Example]] = {field: [] for field in FIELDS}
    for name, language in languages().items():
        composer = Composer(name, language)
        for (text, term), code in composer.component_reports():
            examples[COMPONENT].append(Example(text, (code,), text_key(term)))
        for (text, _), occasion, measure in composer.work_reports():
            examples[MAINTENANCE_TYPE].append(Example(text, (occasion,), text_key(text)))
            examples[MEASURE].append(Example(text, (measure,), text_key(text)))
    return [
        Task(
            field, standard_tree(field), sorted({example.labels[0] for example in examples[field]}), examples[field], []
        )
        for field in FIELDS
    ]


def build_starter(out: Path, progress: Progress) -> None:
    cues = Cues(all_cues())
    with replacing(out) as folder:
        fits = []
        for task in starter_tasks():
            # A term's reports stay in one fold, so confidence is calibrated on terms that the fit has not seen.
            folds = assign_folds([e.group for e in task.examples], [e.labels[0] for e in task.examples], 3, seed=0)
            # One fold is enough for a handful of weights, and the first minute is short.
            folds[folds > 0] = -1
            fit = fit_field(task, folds, cues, folder / task.field, progress, settings=_SETTINGS[task.field], seed=0)
            fit.spec.threshold = _THRESHOLDS[task.field]
            fit.spec.from_starter, fit.spec.usual_novelty = True, _USUAL_NOVELTY
            fit.spec.reads_clauses = task.field == COMPONENT
            fits.append(fit)
        manifest = Manifest(settings={}, fields={fit.task.field: fit.spec for fit in fits}, cues=cues.lists)
        write_starter_card(folder, seal(folder, manifest, "starter"), fits)


if __name__ == "__main__":
    try:
        with Terminal() as terminal:
            build_starter(Path(sys.argv[1]), terminal)
    except InputError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
