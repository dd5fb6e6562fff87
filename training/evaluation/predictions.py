"""What one method said about one test set in one field."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from classifier.tree import Code, CodeTree
from training.task import Labels


@dataclass
class Predictions:
    tree: CodeTree
    """Holds every code below."""
    truths: list[Labels]
    """At least one code a report, and several for `A;B`."""
    codes: list[Code]
    probabilities: NDArray[np.float32]
    """Reports by `codes`."""
    guesses: list[Code]
    answers: list[Code]
    """After back-off: the catch-all, or empty, where nothing is sure."""
    confidences: list[float]
    also: list[tuple[Code, ...]]
    """The further codes found in each report."""
