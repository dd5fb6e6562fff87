"""The ways of splitting labelled reports into training and test sets, after Table 9 of the thesis."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from classifier.words import text_key
from formats.dates import read_dates
from formats.errors import InputError
from formats.notes import listing
from training.dataset import Dataset
from training.features import Rows
from training.folds import assign_folds

SHARES = (0.1, 0.25, 0.5, 0.75)
_SMALLEST_GROUP = 20
_MOST_GROUPS = 20


@dataclass(frozen=True)
class Plan:
    folds: int = 4
    repeats: int = 5
    learning_curve: bool = False
    group: str | None = None
    date: str | None = None
    date_order: str | None = None
    cnn: bool = False

    def __post_init__(self) -> None:
        if not (2 <= self.folds <= 20 and 1 <= self.repeats <= 20):
            raise InputError("Give 2 to 20 --folds, and 1 to 20 --repeats.")

    @property
    def columns(self) -> list[str]:
        return [column for column in (self.group, self.date) if column]


class Split(NamedTuple):
    train: Rows
    test: Rows


@dataclass
class Scenario:
    name: str
    kind: str
    splits: list[Split]
    share: float | None = None
    group: str | None = None
    trained_on: str | None = None


def scenarios(data: Dataset, plan: Plan, seed: int) -> list[Scenario]:
    """Cross-validation first. The others reuse its test folds, so only one thing differs between any two."""
    splits = cross_validation(data, plan, seed)
    random = np.random.default_rng(seed)
    found = [Scenario("All reports", "main", splits, share=1.0)]
    if plan.learning_curve:
        # One shuffle a split, so that each training set holds the smaller ones.
        shuffled = [Split(random.permutation(train), test) for train, test in splits]
        for share in SHARES:
            cut = [Split(train[: max(1, round(share * len(train)))], test) for train, test in shuffled]
            found.append(Scenario(f"{share:.0%} of the training data", "learning_curve", cut, share=share))
    for group, members in groups(data, plan):
        within = [Split(train[members[train]], test[members[test]]) for train, test in splits]
        found.append(Scenario(f"Within {group}", "within", within, group=group, trained_on=group))
        for kind, source, allowed in (("mixed", "all groups", members | True), ("across", "other groups", ~members)):
            cut = [
                Split(random.permutation(train[allowed[train]])[: len(own.train)], own.test)
                for (train, _), own in zip(splits, within, strict=True)
            ]
            found.append(Scenario(f"From {source} to {group}", kind, cut, group=group, trained_on=source))
    if plan.date:
        found.append(_by_date(data, plan.date, plan))
    return found


def cross_validation(data: Dataset, plan: Plan, seed: int) -> list[Split]:
    keys = [text_key(text) for text in data.texts]
    if len(set(keys)) < 2 * plan.folds:
        raise InputError(
            f"{plan.folds} folds need {2 * plan.folds} distinct labelled texts, and there are {len(set(keys))}. "
            "Label more reports, or score a model with --model."
        )
    names = data.columns[plan.group] if plan.group else [""] * len(keys)
    strata = [f"{name}\0{labels}" for name, labels in zip(names, next(iter(data.labels.values())), strict=True)]
    assignments = (assign_folds(keys, strata, plan.folds, seed + repeat) for repeat in range(plan.repeats))
    return [
        Split(np.flatnonzero(folds != fold), np.flatnonzero(folds == fold))
        for folds in assignments
        for fold in range(plan.folds)
    ]


def groups(data: Dataset, plan: Plan, smallest: int = _SMALLEST_GROUP) -> Iterator[tuple[str, Rows]]:
    """Each group that is large enough, and for each row whether it belongs."""
    if not plan.group:
        return
    names = data.columns[plan.group]
    sizes = Counter(filter(None, names))
    kept = [name for name, size in sizes.most_common(_MOST_GROUPS) if size >= smallest]
    if not kept:
        raise InputError(f"No value of {plan.group} has {smallest} labelled reports. Give --group another column.")
    if left := sorted(sizes.keys() - set(kept)):
        data.notes.append(
            f"Groups are scored from {smallest} reports on, and at most {_MOST_GROUPS} of them. "
            f"Not scored alone: {listing(left)}."
        )
    for name in sorted(kept):
        yield name, np.array(names) == name


def _by_date(data: Dataset, column: str, plan: Plan) -> Scenario:
    """Trains on the past and tests on the latest reports, as a model in service is."""
    dates = read_dates(data.columns[column], column, data.places, plan.date_order)
    dated = sorted(date for date in dates if date)
    if undated := len(dates) - len(dated):
        data.notes.append(f"The split by date leaves out {undated:,} rows with no date.")
    if not dated or (first := dated[len(dated) * (plan.folds - 1) // plan.folds]) == dated[0]:
        raise InputError(f"{column} has too few different dates to split by. Give --date another column.")
    split = Split(
        *(np.flatnonzero([bool(date and (date >= first) is late) for date in dates]) for late in (False, True))
    )
    return Scenario(f"From {first:%Y-%m-%d} on", "date", [split], trained_on=f"reports before {first:%Y-%m-%d}")
