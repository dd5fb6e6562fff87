"""The third model of the thesis's Table 11, for comparison only: a small CNN over the encoder's word embeddings."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from classifier.encoder import split_windows
from classifier.runtime import Matrix
from classifier.tree import Code
from training.encoder.network import load_pretrained

_WIDTHS, _FILTERS = (1, 3, 5), 100
_EPOCHS, _ROWS, _LONGEST = 10, 32, 512


class Cnn:
    """A `training.evaluation.methods.Peer`."""

    def __init__(self, encoder: str, seed: int) -> None:
        pretrained, self._tokenizer = load_pretrained(encoder)
        self._embeddings, self._seed = pretrained.get_input_embeddings().weight.detach(), seed

    def __call__(self, texts: Sequence[str], labels: Sequence[Code], tests: Sequence[str]) -> tuple[list[Code], Matrix]:
        torch.manual_seed(self._seed)
        codes, targets = np.unique(labels, return_inverse=True)
        network = _Network(self._embeddings.shape[1], len(codes))
        optimiser = torch.optim.AdamW(network.parameters(), lr=1e-3)
        tokens = self._tokens(texts)
        batches = torch.split(torch.tensor([len(text) for text in tokens]).argsort(stable=True), _ROWS)
        for _ in range(_EPOCHS):
            for place in torch.randperm(len(batches)).tolist():
                rows = batches[place].tolist()
                scores = network(*self._embed([tokens[row] for row in rows]))
                nn.functional.cross_entropy(scores, torch.tensor(targets[rows])).backward()  # type: ignore[no-untyped-call]
                optimiser.step()
                optimiser.zero_grad()
        network.eval()
        unseen = self._tokens(tests)
        with torch.no_grad():
            parts = [network(*self._embed(unseen[start : start + _ROWS])) for start in range(0, len(unseen), _ROWS)]
        return codes.tolist(), torch.cat(parts).softmax(dim=1).double().numpy()

    def _tokens(self, texts: Sequence[str]) -> list[Tensor]:
        windows = split_windows(self._tokenizer, texts)
        return [torch.tensor([token for window in text for token in window][:_LONGEST]) for text in windows]

    def _embed(self, texts: list[Tensor]) -> tuple[Tensor, Tensor]:
        tokens = nn.utils.rnn.pad_sequence(texts, batch_first=True, padding_value=-1)
        mask = (tokens >= 0)[:, None, :]
        vectors = nn.functional.layer_norm(self._embeddings[tokens], self._embeddings.shape[1:])
        return vectors.transpose(1, 2) * mask, mask


class _Network(nn.Module):
    def __init__(self, size: int, codes: int) -> None:
        super().__init__()
        self.filters = nn.ModuleList(nn.Conv1d(size, _FILTERS, width, padding="same") for width in _WIDTHS)
        self.head = nn.Sequential(nn.Dropout(0.5), nn.Linear(len(_WIDTHS) * _FILTERS, codes))

    def forward(self, vectors: Tensor, mask: Tensor) -> Tensor:
        scores: Tensor = self.head(
            torch.cat([(layer(vectors).relu() * mask).amax(dim=2) for layer in self.filters], dim=1)
        )
        return scores
