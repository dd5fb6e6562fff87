"""What all back ends share: ONNX Runtime, and the step from scores to probabilities."""

from pathlib import Path

import numpy as np
import onnxruntime
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def softmax(scores: Matrix) -> Matrix:
    # The ufuncs themselves: the array methods' Python wrappers cost as much as one report's arithmetic.
    powers: Matrix = np.exp(scores - np.maximum.reduce(scores, 1, keepdims=True))
    powers /= np.add.reduce(powers, 1, keepdims=True)
    return powers


def open_graph(path: Path, threads: int = 1) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 3
    # Threads that spin while they wait would starve other workers, and a training beside them.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    # Planned buffers help only when shapes repeat, and ours never do.
    options.enable_mem_pattern = False
    return onnxruntime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"])
