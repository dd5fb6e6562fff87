"""Our codes to the customer's catalogue codes, for write-back."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from pydantic import ValidationError

from classifier.spelling import standard_lineage
from classifier.tree import CodeTree
from formats.errors import InputError
from formats.reading import read_table
from serving.service import Service
from serving.store.answers import Record
from serving.store.projects import Project
from serving.store.settings import CatalogueCode

_COLUMNS = ("field", "code", "catalogue_group", "catalogue_code")


def with_catalogue(service: Service, project: Project, results: Iterable[Record]) -> list[Record]:
    """Each result with `catalogue`: by field, the customer's code for its answer or its nearest mapped ancestor."""
    tables = project.settings.catalogue
    trees = service.trees(project) if tables else {}
    return [
        result
        | {
            "catalogue": {
                field: _nearest(trees[field], table, result[field]["code"]) for field, table in tables.items()
            }
        }
        for result in results
    ]


def read_catalogue(path: Path, trees: Mapping[str, CodeTree]) -> dict[str, dict[str, CatalogueCode]]:
    table = read_table(path, expect=_COLUMNS)
    headers = {_as_name(header): header for header in table.columns}
    places = [table.index(headers.get(column, column)) for column in _COLUMNS]
    catalogue: dict[str, dict[str, CatalogueCode]] = {}
    problems = []
    for number, cells in table:
        field, written, group, theirs = (cells[place].strip() for place in places)
        field = _as_name(field)
        if not group and not theirs:
            continue  # A list of all our codes, filled in only where the customer has one.
        if field not in trees:
            problems.append(f'row {number}: "{field}" is no field. Write {", ".join(trees)}.')
        elif (code := trees[field].resolve(written)) is None:
            problems.append(f'row {number}: "{written}" is not a code of {field}. Use one from its label map.')
        else:
            try:
                entry = CatalogueCode(group=group, code=theirs)
            except ValidationError:
                problems.append(f"row {number}: the catalogue group or code is too long. Give the code, not its text.")
                continue
            if catalogue.setdefault(field, {}).setdefault(code, entry) != entry:
                problems.append(f"row {number}: {code} is mapped twice. Keep one of the rows.")
    if problems:
        raise InputError.listing(f"{table.name} cannot be used", problems)
    if not catalogue:
        raise InputError(
            f"{table.name} gives no codes. Add rows, or remove the catalogue with the setting catalogue={{}}."
        )
    return catalogue


def _as_name(written: str) -> str:
    return "_".join(written.lower().split())


def _nearest(tree: CodeTree, table: dict[str, CatalogueCode], code: str) -> CatalogueCode | None:
    lineage = tree.lineage(code) or (*standard_lineage(code), tree.root)
    return next((table[step] for step in lineage if step in table), None)
