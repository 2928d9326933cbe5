"""An export as CSV or as a workbook. No name or description becomes a formula in either."""

import csv
import io
import math
from collections.abc import Callable, Iterator
from typing import IO, Literal

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.figures import printable
from steadyrun.core.records import SECOND, Floats, Times
from steadyrun.recordings.export_marks import RAW_SUFFIX, WORKBOOK_TIME
from steadyrun.views.export.selection import Export

Progress = Callable[[float], None]
_CELLS_AT_ONCE = 50_000


def _pieces(export: Export, progress: Progress | None) -> Iterator[tuple[Times, Floats]]:
    most, done = math.ceil(_CELLS_AT_ONCE / len(export.headers)), 0
    for times, values in export.blocks():
        for start in range(0, len(times), most):
            yield times[start : start + most], values[start : start + most]
            if progress:
                progress(min((done + min(start + most, len(times))) / export.row_count, 1))
        done += len(times)


def as_text(name: str) -> str:
    """A spreadsheet takes a cell with a leading apostrophe for text."""
    name = printable(name)
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def csv_chunks(export: Export, progress: Progress | None = None) -> Iterator[bytes]:
    """UTF-8, with a byte-order mark only where Excel needs one. Numbers keep every digit."""
    header = io.StringIO()
    names = ["time", *map(as_text, export.headers)]
    # Quoted names stay whole in an Excel that splits at semicolons, too.
    quoting: Literal[0, 1] = csv.QUOTE_ALL if any(";" in name for name in names) else csv.QUOTE_MINIMAL
    csv.writer(header, lineterminator="\n", quoting=quoting).writerow(names)
    yield header.getvalue().encode("ascii" if header.getvalue().isascii() else "utf-8-sig")
    # pandas wants every time in the form of the first.
    unit: Literal["s", "ms", "us"] = "s" if export.time_step == SECOND else "us" if export.time_step % 1000 else "ms"
    for times, values in _pieces(export, progress):
        stamps = np.datetime_as_string(times.astype("datetime64[us]"), unit).tolist()
        rows = (f"{stamp}Z,{','.join(map(repr, row))}\n" for stamp, row in zip(stamps, values.tolist(), strict=True))
        yield "".join(rows).replace("nan", "").encode()


def write_workbook(export: Export, file: IO[bytes], progress: Progress | None = None) -> None:
    """A sheet of signals, whose times are Excel's own, and a sheet of their units."""
    from steadyrun.views.export.workbooks import SHEET_COLUMNS, SHEET_ROWS, Book

    if export.row_count >= SHEET_ROWS or len(export.headers) >= SHEET_COLUMNS:
        raise SteadyrunError(
            f"{export.row_count:,} rows of {len(export.headers):,} columns do not fit a sheet, which holds "
            f"{SHEET_ROWS - 1:,} of {SHEET_COLUMNS - 1:,}; choose a shorter period, average, or export CSV"
        )
    rows = (
        [moment, *row]
        for times, values in _pieces(export, progress)
        for moment, row in zip(times.astype("datetime64[us]").tolist(), values.tolist(), strict=True)
    )
    units = (
        [
            column.header,
            "as the device sent it" if RAW_SUFFIX in column.header else column.unit.name,
            column.description,
        ]
        for column in export.columns
    )
    with Book() as book:
        book.add("Signals", [[WORKBOOK_TIME, *export.headers]], rows, [24], frozen_columns=1)
        book.add("Units", [["Signal", "Unit", "Description"]], units, [24])
        book.save(file)
