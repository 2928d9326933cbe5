"""Excel workbooks, written out once as temporary text so that one reader serves every file."""

import os
import re
import tempfile
import warnings
import weakref
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.recordings import limits

_EXCEL_ROWS = 1_048_576
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_PERCENT_FORMAT = re.compile(r'[^"\\]*[0#] ?%')


class SheetText:
    """A sheet as tab-separated UTF-8, a line for each row. The file lasts as long as this object."""

    def __init__(self, title: str, lines: Iterator[str]) -> None:
        descriptor, name = tempfile.mkstemp(prefix="steadyrun-", suffix=".txt")
        self.title, self.path = title, Path(name)
        weakref.finalize(self, self.path.unlink, missing_ok=True)
        with os.fdopen(descriptor, "w", encoding="utf-8", errors="replace", newline="\n") as file:
            file.writelines(lines)


def sheets_as_text(path: Path, title: str | None) -> list[SheetText]:
    """The sheet of that title, or else every visible one. A formula gives the value that was last saved."""
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops
            _check_archive(path, zipfile.ZipFile(file))
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            texts = [SheetText(sheet.title, _lines(path, sheet)) for sheet in _chosen(path, book, title)]
    except SteadyrunError:
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl, zlib or the XML parser, in many ways
        if isinstance(error, OSError) and error.errno:
            raise
        raise SteadyrunError(
            f"{path} is damaged or is no Excel workbook ({type(error).__name__}); save it as .xlsx or CSV"
        ) from None
    if filled := [text for text in texts if text.path.stat().st_size]:
        return filled
    raise SteadyrunError(f"{path} is empty")


def _check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    index = sum(part.file_size for part in parts if not re.search("worksheets/|media/", part.filename))
    for size, most, what in (
        (sum(part.file_size for part in parts), limits.WORKBOOK_BYTES, "it unpacks"),
        (index, limits.WORKBOOK_INDEX_BYTES, "its texts and styles unpack"),
    ):
        if size > most:
            raise SteadyrunError(
                f"{path} is too large: {what} to {size // limits.MEGABYTE:,} MB, and the limit is "
                f"{most // limits.MEGABYTE:,} MB; save the sheet as CSV"
            )


def _chosen(path: Path, book: Any, title: str | None) -> list[Any]:
    if title is None:
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if named := [sheet for sheet in book.worksheets if sheet.title.casefold() == title.casefold()]:
        return named
    raise SteadyrunError(f'{path} has no sheet "{title}"; {suggest(title, book.sheetnames)}')


def _lines(path: Path, sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # some programs write a wrong extent
    width = waiting = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > _EXCEL_ROWS:
            raise SteadyrunError(f"{path} has a row beyond Excel's limit of {_EXCEL_ROWS:,}")
        cells = [_text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            width = max(width, len(cells))
            yield "\n" * waiting + "\t".join(cells) + "\t" * (width - len(cells)) + "\n"
        waiting = 0 if cells else waiting + 1


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if type(value) in (int, float):
        if "%" in cell.number_format and _PERCENT_FORMAT.match(cell.number_format):
            return f"{value * 100:.15g}%"
        text = repr(value).removesuffix(".0")
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
