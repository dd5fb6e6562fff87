"""Score extraction on synthetic documents: python -m benchmarks.documents."""

import argparse
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.documents.generate import FORMS, generate, write_truth
from benchmarks.documents.layouts import all_layouts
from benchmarks.documents.scoring import RULE, Entry, score


def _share(entries: Sequence[Entry]) -> str:
    right = sum(entry.right for entry in entries)
    return f"{right / len(entries):.1%} ({right}/{len(entries)})" if entries else "-"


def markdown(entries: Sequence[Entry]) -> str:
    header = ["Layout", "Documents", *map(str.capitalize, FORMS), "All", "Wrong", "Wrong and not flagged"]
    rows = [header, ["---"] * len(header)]
    for layout in [*dict.fromkeys(entry.sample.layout for entry in entries), "All"]:
        group = [entry for entry in entries if layout in (entry.sample.layout, "All")]
        shares = [_share([entry for entry in group if entry.sample.form == form]) for form in FORMS]
        wrong = [entry for entry in group if not entry.right]
        documents, unflagged = len({entry.sample.path for entry in group}), sum(not entry.flagged for entry in wrong)
        rows.append([layout, str(documents), *shares, _share(group), str(len(wrong)), str(unflagged)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.documents", description=__doc__, epilog=RULE)
    parser.add_argument("--count", type=int, default=60, help="how many documents in all")
    parser.add_argument("--layout", action="append", default=[], choices=all_layouts(), help="may be repeated")
    parser.add_argument("--form", action="append", default=[], choices=FORMS, help="may be repeated")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the documents and truth.csv here")
    parser.add_argument("--errors", action="store_true", help="list the wrong entries")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        samples = generate(folder, options.count, options.layout, options.form, options.seed)
        write_truth(samples, folder / "truth.csv")
        from formats.documents.extraction import read_documents  # slow to load, and --help does not need it

        start = time.perf_counter()
        entries = score(samples, read_documents([sample.path for sample in samples]))
    print(markdown(entries))
    print(f"\n{len(samples)} synthetic documents, seed {options.seed}, read in {time.perf_counter() - start:.0f} s.")
    print(RULE)
    for sample, column, found, right, flagged in entries if options.errors else ():
        if not right:
            print(f"- {sample.path.name}, {column}{' (flagged)' * flagged}: {found!r}, not {sample.truth[column]!r}")


if __name__ == "__main__":
    main()
