"""How long work tells its caller what it is doing."""

import sys
import time
from typing import Self

from rich import progress as bars
from rich.console import Console

_SECONDS_BETWEEN_LINES = 20


class Progress:
    """Says nothing. The base of those that do."""

    def note(self, message: str) -> None:
        """Something that the user should know."""

    def start(self, stage: str, steps: int | None) -> None:
        """A new stage, of so many steps if that is known."""

    def step(self, steps: int = 1) -> None:
        pass


class Terminal(Progress):
    """On standard error: a bar with the time left on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.MofNCompleteColumn(),
            bars.TimeRemainingColumn(),
            console=self._console,
            transient=True,
            speed_estimate_period=600,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("", visible=False)
        self._last_line = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def note(self, message: str) -> None:
        self._console.print(message)

    def start(self, stage: str, steps: int | None) -> None:
        self._bar.remove_task(self._task)
        self._task = self._bar.add_task(stage, total=steps)
        self._bar.start()
        if self._bar.disable:
            self.note(stage)

    def step(self, steps: int = 1) -> None:
        self._bar.advance(self._task, steps)
        if self._bar.disable and time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line, task = time.monotonic(), self._bar.tasks[0]
            total = f" of {task.total:,.0f}" if task.total else ""
            left = f", about {task.time_remaining / 60:.0f} min left" if task.time_remaining else ""
            self.note(f"{task.description}: {task.completed:,.0f}{total}{left}")
