"""Fine-tunes once on a task, and writes both encoder back ends from that one run.

    python -m benchmarks.encoder_training TASK_FOLDER OUT ENCODER

It is a program of its own so that its peak memory is the training's alone.
"""

import json
import resource
import sys
import time
from pathlib import Path

from classifier.fields import COMPONENT
from classifier.label_map import read_trees
from formats.reading import read_table
from training.dataset import read_dataset
from training.progress import Terminal
from training.settings import Settings
from training.train import train_model


def train(task: Path, out: Path, encoder: str) -> None:
    trees = read_trees({COMPONENT: task / "labels.csv"})
    data = read_dataset([read_table(task / "train.csv")], ["text"], {COMPONENT: "label"}, trees)
    checkpoint, costs = out / "checkpoint", {}
    with Terminal() as progress:
        # The second finds the finished checkpoint, and only exports and calibrates.
        for backend in ("ensemble", "transformer"):
            start = time.perf_counter()
            train_model(
                data, Settings(backend=backend, encoder=encoder), out / backend, progress, checkpoint=checkpoint
            )
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            costs[backend] = {"minutes": (time.perf_counter() - start) / 60, "gigabytes": peak * 1024 / 1e9}
    checkpoint.unlink()
    (out / "cost.json").write_text(json.dumps(costs["ensemble"]))


if __name__ == "__main__":
    train(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
