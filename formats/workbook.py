"""Read XLSX, XLSB, XLS and ODS workbooks."""

import json
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path

from formats import limits
from formats.errors import InputError
from formats.options import ReadOptions
from formats.sheets import Sheet, table_of_sheets
from formats.table import Table

_SECONDS, _SECONDS_A_MEGABYTE = 30, 2
_DAMAGED = "Open it in a spreadsheet program and save it again, or export it again."


def encrypted(path: Path) -> InputError:
    return InputError(f"{path.name} is encrypted. Open it with its password, and save a copy without one.")


def read_workbook(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    limits.check_size(path, size := _unpacked_size(path), limits.MAX_BYTES)
    # On a damaged file calamine can panic, or abort for lack of memory, which no `except` catches.
    command = [sys.executable, "-P", "-m", "formats.workbook_process", str(limits.MAX_CELLS)]
    seconds = _SECONDS + _SECONDS_A_MEGABYTE * size // 10**6
    try:
        with path.open("rb") as file:
            done = subprocess.run(command, stdin=file, capture_output=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired as error:
        raise InputError(f"{path.name} could not be read in {seconds} seconds. {_DAMAGED}") from error
    if done.returncode:
        if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
            raise InputError(
                f"{path.name} is damaged, or passes the limit of {limits.MAX_CELLS:,} cells, counting the empty ones "
                f"up to the last that is used. {limits.SPLIT}"
            )
        raise InputError(f"{path.name} could not be read as a workbook. {_DAMAGED}")
    result = json.loads(done.stdout)
    if result.get("encrypted"):
        raise encrypted(path)
    if "error" in result:
        raise InputError(f"{path.name} is a damaged or incomplete workbook ({result['error']}). {_DAMAGED}")
    limits.check_cells(path.name, result["cells"])
    return table_of_sheets(path.name, [Sheet(*sheet) for sheet in result["sheets"]], options, expect)


def _unpacked_size(path: Path) -> int:
    try:
        with zipfile.ZipFile(path) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return path.stat().st_size  # XLS is not packed
