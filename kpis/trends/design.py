"""Turns the fleet's columns into the terms of a regression."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kpis.trends.common import Floats
from kpis.trends.pca import components, correlated_groups

MIN_PER_LEVEL = 5
MAX_LEVELS = 30


@dataclass
class Effect:
    """One line of the results: a covariate in its own unit, a level of one, or a principal component."""

    covariate: str
    kind: str
    weights: dict[int, float]
    """Its coefficient is this weighted sum of the coefficients of the design's columns."""
    level: str | None = None
    reference: str | None = None
    note: str = ""


@dataclass
class Design:
    columns: list[Floats] = field(default_factory=list)
    terms: list[list[int]] = field(default_factory=list)
    """Columns that enter and leave a model together."""
    effects: list[Effect] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)

    def add_term(self, columns: Sequence[Floats]) -> list[int]:
        self.terms.append(list(range(len(self.columns), len(self.columns) + len(columns))))
        self.columns.extend(columns)
        return self.terms[-1]


def make_design(covariates: Mapping[str, Floats | Sequence[str]]) -> Design:
    design = Design()
    numeric: dict[str, Floats] = {}
    for name, values in covariates.items():
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
            if reason := _unusable(values):
                design.left_out[name] = reason
            else:
                numeric[name] = values
        elif reason := _add_categories(design, name, [str(value) for value in values]):
            design.left_out[name] = reason
    if numeric:
        _add_numbers(design, numeric)
    return design


def _unusable(values: Floats) -> str:
    known = np.sort(values[np.isfinite(values)])
    if len(known) * 2 < len(values) or not len(known):
        return "Left out: missing for most turbines."
    if np.isclose(known[0], known[-1], rtol=1e-12, atol=0):
        return "Left out: the same for every turbine."
    if len(known) > 2 and (np.diff(known) == 1).all():
        return "Left out: it numbers the turbines, like an id."
    return ""


def _add_numbers(design: Design, numeric: Mapping[str, Floats]) -> None:
    names, raw = list(numeric), np.column_stack(list(numeric.values()))
    known = np.isfinite(raw)
    centred = np.where(known, raw - raw.mean(axis=0, where=known), 0)
    scales = centred.std(axis=0)
    standardised = centred / scales
    for group in correlated_groups(standardised):
        weights = components(standardised[:, group])
        columns = [design.add_term([scores])[0] for scores in (standardised[:, group] @ weights).T]
        for place, row in zip(group, weights, strict=True):
            notes = []
            if missing := int((~known[:, place]).sum()):
                notes.append(f"The mean stands in for missing values ({missing}).")
            if others := ", ".join(names[other] for other in group if other != place):
                notes.append(f"Moves with {others}: they are selected together, so go by the interval.")
            per_unit = dict(zip(columns, (row / scales[place]).tolist(), strict=True))
            design.effects.append(Effect(names[place], "number", per_unit, note=" ".join(notes)))
        if len(group) > 1:
            for number, (column, row) in enumerate(zip(columns, weights.T, strict=True), 1):
                parts = " ".join(f"{weight:+.2f} × {names[place]}" for place, weight in zip(group, row, strict=True))
                name = f"PC{number}({', '.join(names[place] for place in group)})"
                design.effects.append(Effect(name, "component", {column: 1}, note=f"{parts}, each standardised."))


def _add_categories(design: Design, name: str, values: Sequence[str]) -> str:
    """Returns why the column is left out, if it is."""
    known = [value for value in values if value]
    if len(known) * 2 < len(values) or not known:
        return "Left out: missing for most turbines."
    if len(set(known)) == 1:
        return "Left out: the same for every turbine."
    if len(set(known)) * 2 > len(known):
        return "Left out: nearly every turbine has its own value, like an id."
    counts = Counter(value or "(missing)" for value in values)
    levels = np.array([value or "(missing)" for value in values], dtype=object)
    levels[[counts[level] < MIN_PER_LEVEL for level in levels]] = "(other)"
    counts = Counter(levels)
    common = [level for level in sorted(counts) if counts[level] >= MIN_PER_LEVEL]
    if len(common) < 2:
        return f"Left out: it needs two values with at least {MIN_PER_LEVEL} turbines each."
    if len(common) > MAX_LEVELS:
        return f"Left out: more than {MAX_LEVELS} different values."
    reference = max(common, key=lambda level: (level not in ("(missing)", "(other)"), counts[level]))
    common.remove(reference)
    note = ""
    if 0 < counts["(other)"] < MIN_PER_LEVEL:
        note = f"Turbines with a rare or missing value ({counts['(other)']}) count as {reference}."
    dummies = [(levels == level).astype(float) for level in common]
    for level, column in zip(common, design.add_term([dummy - dummy.mean() for dummy in dummies]), strict=True):
        design.effects.append(Effect(name, "category", {column: 1}, level, reference, note))
    return ""
