"""Label maps: the table `code,parent,name[,terms][,catch_all]` that describes a code tree."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from os import PathLike
from pathlib import Path

from classifier.fields import FIELDS, check_field
from classifier.tree import CodeTree, Node
from formats.errors import InputError
from formats.reading import read_table
from formats.table import Table

MAX_LEVELS = 20
_YES = {"true", "yes", "y", "1", "x", "ja", "wahr", "vrai", "verdadero"}
_NO = {"", "false", "no", "n", "0", "nein", "falsch", "faux", "falso"}


@cache
def standard_tree(field: str) -> CodeTree:
    """The RDS-PP or ZEUS codes that windlabel ships."""
    return read_label_map(Path(str(files("label_maps"))) / f"{field}.csv")


def read_trees(label_maps: Mapping[str, str | PathLike[str]]) -> dict[str, CodeTree]:
    """Each field's tree: the user's own, or else the standard one."""
    own = {check_field(field): read_label_map(Path(path)) for field, path in label_maps.items()}
    return {field: own.get(field) or standard_tree(field) for field in FIELDS}


def read_label_map(path: Path) -> CodeTree:
    return parse_label_map(read_table(path, expect=("code", "parent")))


def parse_label_map(table: Table) -> CodeTree:
    """The tree, or one error that lists every problem with its row."""
    table.index("code")
    table.index("parent")
    columns = [re.sub(r"[\s-]+", "_", column.strip().lower()) for column in table.columns]
    nodes: dict[str, Node] = {}
    rows: dict[str, int] = {}
    problems: list[tuple[int, str]] = []
    for number, cells in table:
        cell = {column: value.strip() for column, value in zip(columns, cells, strict=True)}
        code, flag = cell["code"], cell.get("catch_all", "").lower()
        if flag not in _YES | _NO:
            problems.append((number, f'catch_all is "{flag}". Write true, or leave it empty.'))
        if not code:
            problems.append((number, "the code is empty. Fill it in, or remove the row."))
        elif ";" in code:
            problems.append((number, f'"{code}" holds a ";", which separates codes. Rename it.'))
        elif code in nodes:
            problems.append((number, f'"{code}" is a duplicate of row {rows[code]}. Keep one of them.'))
        else:
            terms = tuple(filter(None, (term.strip() for term in cell.get("terms", "").split("|"))))
            nodes[code], rows[code] = Node(code, cell["parent"], cell.get("name", ""), terms, flag in _YES), number
    problems += [(rows[code], problem) for code, problem in _structure_problems(nodes)]
    if problems:
        raise InputError.listing(f"{table.name} is not a tree of codes", [f"row {n}: {p}" for n, p in sorted(problems)])
    if not nodes:
        raise InputError(f"{table.name} has no codes. Add a row for each, under the header code,parent,name.")
    return CodeTree(_with_standard_catch_all(nodes))


def _structure_problems(nodes: dict[str, Node]) -> list[tuple[str, str]]:
    problems = []
    catch_alls = [code for code, node in nodes.items() if node.catch_all]
    for code in catch_alls[1:]:
        problems.append((code, f'"{code}" is a second catch-all after "{catch_alls[0]}". Keep one.'))
    for code, node in nodes.items():
        if node.parent and node.parent not in nodes:
            problems.append((code, f'"{code}" has the unknown parent "{node.parent}". Add it, or leave parent empty.'))
        path = [code]
        while len(path) <= MAX_LEVELS and (parent := nodes[path[-1]].parent) in nodes and parent not in path:
            path.append(parent)
        if nodes[path[-1]].parent == code:
            cycle = " > ".join([*path, code])
            problems.append((code, f'"{code}" is its own ancestor, in the cycle {cycle}. Change one parent.'))
        elif len(path) > MAX_LEVELS:
            problems.append((code, f'"{code}" is in a cycle, or deeper than the limit of {MAX_LEVELS} levels.'))
    return problems


def _with_standard_catch_all(nodes: dict[str, Node]) -> list[Node]:
    """G and ZEUS's "undefined" stay catch-alls in a licence holder's map that forgets to say so."""
    if not any(node.catch_all for node in nodes.values()):
        rds_pp = any(re.fullmatch(r"M[A-Z]{2}", code) for code in nodes)
        for code in ("G",) if rds_pp else ("02-08-97", "02-09-97"):
            if code in nodes:
                return list((nodes | {code: replace(nodes[code], catch_all=True)}).values())
    return list(nodes.values())
