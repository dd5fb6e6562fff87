"""Fine-tunes one encoder for all labelled fields, and exports it."""

from collections.abc import Collection, Sequence
from pathlib import Path

import torch

from training.encoder.corpus import MOST_WINDOWS, Corpus
from training.encoder.export import check_size, export_encoder, try_int8
from training.encoder.finetune import FineTuning
from training.encoder.network import Network, load_pretrained
from training.progress import Progress
from training.settings import Settings
from training.task import Task


def fit_encoder(
    tasks: Sequence[Task],
    held_out: Collection[str],
    settings: Settings,
    folder: Path,
    checkpoint: Path,
    progress: Progress,
) -> list[str]:
    """Returns what the card should say of it."""
    progress.start(f"Loading {settings.encoder}", None)
    torch.manual_seed(settings.seed)
    encoder, tokenizer = load_pretrained(settings.encoder)
    network = Network(encoder, tasks)
    check_size(network)
    corpus = Corpus.of(tasks, held_out, tokenizer)
    epoch = FineTuning(network, corpus, tasks, settings.seed, checkpoint).run(progress)
    progress.start("Exporting the encoder", None)
    difference = export_encoder(network, tokenizer, [task.field for task in tasks], corpus.texts, folder)
    texts = [corpus.texts[row] for row in corpus.held_out]
    int8, loss = try_int8(folder, texts, [truth[corpus.held_out] for truth in corpus.truths])
    notes = [
        f"The encoder learnt {len(corpus.fitted):,} texts for {epoch} epochs. It is calibrated on {len(texts):,} more.",
        f"Its ONNX graph agrees with torch to {difference:.0e}.",
        f"int8 changed held-out accuracy by {0 - 100 * loss:+.1f} points, and was {'kept' if int8 else 'not kept'}.",
    ]
    if corpus.thinned:
        notes.append(f"Of {corpus.thinned} very long texts, training read {MOST_WINDOWS} evenly spread windows each.")
    return notes
