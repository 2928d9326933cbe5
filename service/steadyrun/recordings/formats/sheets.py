"""Files that are not text, written out once as temporary text so that one reader serves every file."""

import os
import re
import tempfile
import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from importlib import import_module
from pathlib import Path

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.recordings.formats.text import Source

CELLS_AT_ONCE = 200_000  # of a format that is stored by columns
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True)
class Percentage:
    """A cell that holds a fraction and shows it in per cent."""

    fraction: float


@dataclass(frozen=True)
class WorkbookSheet:
    """One table of a file. Its rows of values are made only if they are asked for."""

    title: str
    rows: Iterable[Iterable[object]]
    is_visible: bool = True


@dataclass(frozen=True)
class Format:
    """A kind of file: its name, and the function of a module in this package that gives its sheets."""

    name: str
    module: str
    function: str
    extra: str | None = None  # the optional part of steadyrun that brings its library


FORMATS = {
    b"PK\x03\x04": Format("workbook", "workbooks", "zipped_sheets"),
    b"\xd0\xcf\x11\xe0": Format("workbook", "workbooks", "xls_sheets"),
    b"PAR1": Format("Parquet file", "parquet", "parquet_sheets", "parquet"),
    b"TDSm": Format("TDMS file", "tdms", "tdms_sheets", "tdms"),
}
"""By a file's first four bytes."""


class SheetText(Source):
    """A sheet as tab-separated UTF-8, a line for each row. The file lasts as long as this object."""

    settings = frozenset({"sheet"})

    def __init__(self, file: str, sheet: WorkbookSheet, kind: str) -> None:
        descriptor, path = tempfile.mkstemp(prefix="steadyrun-", suffix=".txt")
        super().__init__(f"{file}, sheet {sheet.title}" if sheet.title else file, Path(path), "utf-8")
        self.sheet = sheet.title
        self._kind = kind
        weakref.finalize(self, self.path.unlink, missing_ok=True)
        with os.fdopen(descriptor, "w", encoding="utf-8", errors="replace", newline="\n") as text:
            text.writelines(_lines(sheet))

    def form(self, delimiter: str) -> str:
        return self._kind


def sheets_as_text(path: Path, form: Format, title: str | None) -> list[SheetText]:
    """The sheet of that title, or else every visible one."""
    read = _reader(path, form)
    titles = []
    texts = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the libraries warn of styles and extensions that they drop
            for sheet in read(path):
                titles.append(sheet.title)
                if sheet.is_visible if title is None else sheet.title.casefold() == title.casefold():
                    texts.append(SheetText(path.name, sheet, form.name))
    except SteadyrunError:
        raise
    except Exception as error:  # a damaged file fails in its library, in zlib or in the XML parser, in many ways
        if isinstance(error, OSError) and error.errno:
            raise
        raise SteadyrunError(
            f"{path} is damaged, has a password or is no {form.name} ({type(error).__name__}); save it as .xlsx or CSV"
        ) from None
    if title is not None and not texts:
        raise SteadyrunError(f'{path} has no sheet "{title}"; {suggest(title, titles)}')
    if filled := [text for text in texts if text.path.stat().st_size]:
        return filled
    raise SteadyrunError(f"{path} is empty")


def _reader(path: Path, form: Format) -> Callable[[Path], Iterator[WorkbookSheet]]:
    try:
        module = import_module(f"{__package__}.{form.module}")
    except ImportError:
        if form.extra is None:
            raise
        raise SteadyrunError(
            f'{path} is a {form.name}; to read it, run pip install "steadyrun[{form.extra}]"'
        ) from None
    read: Callable[[Path], Iterator[WorkbookSheet]] = getattr(module, form.function)
    return read


def _lines(sheet: WorkbookSheet) -> Iterator[str]:
    width = 0
    empty_rows = 0
    for row in sheet.rows:
        cells = [_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            width = max(width, len(cells))
            yield "\n" * empty_rows + "\t".join(cells) + "\t" * (width - len(cells)) + "\n"
        empty_rows = 0 if cells else empty_rows + 1


def _text(value: object) -> str:
    if value is None:
        return ""
    if type(value) in (int, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, Percentage):
        return _text(float(f"{value.fraction * 100:.15g}")) + "%"
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
