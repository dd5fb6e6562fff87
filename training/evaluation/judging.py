"""Whether a code is right, and how much of it, after Table 10 of the thesis."""

from collections.abc import Sequence
from typing import Literal

from classifier.tree import Code, CodeTree
from training.task import Labels

Verdict = Literal["fully correct", "soft correct", "false"]


def judge(tree: CodeTree, prediction: Code, truth: Code) -> Verdict:
    """Soft correct is an ancestor of the truth: less exact than it could be, but not wrong."""
    if prediction == truth:
        return "fully correct"
    return "soft correct" if tree.covers(prediction, truth) else "false"


def steps(tree: CodeTree, code: Code) -> set[Code]:
    """The code and its ancestors but for the root, which is true of every report and so earns nothing."""
    return set(tree.lineage(code)) - {tree.root}


def is_accepted(tree: CodeTree, answer: Code) -> bool:
    return answer not in ("", tree.catch_all)


def matched(guesses: Sequence[Code], truths: Sequence[Labels]) -> list[Code]:
    """One truth a report. Of `A;B` it is the one that was guessed, else the first."""
    return [guess if guess in labels else labels[0] for guess, labels in zip(guesses, truths, strict=True)]
