"""Labelled reports, read from tables and checked against their code trees."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from classifier.fields import COMPONENT, check_field
from classifier.review import MAX_TEXT
from classifier.spelling import is_date_of
from classifier.tree import OTHER, Code, CodeTree
from formats.errors import InputError
from formats.notes import listing
from formats.table import Table
from formats.text_columns import join_text, text_columns
from training.task import Labels

MAX_ROWS = 500_000


@dataclass
class Coarsening:
    tree: CodeTree
    moved: dict[Code, Code]
    """Where each code of the finer tree goes."""


@dataclass
class Dataset:
    texts: list[str]
    labels: dict[str, list[Labels]]
    """By field, then by row."""
    trees: dict[str, CodeTree]
    places: list[tuple[str, int]]
    """Each row's file, and its number there."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    """Further columns that were asked for."""
    stream: list[str] = field(default_factory=list)
    """Where the labelled reports are no random sample, the texts of the others. Thresholds are set for all."""
    notes: list[str] = field(default_factory=list)

    def select(self, rows: Sequence[int]) -> "Dataset":
        return replace(
            self,
            texts=[self.texts[row] for row in rows],
            labels={name: [labels[row] for row in rows] for name, labels in self.labels.items()},
            places=[self.places[row] for row in rows],
            columns={name: [cells[row] for row in rows] for name, cells in self.columns.items()},
        )

    def coarsened(self, level: int | None, top: int | None) -> "Dataset":
        coarsening = self.coarsening(level, top)
        return self._moved(coarsening) if coarsening else self

    def within(self, tree: CodeTree) -> "Dataset":
        """With each component label moved to its nearest code in a coarser tree."""
        own = self.trees[COMPONENT]
        rest = OTHER if OTHER in tree else tree.catch_all
        below_root = {code: [step for step in own.lineage(code) if step != own.root or code == step] for code in own}
        moved = {code: next((step for step in steps if step in tree), rest) for code, steps in below_root.items()}
        return self._moved(Coarsening(tree, moved))

    def _moved(self, coarsening: Coarsening) -> "Dataset":
        labels = [tuple(dict.fromkeys(coarsening.moved[code] for code in row)) for row in self.labels[COMPONENT]]
        return replace(self, labels=self.labels | {COMPONENT: labels}, trees=self.trees | {COMPONENT: coarsening.tree})

    def coarsening(self, level: int | None, top: int | None) -> Coarsening | None:
        """Cuts the component's tree at a level, or to the `top` commonest subsystems and "other".

        The catch-all stays, since it is never accepted without a person.
        """
        if not (level or top):
            return None
        if COMPONENT not in self.labels:
            raise InputError("--level and --top apply to the component. Add --label component=COLUMN, or drop them.")
        tree = self.trees[COMPONENT]
        level = level or tree.subsystem_level
        if level < tree.subsystem_level:
            raise InputError(f"At level {level} every code is {tree.root}. Give --level 2 for subsystems.")
        kept = {tree.subsystem(code) for code in tree}
        if top:
            counts = Counter(tree.subsystem(code) for codes in self.labels[COMPONENT] for code in codes)
            ranked = sorted(counts.keys() - {tree.catch_all}, key=lambda code: (-counts[code], code))
            kept = {*ranked[:top], tree.catch_all}
        moved = {code: tree.cut(code, level) if tree.subsystem(code) in kept else OTHER for code in tree}
        terms: dict[Code, list[str]] = defaultdict(list)
        for code, node in tree.nodes.items():
            terms[moved[code]] += node.terms
        nodes = [node for code, node in tree.nodes.items() if moved[code] == code]
        nodes += [tree.other_node()] if top else []
        return Coarsening(CodeTree(replace(node, terms=tuple(terms[node.code])) for node in nodes), moved)


def read_dataset(
    tables: Sequence[Table],
    text: Sequence[str],
    label_columns: Mapping[str, str],
    trees: Mapping[str, CodeTree],
    further: Sequence[str] = (),
) -> Dataset:
    """Every label that is no code is reported at once, with its rows."""
    if not label_columns:
        raise InputError("No labels were named. Add --label FIELD=COLUMN, such as --label component=Code.")
    data = Dataset([], {}, {}, [], {name: [] for name in further})
    written: dict[str, list[str]] = {check_field(name): [] for name in label_columns}
    for table in tables:
        texts = text_columns(table, text)
        sources = [(written[name], table.index(column, f"--label {name}=")) for name, column in label_columns.items()]
        sources += [(cells, table.index(column)) for column, cells in data.columns.items()]
        for number, cells in table:
            data.texts.append(join_text(cells, texts)[:MAX_TEXT])
            data.places.append((table.name, number))
            for values, index in sources:
                values.append(cells[index].strip())
            if len(data.texts) > MAX_ROWS:
                raise InputError(f"{table.name} passes the limit of {MAX_ROWS:,} labelled rows. Train on a sample.")
        data.notes += table.notes
    problems = [problem for name, cells in written.items() for problem in _resolve(data, name, cells, trees[name])]
    if problems:
        raise InputError.listing(
            "Some labels are no codes of their field. Correct or empty them, or give your codes with "
            "--label-map FIELD=FILE",
            problems,
        )
    return data


def _resolve(data: Dataset, name: str, cells: list[str], tree: CodeTree) -> list[str]:
    parts = {cell: [part.strip() for part in cell.split(";") if part.strip()] for cell in set(cells)}
    codes: dict[str, Code | None] = {part: tree.resolve(part) for split in parts.values() for part in split}
    unknown = defaultdict(list)
    for (source, number), cell in zip(data.places, cells, strict=True):
        for part in parts[cell]:
            if codes[part] is None:
                unknown[source, part].append(str(number))
    known = {part: code for part, code in codes.items() if code}
    if dated := sorted(f"{part} as {code}" for part, code in known.items() if is_date_of(part, code)):
        data.notes.append(f"{name}: a spreadsheet had turned codes into dates. Read {listing(dated)}.")
    data.trees[name] = tree.extended(known.values())
    if added := [f"{code} (under {node.parent})" for code, node in data.trees[name].nodes.items() if code not in tree]:
        data.notes.append(f"{name}: added codes that the label map lacks: {listing(added, limit=50)}.")
    data.labels[name] = [tuple(dict.fromkeys(known[part] for part in parts[cell] if part in known)) for cell in cells]
    return [
        f'{source}, row{"s" * (len(rows) > 1)} {listing(rows, limit=5)}: "{part[:60]}" is no {name} code.'
        for (source, part), rows in unknown.items()
    ]
