"""A Parquet file as one sheet."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet

from steadyrun.recordings.formats.sheets import CELLS_AT_ONCE, WorkbookSheet


def parquet_sheets(path: Path) -> Iterator[WorkbookSheet]:
    with pyarrow.parquet.ParquetFile(path) as file:
        yield WorkbookSheet("", _rows(file))


def _rows(file: Any) -> Iterator[list[object] | tuple[object, ...]]:
    """A field's metadata may name its unit."""
    fields = list(file.schema_arrow)
    yield [field.name for field in fields]
    metadata = [field.metadata or {} for field in fields]
    yield [(keys.get(b"unit") or keys.get(b"units") or b"").decode(errors="replace") for keys in metadata]
    for batch in file.iter_batches(batch_size=max(CELLS_AT_ONCE // len(fields), 1)):
        yield from zip(*map(_values, batch.columns), strict=True)


def _values(column: Any) -> Any:
    if pyarrow.types.is_timestamp(column.type):  # Python's times end at microseconds
        column = column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
    elif pyarrow.types.is_decimal(column.type):
        column = column.cast(pyarrow.float64())
    return column.to_pylist()
