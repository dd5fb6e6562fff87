"""Forward and backward selection of covariates, and how often it picks each in subsamples of the fleet."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from kpis.histories import Histories
from kpis.trends.common import LEVEL, Floats, NoFit
from kpis.trends.design import Design
from kpis.trends.power_law import Fit, Likelihood

MIN_FAILURES = 50
MIN_TURBINES = 20
SUBSAMPLES = 100
SHARE = 0.9

Terms = frozenset[int]


class Models:
    """The models of one set of turbines, each fitted once."""

    def __init__(self, histories: Histories, design: Design, turbines: NDArray[np.intp]) -> None:
        self.likelihood = Likelihood(histories, turbines)
        self._terms = design.terms
        self._matrix = np.column_stack(design.columns)[turbines]
        centred = self._matrix - self._matrix.mean(axis=0)
        self._gram = centred.T @ centred / len(turbines)
        self._independent = np.linalg.eigvalsh(self._gram)[0] > 1e-8
        self._fits: dict[Terms, tuple[list[int], Fit]] = {}

    def fit(self, terms: Terms, near: Terms | None = None) -> tuple[list[int], Fit]:
        """The columns used, and the fit. `near` is a model to start from."""
        if terms not in self._fits:
            columns = self._columns(terms)
            start = None if near is None else _carry_over(*self.fit(near), columns)
            self._fits[terms] = columns, self.likelihood.fit(self._matrix[:, columns], start)
        return self._fits[terms]

    def p_value(self, terms: Terms, term: int) -> float:
        """The likelihood-ratio test of one term, given the others in `terms`."""
        (few, small), (many, large) = self.fit(terms - {term}, terms), self.fit(terms | {term}, terms)
        if len(many) == len(few):
            return 1.0
        return float(chdtrc(len(many) - len(few), max(0, 2 * (large.log_likelihood - small.log_likelihood))))

    def select(self) -> Terms:
        """Drops the weakest term while one is not significant, else adds the strongest, until nothing changes."""
        terms: Terms = frozenset()
        seen = set()
        while terms not in seen:
            seen.add(terms)
            inside = {term: self.p_value(terms, term) for term in sorted(terms)}
            if inside and max(inside.values()) >= LEVEL:
                terms -= {max(inside, key=inside.__getitem__)}
                continue
            outside = {term: self.p_value(terms, term) for term in range(len(self._terms)) if term not in terms}
            if outside and min(outside.values()) < LEVEL:
                terms |= {min(outside, key=outside.__getitem__)}
        return terms

    def _columns(self, terms: Terms) -> list[int]:
        """Without those that others determine, as the farm determines whether a turbine is offshore."""
        wanted = [column for term in sorted(terms) for column in self._terms[term]]
        if self._independent:
            return wanted
        gram, kept = self._gram[np.ix_(wanted, wanted)], []
        for place, column in enumerate(wanted):
            if gram[place, place] > 1e-8:
                kept.append(column)
                gram = gram - np.outer(gram[place], gram[place]) / gram[place, place]
        return kept


def _carry_over(old: Sequence[int], fit: Fit, new: Sequence[int]) -> Floats:
    known = dict(zip(old, fit.parameters[1:-2], strict=True))
    return np.array([fit.parameters[0], *(known.get(column, 0) for column in new), *fit.parameters[-2:]])


def subsample(
    histories: Histories, design: Design, random: np.random.Generator, step: Callable[[], None]
) -> list[Terms]:
    """The terms selected in each subsample that could be fitted."""
    turbines = np.flatnonzero(histories.exit > histories.entry)
    selections = []
    for _ in range(SUBSAMPLES):
        sample = random.choice(turbines, round(SHARE * len(turbines)), replace=False)
        try:
            selections.append(Models(histories, design, sample).select())
        except NoFit:
            continue
        finally:
            step()
    return selections
