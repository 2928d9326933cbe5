"""The sheets of .xlsx, .xls and .ods workbooks. A formula gives the value that was last saved.

Each reader tells a cell that is shown in per cent: 55 % read as 0.55 would be a hundred times too small.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import repeat
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import openpyxl
import xlrd

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings import limits
from steadyrun.recordings.formats.sheets import Percentage, WorkbookSheet

_MOST_ROWS = 1_048_576  # Excel's and LibreOffice's own limit
_PERCENT_FORMAT = re.compile(r'[^"\\]*[0#] ?%')
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_DURATION = re.compile(r"PT(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def zipped_sheets(path: Path) -> Iterator[WorkbookSheet]:
    """Both .xlsx and .ods are ZIP archives, and are read row by row."""
    with path.open("rb") as file:
        archive = zipfile.ZipFile(file)
        _check_archive(path, archive)
        if "content.xml" in archive.namelist():
            yield from _ods_sheets(path, archive)
            return
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets:
            yield WorkbookSheet(sheet.title, _xlsx_rows(path, sheet), sheet.sheet_state == "visible")


def _check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    index = sum(part.file_size for part in parts if not re.search(r"worksheets/|media/|^content\.xml", part.filename))
    for size, most, what in (
        (sum(part.file_size for part in parts), limits.WORKBOOK_BYTES, "it unpacks"),
        (index, limits.WORKBOOK_INDEX_BYTES, "its texts and styles unpack"),
    ):
        if size > most:
            raise SteadyrunError(
                f"{path} is too large: {what} to {size // limits.MEGABYTE:,} MB, and the limit is "
                f"{most // limits.MEGABYTE:,} MB; save the sheet as CSV"
            )


def _check_row(path: Path, number: int) -> None:
    if number > _MOST_ROWS:
        raise SteadyrunError(f"{path} has a row beyond a workbook's limit of {_MOST_ROWS:,}")


def _as_shown(value: object, number_format: str) -> object:
    if "%" in number_format and isinstance(value, int | float) and _PERCENT_FORMAT.match(number_format):
        return Percentage(value)
    return value


def _xlsx_rows(path: Path, sheet: Any) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # some programs write a wrong extent
    for number, row in enumerate(sheet.iter_rows(), 1):
        _check_row(path, number)
        yield [_as_shown(cell.value, cell.number_format or "") for cell in row]


def xls_sheets(path: Path) -> Iterator[WorkbookSheet]:
    """The format holds 65,536 rows of 256 columns, and one sheet is in memory at a time."""
    limits.check_size(path, limits.WORKBOOK_INDEX_BYTES, "an .xls workbook")
    with xlrd.open_workbook(
        path, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    ) as book:
        for number in range(book.nsheets):
            sheet = book.sheet_by_index(number)
            rows = ([_xls_value(book, cell) for cell in row] for row in sheet.get_rows())
            yield WorkbookSheet(sheet.name, rows, sheet.visibility == 0)
            book.unload_sheet(number)


def _xls_value(book: Any, cell: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_time_of_day = cell.value < 1
        if is_time_of_day:
            return timedelta(milliseconds=round(cell.value * 86_400_000))
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return _as_shown(cell.value, number_format.format_str if number_format else "")


def _ods_sheets(path: Path, archive: zipfile.ZipFile) -> Iterator[WorkbookSheet]:
    hidden_styles = set()
    with archive.open("content.xml") as content:
        events = iterparse(content, ("start", "end"))
        for event, element in events:
            if event == "end" and element.tag == f"{_STYLE}style":
                if any(properties.get(f"{_TABLE}display") == "false" for properties in element):
                    hidden_styles.add(element.get(f"{_STYLE}name"))
            elif event == "start" and element.tag == f"{_TABLE}table":
                rows = _ods_rows(path, element, events)
                is_visible = element.get(f"{_TABLE}style-name") not in hidden_styles
                yield WorkbookSheet(element.get(f"{_TABLE}name", ""), rows, is_visible)
                for _ in rows:  # those of a sheet that was not chosen
                    pass


def _ods_rows(path: Path, table: Element, events: Iterator[tuple[str, Any]]) -> Iterator[list[object]]:
    """Like rows and like cells are stored once, with a count. The empty ones at the end run to the sheet's edge."""
    parents = [table]
    number = 0
    empty_rows = 0
    for event, element in events:
        if event == "start":
            parents.append(element)
            continue
        parents.pop()
        if element is table:
            return
        if element.tag == f"{_TABLE}table-row":
            count = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            number += count
            if cells := _ods_cells(element):
                _check_row(path, number)
                yield from repeat([], empty_rows)
                yield from repeat(cells, count)
            empty_rows = 0 if cells else empty_rows + count
            parents[-1].remove(element)


def _ods_cells(row: Element) -> list[object]:
    cells: list[object] = []
    for cell in row:
        count = min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), limits.COLUMNS + 1 - len(cells))
        cells += [_ods_value(cell)] * count
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _ods_value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    if shown.startswith(("#", "Err:")):  # a formula's error has the value 0
        return shown
    if kind in ("float", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "percentage":
        return Percentage(float(cell.attrib[f"{_OFFICE}value"]))
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time" and (duration := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        hours, minutes, seconds = (float(part or 0) for part in duration.groups())
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return cell.get(f"{_OFFICE}boolean-value", shown)
