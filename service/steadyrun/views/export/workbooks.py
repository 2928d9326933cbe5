"""An Excel workbook that is written row by row, in memory that does not grow with it."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import chain, count, islice
from typing import IO, Any, Self

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from steadyrun.core.figures import printable
from steadyrun.core.workers import stop_if_unwanted

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_BOLD = Font(bold=True)
_WRAPPED = Alignment(wrap_text=True, vertical="top")

Value = str | float | datetime | None
"""A time is in UTC and has no zone, since Excel knows none."""


class Book:
    """Text is always stored as text, so nothing becomes a formula. `remarks` say where Excel's limits were met.

    A `mark` stands behind the headings of every sheet that has room for it.
    """

    def __init__(self, mark: str | None = None) -> None:
        self._mark = mark
        self.remarks: list[str] = []
        self._book = Workbook(write_only=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """openpyxl keeps each sheet in a temporary file until the workbook is saved, or else until Python exits."""
        sheets: list[Any] = [] if failure is None else self._book.worksheets
        for sheet in sheets:
            if not sheet.closed:
                with suppress(Exception):  # it may be this very sheet that has failed
                    sheet.close()
            if sheet._writer is not None:
                with suppress(OSError):
                    sheet._writer.cleanup()

    def add(
        self,
        title: str,
        headers: Sequence[Sequence[str]],
        rows: Iterable[Sequence[Value]],
        widths: Sequence[float] = (),
        *,
        frozen_columns: int = 0,
        first: bool = False,
    ) -> None:
        """Rows beyond a sheet's last go on in "title (2)", and so on."""
        rest = iter(rows)
        if self._mark and len(headers[0]) < SHEET_COLUMNS:
            headers = [[*headers[0], self._mark], *headers[1:]]
        for part in count(1):
            name = title if part == 1 else f"{title} ({part})"
            sheet: Any = self._book.create_sheet(name, 0 if first else None)
            sheet.freeze_panes = f"{get_column_letter(frozen_columns + 1)}{len(headers) + 1}"
            for column, width in enumerate(widths, start=1):
                sheet.column_dimensions[get_column_letter(column)].width = width
            for header in headers:
                sheet.append([_heading(sheet, text) for text in header])
            for row in islice(rest, SHEET_ROWS - len(headers)):
                stop_if_unwanted()
                sheet.append([_cell(sheet, value) for value in row])
            sheet.close()
            if (following := next(rest, None)) is None:
                return
            rest = chain([following], rest)
            self.remarks.append(f'A sheet holds {SHEET_ROWS:,} rows, so "{name}" goes on in "{title} ({part + 1})".')

    def save(self, file: IO[bytes]) -> None:
        self._book.save(file)


def _cell(sheet: Any, value: Value) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return _text(sheet, value) if value else None
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd hh:mm:ss" + (".000" if value.microsecond else "")
        return cell
    return value


def _text(sheet: Any, text: str) -> Any:
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - 1] + "…"
    cell = WriteOnlyCell(sheet, printable(text))
    cell.data_type = "s"
    return cell


def _heading(sheet: Any, text: str) -> Any:
    cell = _text(sheet, text)
    cell.font = _BOLD
    cell.alignment = _WRAPPED
    return cell
