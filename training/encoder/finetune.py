"""The training loop: stops early, and resumes after an interruption."""

import pickle
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from transformers import get_linear_schedule_with_warmup

from formats.atomic import replacing
from training.calibration import fit_weights
from training.encoder.corpus import Corpus
from training.encoder.network import Network, TreeLoss, best_device, runs_bfloat16
from training.progress import Progress
from training.task import Task

_EPOCHS, _MOST_EPOCHS, _LEAST_STEPS = 6, 20, 100
_PATIENCE = 2
_HEAD_RATE = 2e-3
_SECONDS_BETWEEN_SAVES = 300


class FineTuning:
    def __init__(self, network: Network, corpus: Corpus, tasks: Sequence[Task], seed: int, checkpoint: Path) -> None:
        self._device = best_device()
        self._network, self._corpus, self._seed, self._checkpoint = network.to(self._device), corpus, seed, checkpoint
        self._losses = [TreeLoss(task) for task in tasks]
        steps = len(corpus.batches(corpus.fitted, seed))
        epochs = min(_MOST_EPOCHS, max(_EPOCHS, -(-_LEAST_STEPS // steps)))
        self._plan = [corpus.batches(corpus.fitted, seed + epoch) for epoch in range(epochs)]
        self._trained = {name: weight for name, weight in network.named_parameters() if weight.requires_grad}
        # Narrow encoders need a higher rate.
        rate = 4e-5 if network.encoder.config.hidden_size > 512 else 1e-4
        groups: list[dict[str, Any]] = [
            {"params": [weight for weight in network.encoder.parameters() if weight.requires_grad], "lr": rate},
            {"params": network.heads.parameters(), "lr": _HEAD_RATE},
        ]
        self._optimiser = torch.optim.AdamW(groups, fused=True)
        self._steps = sum(map(len, self._plan))
        self._schedule = get_linear_schedule_with_warmup(self._optimiser, self._steps // 10, self._steps)  # type: ignore[no-untyped-call]
        key = f"{network.encoder.name_or_path} {seed} {corpus.fingerprint()}"
        self._state: dict[str, Any] = {"key": key, "step": 0, "losses": [], "best": {}}

    def run(self, progress: Progress) -> int:
        """Leaves the network at its best epoch, on the CPU, and returns that epoch's number."""
        if self._resume():
            progress.note(f"Resuming from step {self._state['step']} of {self._steps}.")
        progress.start(f"Fine-tuning on the {self._device.type.upper()}", self._steps - self._state["step"])
        step, saved, losses = 0, time.monotonic(), self._state["losses"]
        for epoch, batches in enumerate(self._plan):
            # The first epochs are mostly warm-up, and say little.
            if epoch >= len(self._plan) // 2 and len(losses) == epoch and epoch - 1 - np.argmin(losses) >= _PATIENCE:
                progress.note(f"Stopping early: {_PATIENCE} epochs brought no gain.")
                break
            for rows in batches:
                if (step := step + 1) > self._state["step"]:
                    self._step(rows, step)
                    progress.step()
                    if time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
                        saved = self._save()
            if len(losses) == epoch:
                losses.append(self._held_out_loss())
                progress.note(f"Epoch {epoch + 1} of {len(self._plan)}: held-out loss {losses[-1]:.3f}.")
                if losses[-1] == min(losses):
                    self._state["best"] = {
                        name: weight.detach().cpu().clone() for name, weight in self._trained.items()
                    }
                saved = self._save()
        self._network.load_state_dict(self._state["best"], strict=False)
        self._network.zero_grad()
        self._network.cpu().eval()
        return int(np.argmin(losses)) + 1

    def _scores(self, rows: list[int]) -> list[torch.Tensor]:
        with torch.autocast(self._device.type, torch.bfloat16, enabled=runs_bfloat16(self._device)):
            return self._network.score_texts([self._corpus.windows[row] for row in rows])

    def _step(self, rows: list[int], step: int) -> None:
        # Seeded by the step, so that a resumed run drops out the same units.
        torch.manual_seed(self._seed + step)
        self._network.train()
        truths = (torch.tensor(truth[rows], device=self._device) for truth in self._corpus.truths)
        parts = [loss(*pair) for loss, *pair in zip(self._losses, self._scores(rows), truths, strict=True)]
        (torch.stack(parts).sum() / len(rows)).backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(self._trained.values(), 1.0, foreach=True)
        self._optimiser.step()
        self._schedule.step()
        self._optimiser.zero_grad()
        self._state["step"] = step

    @torch.no_grad()
    def _held_out_loss(self) -> float:
        """At the best temperature: growing overconfidence is no reason to stop, since calibration removes it."""
        self._network.eval()
        batches = self._corpus.batches(self._corpus.held_out, 0)
        rows, total = [row for batch in batches for row in batch], 0.0
        by_field = zip(*map(self._scores, batches), strict=True)
        for parts, truth, loss in zip(by_field, self._corpus.truths, self._losses, strict=True):
            scores, labelled = torch.cat(parts).cpu(), truth[rows].any(axis=1)
            if labelled.any():
                [weight] = fit_weights([scores.numpy()[labelled]], truth[rows][labelled], [1.0])
                total += loss(scores * weight, torch.tensor(truth[rows])).item()
        return total / len(rows)

    def _save(self) -> float:
        parts = {
            "weights": self._trained,
            "optimiser": self._optimiser.state_dict(),
            "schedule": self._schedule.state_dict(),
        }
        with replacing(self._checkpoint) as draft, draft.open("wb") as file:
            torch.save(self._state | parts, file)
        return time.monotonic()

    def _resume(self) -> bool:
        """A checkpoint of other data or another encoder, or a damaged one, is passed over."""
        try:
            stored = torch.load(self._checkpoint, map_location="cpu", weights_only=True)
        except (OSError, RuntimeError, EOFError, pickle.UnpicklingError):
            return False
        if stored["key"] != self._state["key"]:
            return False
        self._network.load_state_dict(stored.pop("weights"), strict=False)
        self._optimiser.load_state_dict(stored.pop("optimiser"))
        self._schedule.load_state_dict(stored.pop("schedule"))
        self._state = stored
        return True
