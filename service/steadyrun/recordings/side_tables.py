"""Small tables beside a plan, read whole."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.recordings import limits
from steadyrun.recordings.account import listed, quoted
from steadyrun.recordings.headers import Names, known_unit, split_unit
from steadyrun.recordings.numbers import MARK_NAMES, DecimalEvidence, is_number, parse_number
from steadyrun.recordings.settings import DecimalMark
from steadyrun.recordings.tables import Table, open_tables

Cells = tuple[int, list[str]]
"""A line's number and its cells."""

HeaderFinder = Callable[[list[Cells]], tuple[int, int]]
"""Gives the place of the likeliest header among the first rows, and its merit: 0 if it is none."""


@dataclass(frozen=True)
class SideTable:
    """`rows` are as wide as `headers`. `units` is the row of units under the header, or blanks."""

    table: Table
    header_line: int
    headers: list[str]
    units: list[str]
    rows: list[Cells]
    decimal: DecimalMark | None

    @property
    def name(self) -> str:
        return self.table.name

    @cached_property
    def mark(self) -> DecimalMark:
        if self.decimal:
            return self.decimal
        evidence = DecimalEvidence()
        for line, cells in [*self.rows, (self.header_line, self.headers)]:
            if not evidence.proven:
                evidence.add(line, enumerate(cells))
        return evidence.decide(self.name, self.table.delimiter, "decimal", may_assume=False)[0]

    def column(self, header: str) -> int:
        found = Names(self.headers).find(header)
        if len(found) != 1:
            advice = "rename one" if found else suggest(header, filter(None, self.headers))
            raise SteadyrunError(f"{self.name} has {len(found) or 'no'} columns {quoted(header)}; {advice}")
        return found[0]

    def unit_text(self, column: int) -> str:
        brackets = split_unit(self.headers[column])[1]
        return brackets if known_unit(brackets) else self.units[column].strip("[]() ")

    def number(self, line: int, text: str) -> float:
        if (value := parse_number(text, self.mark)) is None:
            raise SteadyrunError(
                f"{self.name}, line {line}: {quoted(text) if text else 'an empty cell'} is not a number with a "
                f"decimal {MARK_NAMES[self.mark]}; correct the cell, or delete the row"
            )
        return value


def above_the_numbers(rows: list[Cells]) -> tuple[int, int]:
    """The header of a table of numbers: the row above them, or above their units; -1 if they have none."""
    for place, (_, cells) in enumerate(rows):
        if sum(map(is_number, cells)) >= 2:
            header = place - 1
            if header > 0 and _is_units(rows[header][1]) and sum(map(bool, rows[header - 1][1])) >= 2:
                header -= 1
            return header, 1
    return 0, 0


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-")]
    return bool(filled) and all(known_unit(cell) for cell in filled)


def read_side_table(
    path: Path, find_header: HeaderFinder, *, sheet: str | None, encoding: str | None, decimal: DecimalMark | None
) -> SideTable:
    limits.check_size(path, limits.ATTACHMENT_BYTES, "a table beside a plan")
    found = []
    for table in open_tables(path, encoding=encoding, sheet=sheet):
        rows = [
            (line, table.cells(text))
            for line, text in islice(table.rows(), limits.ATTACHMENT_ROWS + 1)
            if not text.startswith("```")
        ]
        if len(rows) > limits.ATTACHMENT_ROWS:
            raise SteadyrunError(f"{table.name} has more than the limit of {limits.ATTACHMENT_ROWS:,} rows")
        if table.has_other_script:
            raise SteadyrunError(
                f"{table.name} is in a code page that cannot be told from the file; save it as CSV UTF-8, or name "
                'the code page, as in { file = "...", encoding = "cp1251" }'
            )
        found.append((*find_header(rows[: limits.PREAMBLE_ROWS]), table, rows))
    place, merit, table, rows = max(found, key=lambda one: one[1])
    if not merit:
        raise SteadyrunError(
            f'{table.name} holds no table of the kind needed: a channel list has a column "name"; '
            "a calibration or a curve has two columns of numbers"
        )
    if len(rivals := [one[2].sheet for one in found if one[1] == merit and one[2].sheet]) > 1:
        raise SteadyrunError(f"{path.name} has several sheets that fit: {listed(rivals)}; name one with `sheet`")
    return _framed(table, rows[place] if place >= 0 else (0, []), rows[place + 1 :], decimal)


def _framed(table: Table, header: Cells, rows: list[Cells], decimal: DecimalMark | None) -> SideTable:
    header_line, headers = header
    if not rows:
        raise SteadyrunError(f"{table.name} has no rows below its header")
    if sum(map(bool, headers)) < 2 <= sum(map(is_number, rows[0][1])):
        headers = []  # only a title stands above the numbers
    width = len(headers) or len(rows[0][1])
    if width * len(rows) > limits.ATTACHMENT_BYTES:
        raise SteadyrunError(f"{table.name} has more than the limit of {limits.ATTACHMENT_BYTES:,} cells")
    for line, cells in rows:
        if any(cells[width:]):
            raise SteadyrunError(
                f"{table.name}, line {line}: more cells than the header has; name every column, and put a cell "
                "that holds the delimiter in quotes"
            )
    rows = [(line, (cells + [""] * width)[:width]) for line, cells in rows]
    units = rows.pop(0)[1] if len(rows) > 1 and _is_units(rows[0][1]) else [""] * width
    return SideTable(table, header_line, headers or [""] * width, units, rows, decimal)
