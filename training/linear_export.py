"""Writes a fitted linear model as the graph and vocabulary that `classifier.linear` reads."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import numpy_helper

from classifier.linear import GRAPH, VOCABULARY, LinearScorer, Vocabulary
from classifier.runtime import softmax
from classifier.words import Words
from training.features import BLOCK_SCALES, Vector
from training.linear import LinearModel

AGREEMENT = 1e-4
_CHECKED_TEXTS = 500
_WORDS, _PAIRS, _GRAMS = range(3)

# The table's last column holds squared weights, so one sum gives both a block's scores and its squared length.
_GRAPH = """
<ir_version: 8, opset_import: ["" : 17]>
linear (int32[n] rows, int64[n] owners, int64[1] count) => (float[texts, codes] scores)
<int64[1] one = {1}, int64[1] three = {3}, int64[1] last = {-1}, int64[1] zero = {0}, int64[1] end = {1000000}>
{
    gathered = Gather(table, rows)
    block = Gather(blocks, rows)
    first = Mul(owners, three)
    slot = Add(first, block)
    slots = Unsqueeze(slot, one)
    slot_count = Mul(count, three)
    flat_shape = Concat<axis = 0>(slot_count, width)
    empty = ConstantOfShape(flat_shape)
    flat = ScatterND<reduction = "add">(empty, slots, gathered)
    shape = Concat<axis = 0>(count, three, width)
    sums = Reshape<allowzero = 1>(flat, shape)
    squares = Slice(sums, last, end, last)
    damped = Add(squares, damping)
    lengths = Sqrt(damped)
    totals = Slice(sums, zero, last, last)
    scaled = Div(totals, lengths)
    added = ReduceSum<keepdims = 0>(scaled, one)
    scores = Add(added, bias)
}
"""


def export_linear(model: LinearModel, weights: Vector, words: Sequence[Words], folder: Path) -> float:
    """Returns the greatest difference in probability between the graph and the fitted model, on `words`."""
    counts, weighting = model.counts, model.fit.weighting
    matrix, bias = model.fit.folded(weights)
    ends = np.cumsum([len(kept) for kept in weighting.kept])[:-1]
    word_rows, pair_rows, gram_rows = (
        np.column_stack([part * (scale * weight[:, None]).astype(np.float32), (weight**2).astype(np.float32)])
        for part, weight, scale in zip(np.split(matrix, ends), weighting.weights, BLOCK_SCALES, strict=True)
    )
    spelling = counts.word_grams[weighting.kept[_WORDS]][:, weighting.kept[_GRAMS]].astype(np.float32)
    parts = [(word_rows, _WORDS), (spelling @ gram_rows, _GRAMS), (pair_rows, _PAIRS), (gram_rows, _GRAMS)]
    constants: dict[str, NDArray[np.generic]] = {
        "table": np.concatenate([rows for rows, _ in parts], dtype=np.float32),
        "blocks": np.concatenate([np.full(len(rows), block, np.int64) for rows, block in parts]),
        "width": np.array([len(bias) + 1], np.int64),
        "damping": np.array(weighting.damping, np.float32)[:, None],
        "bias": bias.astype(np.float32),
    }
    graph = onnx.parser.parse_model(_GRAPH)
    graph.graph.initializer.extend(numpy_helper.from_array(value, name) for name, value in constants.items())
    vocabulary = Vocabulary(
        words=[counts.words[n] for n in weighting.kept[_WORDS]],
        pairs=[counts.pairs[n] for n in weighting.kept[_PAIRS]],
        grams=[counts.grams[n] for n in weighting.kept[_GRAMS]],
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / GRAPH).write_bytes(graph.SerializeToString())
    (folder / VOCABULARY).write_text(vocabulary.model_dump_json(), encoding="utf-8")
    return _check(model, weights, words, folder)


def _check(model: LinearModel, weights: Vector, words: Sequence[Words], folder: Path) -> float:
    rows = np.unique(np.linspace(0, len(words) - 1, _CHECKED_TEXTS).astype(np.intp))
    evidence = model.fit.evidence(model.counts, rows)
    fitted = softmax(np.tensordot(weights[: len(evidence)], evidence, 1))
    difference = float(np.abs(softmax(LinearScorer(folder).scores([words[row] for row in rows])) - fitted).max())
    if not difference <= AGREEMENT:
        raise RuntimeError(f"The ONNX graph differs from the fitted model by {difference:.1e}.")
    return difference
