"""A column that already gives a field, such as SAP's order type, and the small table that turns it into codes."""

from collections.abc import Mapping
from pathlib import Path

from classifier.tree import Code, CodeTree
from formats.errors import InputError
from formats.reading import read_table


def value_key(value: str) -> str:
    """Without case or leading zeros, which spreadsheets drop."""
    value = value.strip().casefold()
    return value.lstrip("0") or "0" if value.isdecimal() else value


class ValueMap:
    """Values that are not listed are left to the model. Without a table, the values are codes themselves."""

    def __init__(self, tree: CodeTree, codes: Mapping[str, Code] | None = None) -> None:
        self._tree = tree
        self.codes = None if codes is None else {value_key(value): code for value, code in codes.items()}

    def code(self, value: str) -> Code | None:
        if self.codes is None:
            return self._tree.resolve(value) if value.strip() else None
        return self.codes.get(value_key(value))


def read_value_map(path: Path, tree: CodeTree) -> ValueMap:
    """A table with the columns `value` and `code`."""
    table = read_table(path, expect=("value", "code"))
    value_column, code_column = table.index("value"), table.index("code")
    codes: dict[str, Code] = {}
    problems = []
    for number, cells in table:
        value, written = value_key(cells[value_column]), cells[code_column].strip()
        if not written:
            continue
        if (code := tree.resolve(written)) is None:
            problems.append(f'row {number}: "{written}" is no code of this field. Use one from its label map.')
        elif codes.setdefault(value, code) != code:
            problems.append(f'row {number}: "{cells[value_column]}" is already {codes[value]}. Keep one of the rows.')
    if problems:
        raise InputError.listing(f"{table.name} cannot be used", problems)
    if not codes:
        raise InputError(f"{table.name} gives no codes. Add a row for each value, under the header value,code.")
    return ValueMap(tree, codes)
