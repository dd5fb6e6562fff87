"""Tables in the form that the docs use."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    print(lines[0], "|---" * len(header) + "|", *lines[1:], "", sep="\n", flush=True)


def share(value: float | None) -> str:
    return "none" if value is None else f"{value:.3f}".removeprefix("0")


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
