"""The lines of a text file or a sheet as numbered rows of cells.

A row stays one string until its cells are needed, so that numpy can read the numbers of many rows at once.
"""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings import limits
from steadyrun.recordings.formats.sheets import FORMATS, sheets_as_text
from steadyrun.recordings.formats.text import (
    SNIFFED_BYTES,
    Row,
    Source,
    detect_encoding,
)
from steadyrun.recordings.settings import DecimalMark

# A comma comes last because it may be a decimal mark.
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
# Between columns that are aligned by spaces: any run of them, any but that before a time of day, or only long ones.
_GAPS = [re.compile(" +"), re.compile(r" ++(?!\d\d?:\d\d)"), re.compile("  +")]
_INNER_DELIMITER = "\ufdd0"  # a noncharacter, which stands for a delimiter inside quotes
_CHUNK_CHARACTERS = 2_000_000
_CHUNK_ROWS = 20_000
_HEAD_CHARACTERS = 20_000_000
_MOST_LINES_IN_A_CELL = 20
_LONGEST_LOOK = 5000  # characters of a line, for its delimiter


@dataclass(frozen=True)
class Table:
    """One way to split a source into cells. Its rows have no quotes."""

    source: Source
    delimiter: str
    gap: re.Pattern[str] | None = None  # if the columns are aligned by spaces, what is taken for the delimiter
    declared_mark: DecimalMark | None = None  # the decimal mark, if the file itself names it

    @property
    def name(self) -> str:
        return self.source.name

    def cells(self, text: str) -> list[str]:
        return [self.cell(cell) for cell in text.split(self.delimiter)]

    def cell(self, text: str) -> str:
        return text.replace(_INNER_DELIMITER, self.delimiter).strip()

    def form(self) -> str:
        return self.source.form("space" if self.gap else _DELIMITERS.get(self.delimiter, repr(self.delimiter)))

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything."""
        lines = self.source.lines()
        ahead = deque[Row]()
        blank = self.delimiter + " \t\u00a0"
        while row := ahead.popleft() if ahead else next(lines, None):
            number, text = row
            if self.gap:
                parts = text.strip().split('"')
                parts[::2] = [self.gap.sub(self.delimiter, unquoted) for unquoted in parts[::2]]
                text = '"'.join(parts)
            if '"' in text:
                text = self._unquote(text, lines, ahead)
            if len(text) >= limits.COLUMNS and text.count(self.delimiter) >= limits.COLUMNS:
                raise SteadyrunError(f"{self.name}, line {number}: more than the limit of {limits.COLUMNS:,} columns")
            if text.strip(blank):
                yield number, text

    def _unquote(self, text: str, lines: Iterator[Row], ahead: deque[Row]) -> str:
        """A quoted cell may run over several lines; a quote that never closes spoils only its own line."""
        parts = text.split('"')
        are_whole_cells = len(parts) % 2 and all(parts[2:-1:2]) and self._only_between_cells(parts[::2])
        if are_whole_cells and self.delimiter not in "".join(parts[1::2]):
            return "".join(parts)
        joined = text
        taken = 0
        while taken < _MOST_LINES_IN_A_CELL:
            try:
                cells = self._split(joined, strict=True)
            except csv.Error as error:
                if "end of data" not in str(error):
                    break
                if taken == len(ahead):
                    if (row := next(lines, None)) is None:
                        break
                    ahead.append(row)
                joined = f"{joined} {ahead[taken][1]}"
                taken += 1
            else:
                for _ in range(taken):
                    ahead.popleft()
                return self._join(cells)
        try:
            # A cell that is cut inside its quotes keeps a mark, and so is never taken for a number.
            return self._join(self._split(text + "?" * (text.count('"') % 2), strict=False))
        except csv.Error:
            return text

    def _only_between_cells(self, unquoted: list[str]) -> bool:
        delimiter = self.delimiter
        marked = delimiter + '"'.join(unquoted) + delimiter
        return marked.count(f'{delimiter}"') == marked.count(f'"{delimiter}') == len(unquoted) - 1

    def _split(self, text: str, *, strict: bool) -> list[str]:
        return next(csv.reader([text], delimiter=self.delimiter, skipinitialspace=True, strict=strict))

    def _join(self, cells: list[str]) -> str:
        text = self.delimiter.join(cells)
        if text.count(self.delimiter) < len(cells):
            return text
        return self.delimiter.join(cell.replace(self.delimiter, _INNER_DELIMITER) for cell in cells)


class Chunk:
    """Rows that are read together. They are split no further than their cells are asked for."""

    def __init__(self, rows: list[Row], delimiter: str) -> None:
        self.lines = np.array([line for line, _ in rows], np.int64)
        self.texts = [text for _, text in rows]
        self.columns_split = 0
        self._delimiter = delimiter
        self._cells: list[list[str]] = []

    def cells(self, last_column: int) -> list[list[str]]:
        """Each row's cells, at least up to that column."""
        if last_column >= self.columns_split:
            self.columns_split = 2 * last_column + 1  # so that asking column by column splits only a few times
            self._cells = [text.split(self._delimiter, self.columns_split) for text in self.texts]
        return self._cells


