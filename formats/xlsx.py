"""Write rows to an Excel workbook, text always as text."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from formats.errors import InputError
from formats.table import Rows, Write

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CHARACTERS = 32_767
_REMEDY = "Write .csv or .jsonl instead."


@contextmanager
def xlsx_writer(path: Path, columns: Sequence[str]) -> Iterator[Write]:
    # Imported here so that CSV users do not wait for it.
    import xlsxwriter  # type: ignore[import-untyped, unused-ignore]

    if len(columns) > MAX_COLUMNS:
        raise InputError(f"{path.name} needs {len(columns):,} columns, and Excel holds {MAX_COLUMNS:,}. {_REMEDY}")
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        sheet = book.add_worksheet()
        written = 0

        def write_text(column: int, text: str) -> None:
            encoded = text.encode("utf-16-le", "replace")  # Excel counts an emoji as two characters
            if len(encoded) > 2 * MAX_CHARACTERS:
                raise InputError(
                    f'{path.name}, row {written + 1}: "{columns[column][:60]}" has {len(encoded) // 2:,} characters, '
                    f"and an Excel cell holds {MAX_CHARACTERS:,}. {_REMEDY}"
                )
            text = encoded.decode("utf-16-le")
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would take this for its own markup and leave it unescaped.
                sheet.write_rich_string(written, column, text[0], text[1], text[2:])
            elif text:
                sheet.write_string(written, column, text)

        def write(rows: Rows) -> None:
            nonlocal written
            for row in rows:
                if written == MAX_ROWS:
                    raise InputError(f"{path.name} needs more than the {MAX_ROWS:,} rows that Excel holds. {_REMEDY}")
                for column, value in enumerate(row):
                    if isinstance(value, str):
                        write_text(column, value)
                    elif isinstance(value, bool):
                        # An Excel boolean would show as WAHR or VRAI, depending on the user's language.
                        sheet.write_string(written, column, "true" if value else "false")
                    elif value is not None and math.isfinite(value):
                        sheet.write_number(written, column, value)
                written += 1

        try:
            sheet.freeze_panes(1, 0)
            write([columns])
            yield write
            sheet.autofilter(0, 0, written - 1, max(len(columns) - 1, 0))
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError behind it
        finally:
            sheet.row_data_fh.close()  # Windows cannot remove the scratch folder while this is open
