"""Folds in which identical texts stay together."""

from collections.abc import Sequence

import numpy as np

from training.features import Rows


def assign_folds(groups: Sequence[str], strata: Sequence[str], count: int, seed: int) -> Rows:
    """Each row's fold. Groups are dealt out in turn, code by code, so a rare code reaches as many folds as it can."""
    stratum = dict(zip(groups, strata, strict=True))
    names = sorted(stratum)
    shuffled = [names[n] for n in np.random.default_rng(seed).permutation(len(names))]
    fold = {group: n % count for n, group in enumerate(sorted(shuffled, key=stratum.__getitem__))}
    return np.array([fold[group] for group in groups], dtype=np.intp)
