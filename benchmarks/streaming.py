"""Checks that `windlabel label` streams: ten times the rows in the same memory and ten times the time."""

import argparse
import csv
import random
import tempfile
from pathlib import Path

from benchmarks import command_line
from benchmarks.data import column, data_folder
from benchmarks.markdown import print_table, verdict

_FEW, _MANY = 100_000, 1_000_000
_MOST_MEMORY, _MOST_TIME = 1.2, 11


def write_orders(path: Path, rows: int) -> None:
    """Real work orders, each with a number of its own, so that no text repeats and the vocabulary keeps growing."""
    orders = column(data_folder() / "samples" / "excavator-work-orders.csv", "OriginalShorttext")
    choose = random.Random(0).choice
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "text"])
        writer.writerows([row, f"{choose(orders)} {4_000_000 + row}"] for row in range(rows))


def cost(rows: int, work: Path) -> command_line.Cost:
    write_orders(work / "orders.csv", rows)
    return command_line.label(work / "orders.csv", work / f"labelled-{rows}.csv")


def main() -> None:
    argparse.ArgumentParser(prog="python -m benchmarks.streaming", description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # The first run may have to build the starter model, and is not counted.
        _, few, many = (cost(rows, Path(folder)) for rows in (10, _FEW, _MANY))
    figures = [
        ("Peak memory, MB", few.megabytes, many.megabytes, _MOST_MEMORY),
        ("Time, s", few.seconds, many.seconds, _MOST_TIME),
    ]
    print_table(
        ["Cost", f"{_FEW:,} rows", f"{_MANY:,} rows", "Ratio", "Target", "Result"],
        (
            [name, f"{small:.1f}", f"{big:.1f}", f"{big / small:.2f}", f"at most {most}", verdict(big / small <= most)]
            for name, small, big, most in figures
        ),
    )


if __name__ == "__main__":
    main()
