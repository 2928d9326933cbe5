"""Small tables beside a plan, read whole."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.units import Unit, unit_or_label
from steadyrun.recordings import limits
from steadyrun.recordings.account import listed, quoted
from steadyrun.recordings.formats.tables import Table, open_tables
from steadyrun.recordings.headers import UNIT, Names, is_named
from steadyrun.recordings.numbers import MARK_NAMES, DecimalEvidence, is_reading, parse_number, split_reading
from steadyrun.recordings.preamble import units_in_line
from steadyrun.recordings.settings import DecimalMark
from steadyrun.recordings.stated_units import known_unit, unit_in_header

Cells = tuple[int, list[str]]
"""A line's number and its cells."""

HeaderFinder = Callable[[list[Cells]], tuple[int, int]]
"""Gives the place of the likeliest header among the first rows, and its merit: 0 if it is none."""


_FOOTNOTE = re.compile(r"[*†‡¹²³]|\(\d\) |\d\) |notes?\b ?\d?:", re.IGNORECASE)  # its commas part no cells
_FOOTNOTE_MARK = re.compile(
    r"\s*[*†‡]+$|(?<=[\d%CF)])\s*(?:[¹²³⁴⁵⁶⁷⁸⁹]⁾?\)?|\s[(\[]\d[)\]]|\s\(note \d\))$", re.IGNORECASE
)


def without_footnote(cell: str) -> str:
    """A cell without the mark of a footnote at its end, as in "2.5*", "2.5¹" or "2.5 (1)"."""
    return _FOOTNOTE_MARK.sub("", cell) or cell if len(cell) < 200 else cell


@dataclass(frozen=True)
class SideTable:
    """A table below its title block. `rows` are as wide as `headers`; `units` is the row of units, or blanks.

    `title` has the rows down to the header.
    """

    table: Table
    header_line: int
    headers: list[str]
    units: list[str]
    title: list[Cells]
    rows: list[Cells]
    decimal: DecimalMark | None

    @property
    def name(self) -> str:
        return self.table.name

    @cached_property
    def title_unit(self) -> Unit | None:
        """One that the title block states for the whole table."""
        stated = (one for _, cells in self.title for one in units_in_line(cells))
        return next((one.unit for one in stated if not one.may_be_a_word), None)

    @cached_property
    def mark(self) -> DecimalMark:
        if self.decimal:
            return self.decimal
        evidence = DecimalEvidence()
        rows = [
            (line, list(map(without_footnote, cells))) for line, cells in [*self.rows, (self.header_line, self.headers)]
        ]
        for line, cells in rows:
            if not evidence.proven:
                evidence.add(line, enumerate(cells))
        with_units = [] if evidence.doubtful_cells else rows  # numbers with a unit count only if none is plain
        for line, cells in with_units:
            if not evidence.proven:
                evidence.add(line, enumerate(split_reading(cell)[0] for cell in filter(is_reading, cells)))
        return evidence.decide(self.name, self.table.delimiter, "decimal", may_assume=False)[0]

    def column(self, header: str) -> int:
        found = Names(self.headers).find(header)
        if len(found) != 1:
            advice = "rename one" if found else suggest(header, filter(None, self.headers))
            raise SteadyrunError(f"{self.name} has {len(found) or 'no'} columns {quoted(header)}; {advice}")
        return found[0]

    def has_numbers(self, column: int) -> bool:
        return any(_holds_a_number(cells[column]) for _, cells in self.rows)

    def is_remark(self, row: Cells, columns: Sequence[int]) -> bool:
        """Whether a row is a section's title or a footnote: it has text, and no number where the table's stand."""
        cells = row[1]
        has_text = any(re.search(r"[^\W\d]{2}", cell) for cell in cells)
        return has_text and not any(_holds_a_number(cells[column]) for column in columns)

    def heading_unit(self, column: int) -> Unit | None:
        in_header = unit_in_header(self.headers[column], self.headers)
        return (in_header.unit if in_header else None) or known_unit(self.units[column])

    def quantity(self, row: Cells, column: int) -> tuple[float, Unit | None]:
        """A cell's number, with the unit that stands behind it, over it, in a column of units or in the title.

        A spelling in a column of units that is not known comes as a label.
        """
        line, cells = row
        value, unit = self.cell_quantity(line, cells[column])
        unit = unit or self.heading_unit(column)
        unit_columns = [at for at, header in enumerate(self.headers) if is_named(UNIT, header)]
        if unit is None and unit_columns:
            beside = next((at for at in unit_columns if at > column), unit_columns[-1])
            above = (cells[beside] for number, cells in reversed(self.rows) if number <= line)
            text = cells[beside] or next(filter(None, above), "")  # a merged cell has it once
            unit = unit_or_label(text) if text.strip("-–") else None
        return value, unit or self.title_unit

    def cell_quantity(self, line: int, cell: str) -> tuple[float, Unit | None]:
        number, behind = split_reading(without_footnote(cell))
        unit = known_unit(behind)
        return self.number(line, number if unit else cell), unit

    def number(self, line: int, text: str) -> float:
        if (value := parse_number(without_footnote(text), self.mark)) is None:
            raise SteadyrunError(
                f"{self.name}, line {line}: {quoted(text) if text else 'an empty cell'} is not a number with a "
                f"decimal {MARK_NAMES[self.mark]}; correct the cell, or delete the row"
            )
        return value


