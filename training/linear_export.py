"""Writes a fitted linear model as the graph and vocabulary that `classifier.linear` reads."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import numpy_helper

from classifier.batch import GRAMS, PAIRS, WORDS, Batch, batches
from classifier.linear import GRAPH, VOCABULARY, LinearScorer, Vocabulary
from classifier.runtime import softmax
from classifier.words import Words
from training.features import BLOCK_SCALES, Vector
from training.linear import LinearModel

AGREEMENT = 1e-4
_CHECKED_TEXTS = 500

# Each distinct word's n-grams are added up once a batch, and then each text's words and pairs.
# The table's last column holds squared weights, so one sum gives both a block's scores and its squared length.
_GRAPH = """
<ir_version: 8, opset_import: ["" : 17]>
linear (
    int64[t] term_rows, int64[t] term_slots, int64[p] piece_rows, int64[p] piece_words,
    int64[w] words, int64[w] word_slots, int64[2] counts
) => (float[n, codes] scores)
<int64[1] one = {1}, int64[1] three = {3}, int64[1] last = {-1}, int64[1] zero = {0}, int64[1] end = {1000000}>
{
    texts, distinct = Split(counts)

    word_shape = Concat<axis = 0>(distinct, width)
    no_words = ConstantOfShape(word_shape)
    pieces = Gather(table, piece_rows)
    piece_places = Unsqueeze(piece_words, one)
    spelt = ScatterND<reduction = "add">(no_words, piece_places, pieces)

    slot_count = Mul(texts, three)
    flat_shape = Concat<axis = 0>(slot_count, width)
    empty = ConstantOfShape(flat_shape)
    terms = Gather(table, term_rows)
    term_places = Unsqueeze(term_slots, one)
    term_sums = ScatterND<reduction = "add">(empty, term_places, terms)
    spellings = Gather(spelt, words)
    word_places = Unsqueeze(word_slots, one)
    flat = ScatterND<reduction = "add">(term_sums, word_places, spellings)

    shape = Concat<axis = 0>(texts, three, width)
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
    spelling = counts.word_grams[weighting.kept[WORDS]][:, weighting.kept[GRAMS]].astype(np.float32)
    constants: dict[str, NDArray[np.generic]] = {
        "table": np.concatenate([word_rows, spelling @ gram_rows, pair_rows, gram_rows], dtype=np.float32),
        "width": np.array([len(bias) + 1], np.int64),
        "damping": np.array(weighting.damping, np.float32)[:, None],
        "bias": bias.astype(np.float32),
    }
    graph = onnx.parser.parse_model(_GRAPH)
    graph.graph.initializer.extend(numpy_helper.from_array(value, name) for name, value in constants.items())
    vocabulary = Vocabulary(
        words=[counts.words[n] for n in weighting.kept[WORDS]],
        pairs=[counts.pairs[n] for n in weighting.kept[PAIRS]],
        grams=[counts.grams[n] for n in weighting.kept[GRAMS]],
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / GRAPH).write_bytes(graph.SerializeToString())
    (folder / VOCABULARY).write_text(vocabulary.model_dump_json(), encoding="utf-8")
    return _check(model, weights, words, folder)


def _check(model: LinearModel, weights: Vector, words: Sequence[Words], folder: Path) -> float:
    rows = np.unique(np.linspace(0, len(words) - 1, _CHECKED_TEXTS).astype(np.intp))
    evidence = model.fit.evidence(model.counts, rows)
    fitted = softmax(np.tensordot(weights[: len(evidence)], evidence, 1))
    scorer, sample = LinearScorer(folder), [words[row] for row in rows]
    texts = [" ".join(text) for text in sample]
    served = np.concatenate([scorer.read(Batch(texts[part], sample[part])).scores for part in batches(texts)])
    difference = float(np.abs(softmax(served) - fitted).max())
    if not difference <= AGREEMENT:
        raise RuntimeError(f"The ONNX graph differs from the fitted model by {difference:.1e}.")
    return difference
