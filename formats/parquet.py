"""Read Parquet, a batch of rows at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from formats import limits
from formats.cells import cell_text
from formats.errors import InputError
from formats.options import ReadOptions
from formats.table import Row, Table


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import pyarrow
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            yield file
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError, LookupError) as error:
        raise InputError(f"{path.name} is a damaged or incomplete Parquet file. Export it again.") from error


def read_parquet(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    with _opened(path) as file:
        columns, about = file.schema_arrow.names, file.metadata
        for group in range(about.num_row_groups):
            limits.check_size(path, about.row_group(group).total_byte_size, limits.MAX_BYTES)
        # Repeats pack so well that a few bytes can stand for billions of cells.
        limits.check_cells(path.name, about.num_rows * len(columns), len(columns))
    if not columns:
        raise InputError(f"{path.name} is empty. It needs columns and rows.")

    def rows() -> Iterator[Row]:
        number = 0
        with _opened(path) as file:
            for batch in file.iter_batches(batch_size=2000, use_threads=False):
                batch.validate(full=True)
                for cells in zip(*map(_texts, batch.columns), strict=True):
                    yield Row(number := number + 1, list(cells))

    return Table(path.name, columns, rows)


def _texts(column: Any) -> list[str]:
    if str(column.type) == "float":  # widened, a 32-bit 0.1 would read 0.100000001490116
        column = column.cast("string").cast("double")
    return [cell_text(value) for value in column.to_pylist()]