def _holds_a_number(cell: str) -> bool:
    return is_reading(without_footnote(cell))


def above_the_numbers(rows: list[Cells]) -> tuple[int, int]:
    """The header of a table of numbers: the row above them, their units and a section's title; -1 if there is none.

    A title block may hold numbers too, but not in the columns in which most rows have theirs.
    """
    numeric = [[at for at, cell in enumerate(cells) if _holds_a_number(cell)] for _, cells in rows]
    usual = Counter(tuple(columns[:2]) for columns in numeric if len(columns) >= 2).most_common(1)
    if not usual:
        return 0, 0
    first = next(place for place, columns in enumerate(numeric) if len(columns) >= 2 and usual[0][0][0] in columns)
    while first > 1 and usual[0][0][0] in numeric[first - 1]:  # a first point whose other cell is no number
        first -= 1
    header = first - 1
    if header > 0 and sum(map(bool, rows[header][1])) == 1 and sum(map(bool, rows[header - 1][1])) >= 2:
        header -= 1
    if header > 0 and _is_units(rows[header][1]) and sum(map(bool, rows[header - 1][1])) >= 2:
        header -= 1
    return header, 1


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-")]
    return bool(filled) and all(known_unit(cell) for cell in filled)


def read_side_table(
    path: Path, find_header: HeaderFinder, *, sheet: str | None, encoding: str | None, decimal: DecimalMark | None
) -> SideTable:
    limits.check_size(path, limits.ATTACHMENT_BYTES, "a table beside a plan")
    sheets = [
        max((_look_at(table, find_header) for table in tables), key=attrgetter("merit"))
        for tables in open_tables(path, encoding=encoding, sheet=sheet)
    ]
    best = max(sheets, key=attrgetter("merit"))
    if not best.merit:
        raise SteadyrunError(
            f'{best.table.name} holds no table of the kind needed: a channel list has a column "name"; '
            "a calibration or a curve has two columns of numbers"
        )
    rivals = [one.table.source.sheet for one in sheets if one.merit == best.merit]
    if len(rivals) > 1:
        raise SteadyrunError(f"{path.name} has several sheets that fit: {listed(rivals)}; name one with `sheet`")
    return _framed(best.table, best.rows[: best.header + 1], best.rows[best.header + 1 :], decimal)


class _Candidate(NamedTuple):
    """One way to read a file, with what a `HeaderFinder` makes of it."""

    table: Table
    rows: list[Cells]
    header: int
    merit: int


def _look_at(table: Table, find_header: HeaderFinder) -> _Candidate:
    rows = [
        (line, table.cells(text))
        for line, text in islice(table.rows(), limits.ATTACHMENT_ROWS + 1)
        if not text.startswith("```")
    ]
    if len(rows) > limits.ATTACHMENT_ROWS:
        raise SteadyrunError(f"{table.name} has more than the limit of {limits.ATTACHMENT_ROWS:,} rows")
    if table.source.has_other_script:
        raise SteadyrunError(
            f"{table.name} is in a code page that cannot be told from the file; save it as CSV UTF-8, or name "
            'the code page, as in { file = "...", encoding = "cp1251" }'
        )
    return _Candidate(table, rows, *find_header(rows[: limits.PREAMBLE_ROWS]))


def _framed(table: Table, title: list[Cells], rows: list[Cells], decimal: DecimalMark | None) -> SideTable:
    header_line, headers = title[-1] if title else (0, [])
    rows = [row for row in rows if row[1] != headers]  # as at the top of each page
    rows = [row for row in rows if "".join(row[1]).strip("-–=")]
    if not rows:
        raise SteadyrunError(f"{table.name} has no rows below its header")
    if sum(map(bool, headers)) < 2 <= sum(map(_holds_a_number, rows[0][1])):
        headers = []  # only a title stands above the numbers
    width = len(headers) or len(rows[0][1])
    if width * len(rows) > limits.ATTACHMENT_BYTES:
        raise SteadyrunError(f"{table.name} has more than the limit of {limits.ATTACHMENT_BYTES:,} cells")
    rows = [(line, [", ".join(filter(None, cells))] if _FOOTNOTE.match(cells[0]) else cells) for line, cells in rows]
    for line, cells in rows:
        if any(cells[width:]):
            raise SteadyrunError(
                f"{table.name}, line {line}: more cells than the header has; name every column, and put a cell "
                "that holds the delimiter in quotes"
            )
    rows = [(line, (cells + [""] * width)[:width]) for line, cells in rows]
    units = rows.pop(0)[1] if len(rows) > 1 and _is_units(rows[0][1]) else [""] * width
    return SideTable(table, header_line, headers or [""] * width, units, title, rows, decimal)
