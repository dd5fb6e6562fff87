"""The process in which calamine runs: a workbook on standard input, its sheets as JSON on standard output."""

import json
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from formats.cells import cell_text

_MAX_MEMORY = 3 * 2**30


def _read(max_cells: int) -> dict[str, object]:
    book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
        if cells > max_cells:
            return {"cells": cells}
        rows = [[cell_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        sheets.append((about.name, rows, about.visible != SheetVisibleEnum.Visible))
    return {"cells": cells, "sheets": sheets}


def main() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # the limit is lower already, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    try:
        result = _read(int(sys.argv[1]))
    except PasswordError:
        result = {"encrypted": True}
    except (MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a Rust panic is no Exception
        too_large = "limit exceeded" in str(error)  # calamine's own, which is above ours
        result = {"cells": sys.maxsize} if too_large else {"error": " ".join(str(error).split())[:100]}
    sys.stdout.write(json.dumps(result))


if __name__ == "__main__":
    main()
