"""Prints a labelled file as a table: python examples/show.py labelled.csv"""

import csv
import sys
from pathlib import Path

from rich.console import Console
from rich.table import Table
from rich.text import Text


def show(path: Path) -> None:
    table = Table("Report", "Component", "Work", "Failure", "Review", show_lines=True)
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            also = f"\nalso {row['component_also']}" if row["component_also"] else ""
            component = f"{row['component_code']} {row['component_name']}{also}"
            cells = (row["text"], component, row["measure_name"], row["failure"] or "unknown", row["review_reason"])
            table.add_row(*map(Text, cells))
    Console().print(table)


if __name__ == "__main__":
    show(Path(sys.argv[1]))
