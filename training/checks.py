"""What is wrong with the training data, said before any fitting."""

from collections import Counter, defaultdict

from classifier.words import text_key
from formats.notes import listing
from training.dataset import Dataset

FEW_EXAMPLES = 3
_MUCH_CATCH_ALL = 0.3


def check_dataset(data: Dataset) -> list[str]:
    keys = [text_key(text) for text in data.texts]
    notes = []
    if empty := [row for row, key in enumerate(keys) if not key]:
        notes.append(f"Left out {_rows(data, empty)} with no text.")
    if repeats := sum(map(bool, keys)) - len(set(filter(None, keys))):
        notes.append(f"Rows that repeat another's text: {repeats:,}. Identical texts stay in one fold.")
    for field in data.labels:
        notes += [f"{field}: {note}" for note in _check_field(data, field, keys)]
    return notes


def _check_field(data: Dataset, field: str, keys: list[str]) -> list[str]:
    labels, tree, notes = data.labels[field], data.trees[field], []
    if unlabelled := [row for row, codes in enumerate(labels) if not codes and keys[row]]:
        notes.append(f"left out {_rows(data, unlabelled)} with an empty label.")
    by_text = defaultdict(list)
    for row, codes in enumerate(labels):
        if codes and keys[row]:
            by_text[keys[row]].append(row)
    if conflicts := [row for rows in by_text.values() if len({labels[row] for row in rows}) > 1 for row in rows]:
        notes.append(f"identical texts have conflicting labels in {_rows(data, conflicts)}. Check them.")
    counts = Counter(code for rows in by_text.values() for code in {code for row in rows for code in labels[row]})
    if rare := sorted(code for code, count in counts.items() if count < FEW_EXAMPLES):
        notes.append(f"too rare to learn well, with only one or two examples: {listing(rare, limit=12)}.")
    if len(counts) == 1:
        notes.append(f"every label is {next(iter(counts))}. Add reports with other codes.")
    if counts[tree.catch_all] > _MUCH_CATCH_ALL * len(by_text) > 0:
        share = counts[tree.catch_all] / len(by_text)
        notes.append(f"{share:.0%} of the labels are the catch-all {tree.catch_all}, which always goes to review.")
    return notes


def _rows(data: Dataset, rows: list[int]) -> str:
    """3 rows (orders.csv: 4, 9 and 12)"""
    source = data.places[rows[0]][0]
    numbers = [
        str(number) if name == source else f"{name}: {number}" for name, number in map(data.places.__getitem__, rows)
    ]
    return f"{len(rows):,} row{'s' * (len(rows) > 1)} ({source}: {listing(numbers, limit=6)})"
