"""Keep a spreadsheet from running CSV text as a formula, in a way that can be undone exactly."""

import re

# A lone sign and a plain number are no formulas. Text that already looks escaped gets one more apostrophe.
_FORMULA = re.compile(r"'*[\t\r\n]*(?![+-]\Z|-(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?\Z)[=+@-]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
FIRST_CHARACTERS = frozenset("'\t\r\n=+@-")


def escape(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unescape(cell: str) -> str:
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    # ="007" is how other programs keep leading zeros from Excel.
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else cell
