"""Write a seeded set of documents, with their true values."""

import csv
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.documents.jobs import COLUMNS
from benchmarks.documents.layouts import all_layouts
from benchmarks.documents.page import Document
from benchmarks.documents.pdf import render_pdf
from benchmarks.documents.scan import render_scan
from benchmarks.documents.word import render_word

FORMS: dict[str, tuple[str, Callable[[Document, Random], bytes]]] = {
    "text": (".pdf", lambda document, _: render_pdf(document)),
    "word": (".docx", lambda document, _: render_word(document)),
    "scan": (".pdf", render_scan),
}


class Sample(NamedTuple):
    path: Path
    layout: str
    form: str
    truth: dict[str, str]


def generate(
    folder: Path, count: int = 60, layouts: Sequence[str] = (), forms: Sequence[str] = (), seed: int = 0
) -> list[Sample]:
    """Layouts and forms take turns. A file's name and the seed settle its content, so a new layout changes no other."""
    known = all_layouts()
    kinds = [(layout, form) for form in forms or FORMS for layout in layouts or known]
    folder.mkdir(parents=True, exist_ok=True)
    samples = []
    for index in range(count):
        layout, form = kinds[index % len(kinds)]
        name = f"{layout}-{form}-{index // len(kinds) + 1:02}"
        random = Random(f"{seed} {name}")
        document = known[layout](random)
        suffix, render = FORMS[form]
        path = folder / (name + suffix)
        path.write_bytes(render(document, random))
        samples.append(Sample(path, layout, form, {column: document.truth.get(column, "") for column in COLUMNS}))
    return samples


def write_truth(samples: Sequence[Sample], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["source", *COLUMNS], *([s.path.name, *s.truth.values()] for s in samples)])
