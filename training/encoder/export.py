"""Exports a fine-tuned network, checks it against torch, and keeps int8 if that costs next to nothing."""

import ctypes
import gc
import platform
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
import torch
from tokenizers import Tokenizer

from classifier.encoder import GRAPH, TOKENIZER, Encoder, split_windows
from classifier.runtime import softmax
from formats.errors import InputError
from training.calibration import Truth
from training.encoder.network import Network
from training.encoder.quantise import quantise

AGREEMENT = 1e-3
MOST_INT8_LOSS = 0.005
_INT8 = "int8.onnx"
_LARGEST_GRAPH = 2e9


def release_memory() -> None:
    """glibc keeps what was freed in small pieces, and the next step, which asks for large ones, cannot use it."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def check_size(network: Network) -> None:
    if 4 * sum(weight.numel() for weight in network.parameters()) > _LARGEST_GRAPH:
        raise InputError("This encoder is over the limit of 500 million weights. Give --encoder a base-sized one.")


def export_encoder(
    network: Network, tokenizer: Tokenizer, fields: list[str], texts: Sequence[str], folder: Path
) -> float:
    """Writes the float32 graph, and uses the network up. Returns its greatest difference in probability from torch."""
    release_memory()
    folder.mkdir(parents=True)
    (folder / TOKENIZER).write_text(tokenizer.to_str(), encoding="utf-8")
    example = torch.tensor([tokenizer.encode("an example of a few words").ids] * 2)
    axes = {"tokens": {0: "windows", 1: "length"}} | {field: {0: "windows"} for field in fields}
    with warnings.catch_warnings(), torch.no_grad():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network,
            (example,),
            folder / GRAPH,
            input_names=["tokens"],
            output_names=fields,
            dynamic_axes=axes,
            opset_version=17,
            dynamo=False,
        )
    # From an empty text to several windows, alone and with others of their length.
    ordered = sorted(texts, key=len)
    probes = ["", *ordered[:: max(1, len(ordered) // 8)], " ".join(ordered[-60:])[:1500], *ordered[:1] * 4]
    with torch.no_grad():
        expected = network.eval().score_texts(split_windows(tokenizer, probes))
    # The weights are no longer needed here, and the graph is about to take as much again.
    network.to("meta")
    release_memory()
    served = Encoder(folder).scores(probes)
    difference = max(
        float(np.abs(softmax(served[field]) - scores.softmax(dim=1).numpy()).max())
        for field, scores in zip(fields, expected, strict=True)
    )
    if not difference <= AGREEMENT:
        raise InputError(f"This encoder's ONNX graph differs from torch by {difference:.1e}. Try another --encoder.")
    return difference


def write_int8(folder: Path, out: Path) -> None:
    release_memory()
    model = onnx.load(folder / GRAPH)
    quantise(model)
    onnx.save(model, out)


def try_int8(folder: Path, texts: Sequence[str], truths: Sequence[Truth]) -> tuple[bool, float]:
    """Whether the int8 graph took the other's place, and the accuracy that it loses in the worst field."""
    write_int8(folder, folder / _INT8)
    release_memory()
    exact, rounded = (Encoder(folder, graph).scores(texts) for graph in (GRAPH, _INT8))
    rows, loss = np.arange(len(texts)), -1.0
    for field, truth in zip(exact, truths, strict=True):
        before, after = (int(truth[rows, scores[field].argmax(axis=1)].sum()) for scores in (exact, rounded))
        loss = max(loss, (before - after) / max(1, int(truth.any(axis=1).sum())))
    if kept := loss <= MOST_INT8_LOSS:
        (folder / _INT8).replace(folder / GRAPH)
    (folder / _INT8).unlink(missing_ok=True)
    return kept, loss