def head(rows: Iterable[Row]) -> list[Row]:
    """Enough rows to see past any preamble."""
    return next(chunks(rows, _HEAD_CHARACTERS, limits.PREAMBLE_ROWS + 100), [])


def chunks(rows: Iterable[Row], characters: int = _CHUNK_CHARACTERS, most: int = _CHUNK_ROWS) -> Iterator[list[Row]]:
    chunk = []
    size = 0
    for row in rows:
        chunk.append(row)
        size += len(row[1])
        if size >= characters or len(chunk) >= most:
            yield chunk
            chunk = []
            size = 0
    if chunk:
        yield chunk


def open_tables(
    path: Path, *, encoding: str | None = None, delimiter: str | None = None, sheet: str | None = None
) -> list[list[Table]]:
    """For each sheet, the ways to split it, the likeliest first. A text file is one sheet."""
    with path.open("rb") as file:
        start = file.read(SNIFFED_BYTES)
    if form := FORMATS.get(start[:4]):
        return [[Table(source, "\t")] for source in sheets_as_text(path, form, sheet)]
    detected = detect_encoding(path, start)
    source = Source(path.name, path, encoding if encoding and detected == "utf-8" else detected)
    return [_ways_to_split(source, delimiter)]


def _ways_to_split(source: Source, delimiter: str | None) -> list[Table]:
    path = source.path
    lines = [text for _, text in head(row for row in source.lines() if row[1].strip())]
    if not lines:
        raise SteadyrunError(f"{path} is empty")
    if lines[0].lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise SteadyrunError(f"{path} is XML or HTML, not a table; save it as .xlsx or CSV")
    later = ["".join(line[:_LONGEST_LOOK].split('"')[::2]).strip() for line in lines[len(lines) // 2 :]]
    delimiters = [delimiter] if delimiter else _delimiters(lines[0], later)
    tables = [Table(source, one) for one in delimiters]
    is_aligned = sum("  " in line for line in later) > len(later) / 2
    if " " in delimiters:
        aligned = [Table(source, "\t", gap) for gap in _GAPS]
        place = delimiters.index(" ")
        tables[place : place + 1] = aligned if is_aligned else [tables[place], *aligned]
    return tables


def _delimiters(first_line: str, later: list[str]) -> list[str]:
    """Spaces come last, and only where nothing but decimal commas could be meant instead."""
    if declared := re.fullmatch(r'"?sep=([^\w"])"?[,;\t]*', first_line, re.IGNORECASE):
        return [declared[1]]
    share = {one: sum(one in line for line in later) / len(later) for one in _DELIMITERS}
    present = sorted((one for one in share if share[one]), key=lambda one: -min(share[one], 0.6))
    if not present:
        return [" ", ","]
    has_decimal_commas = present == [","] and all(re.search(r"\s[-+]?\d+,\d+(\s|$)", line) for line in later)
    return [*present, " "] if has_decimal_commas else present
