"""A pretrained encoder with one head for each field, and a loss that knows the tree."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers
from tokenizers import Tokenizer
from torch import Tensor, nn

from formats.errors import InputError
from training.svm import level_classes
from training.task import Task

WINDOW, _OVERLAP = 128, 16


def load_pretrained(name: str) -> tuple[Any, Tokenizer]:
    """The encoder, and its tokenizer set to cut texts into windows."""
    transformers.logging.set_verbosity_error()  # type: ignore[no-untyped-call]
    transformers.logging.disable_progress_bar()  # type: ignore[no-untyped-call]
    remedy = "Check the name and the network, or pass a folder with the model's files: --encoder FOLDER."
    if name.startswith((".", "/", "~")) and not Path(name).is_dir():
        raise InputError(f"The encoder's folder {name} does not exist. {remedy}")
    try:
        tokenizer = transformers.AutoTokenizer.from_pretrained(name)
        encoder = transformers.AutoModel.from_pretrained(name, dtype=torch.float32)
        windows = Tokenizer.from_str(tokenizer.backend_tokenizer.to_str())
    # The hub's client and the loaders raise many kinds of error, and each means the same to the user.
    except Exception as error:
        cause = str(error).strip().partition("\n")[0][:200]
        raise InputError(
            f'The encoder "{name}" cannot be loaded from the hub or a folder ({cause}). {remedy}'
        ) from None
    windows.no_padding()
    windows.enable_truncation(min(WINDOW, tokenizer.model_max_length), stride=_OVERLAP)
    return encoder, windows


class Network(nn.Module):
    def __init__(self, encoder: Any, tasks: Sequence[Task]) -> None:
        super().__init__()
        self.encoder = encoder
        # Most of the weights, and a few thousand reports touch few of its rows.
        encoder.get_input_embeddings().requires_grad_(False)
        self.dropout = nn.Dropout(0.1)
        self.heads = nn.ModuleList(nn.Linear(encoder.config.hidden_size, len(task.codes)) for task in tasks)

    def forward(self, tokens: Tensor) -> tuple[Tensor, ...]:
        """For windows of one length. This is what is exported."""
        pooled = self.encoder(input_ids=tokens).last_hidden_state.mean(dim=1)
        return tuple(head(pooled) for head in self.heads)

    def score_texts(self, texts: Sequence[Sequence[list[int]]]) -> list[Tensor]:
        """For texts of any number of windows, pooled over all their tokens."""
        device = self.encoder.device
        windows = [torch.tensor(window) for text in texts for window in text]
        owners = torch.tensor([row for row, text in enumerate(texts) for _ in text], device=device)
        padding = self.encoder.config.pad_token_id or 0
        tokens = nn.utils.rnn.pad_sequence(windows, batch_first=True, padding_value=padding).to(device)
        lengths = torch.tensor([len(window) for window in windows], device=device)[:, None]
        mask = torch.arange(tokens.shape[1], device=device) < lengths
        hidden = self.encoder(input_ids=tokens, attention_mask=mask.long()).last_hidden_state.float()
        sums = hidden.new_zeros(len(texts), hidden.shape[2]).index_add(0, owners, (hidden * mask[..., None]).sum(dim=1))
        pooled = sums / lengths.new_zeros(len(texts), 1).index_add(0, owners, lengths)
        return [head(self.dropout(pooled)).float() for head in self.heads]


class TreeLoss:
    """Cross-entropy at every level, so that a sibling of the true code costs less than another subsystem."""

    def __init__(self, task: Task) -> None:
        self._kin = torch.tensor(np.array([level[:, None] == level for level in level_classes(task.tree, task.codes)]))

    def __call__(self, scores: Tensor, truth: Tensor) -> Tensor:
        """Summed over the rows that have a label in this field."""
        labelled = truth.any(dim=1)
        right = truth[labelled].float().cpu() @ self._kin.float() > 0
        logs = scores[labelled].log_softmax(dim=1).expand(len(right), -1, -1)
        losses = -logs.masked_fill(~right.to(scores.device), -1e4).logsumexp(dim=2).sum(dim=1)
        # The exact code counts as much as all coarser levels together.
        return losses[0] if len(losses) == 1 else (losses[-1] + losses[:-1].mean()) / 2


def runs_bfloat16(device: torch.device) -> bool:
    """Only in hardware: emulated, it is slower than float32."""
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    return device.type == "cpu" and bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def best_device() -> torch.device:
    return torch.device("cuda" if torch.cuda.is_available() else "mps" if torch.backends.mps.is_available() else "cpu")
