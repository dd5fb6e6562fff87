"""The scores that the benchmark's README requires of the linear back end."""

from collections.abc import Iterable, Mapping
from statistics import fmean

from benchmarks.data import Scores
from benchmarks.markdown import share, verdict

# The README gives the thesis's method the better of two decision rules, so it can be above the one run here.
PUBLISHED_THESIS = {
    "rail": 0.352,
    "rail-small": 0.232,
    "rail-transfer": 0.333,
    "rail-large": 0.406,
    "repair": 0.689,
    "failure-modes": 0.677,
}
_MEANS = {"accuracy": 0.485, "macro_f1": 0.305, "work_saved": 0.38}
_PRECISE_TASKS = ("rail", "rail-small", "rail-large", "repair")


def mean(scores: Iterable[Scores]) -> Scores:
    tasks = list(scores)
    return {name: fmean(task[name] or 0 for task in tasks) for name in tasks[0]}


def requirements(ours: Mapping[str, Scores], thesis: Mapping[str, Scores]) -> list[list[str]]:
    """Each one's name, measured value, floor and verdict."""
    means = mean(ours.values())
    precisions = [ours[task]["precision"] or 0 for task in _PRECISE_TASKS]
    lead = min(
        (ours[task]["accuracy"] or 0) - max(thesis[task]["accuracy"] or 0, published)
        for task, published in PUBLISHED_THESIS.items()
    )
    floors = [
        *((f"Mean `{name}`", means[name] or 0, floor) for name, floor in _MEANS.items()),
        ("Smallest lead in accuracy over the thesis's method", round(lead, 3), 0.001),
        ("Lowest precision of the four tasks", min(precisions), 0.87),
        ("Mean precision of the four tasks", fmean(precisions), 0.9),
    ]
    return [[name, share(value), f"at least {share(floor)}", verdict(value >= floor)] for name, value, floor in floors]
