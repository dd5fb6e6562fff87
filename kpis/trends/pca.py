"""Principal components for numeric covariates that move together, such as size and year of build."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from kpis.trends.common import Floats

CORRELATED = 0.7


def correlated_groups(standardised: Floats) -> list[list[int]]:
    """Columns joined by a chain of strong correlations. Any other column is a group of one."""
    correlations = standardised.T @ standardised / len(standardised)
    count, groups = connected_components(np.abs(correlations) > CORRELATED, directed=False)
    return [np.flatnonzero(groups == group).tolist() for group in range(count)]


def components(standardised: Floats) -> Floats:
    """Weights, columns by components, that give scores of variance 1. The largest component comes first."""
    variances, vectors = np.linalg.eigh(standardised.T @ standardised / len(standardised))
    # A column given twice in different units leaves a component that is only rounding.
    kept = np.flatnonzero(variances > 1e-6)[::-1]
    vectors = vectors[:, kept] * np.where(vectors[0, kept] < 0, -1, 1)
    return np.asarray(vectors / np.sqrt(variances[kept]))
