"""The rows above a recording's data: which of them is the header, and what the others add to it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from itertools import islice, takewhile
from typing import NamedTuple

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings import limits
from steadyrun.recordings.formats.dialects import Dialect
from steadyrun.recordings.formats.tables import Table, head
from steadyrun.recordings.formats.text import Row
from steadyrun.recordings.headers import STATUS, TIME, UNIT, VALUE, Names, is_named, word
from steadyrun.recordings.numbers import is_number, is_reading
from steadyrun.recordings.settings import TIME_NUMBERS, RecordingSettings
from steadyrun.recordings.stamps import Shape, shape_of
from steadyrun.recordings.stated_units import StatedUnit, known_unit, looks_like_a_unit

SAMPLE_ROWS = 40
_MOST_HEADER_ROWS = 12
_MOST_FALSE_STARTS = 4
_CELLS_LOOKED_AT = 30


class SplitRow:
    """One of a file's first rows, as cells. `pattern` is the plan's form of a time, if it gives one."""

    def __init__(self, line: int, cells: list[str], pattern: str | None = None) -> None:
        self.line = line
        self.cells = cells
        self.filled = [cell for cell in cells if cell]
        self._pattern = pattern

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def shape(self, column: int) -> Shape | None:
        if self._pattern:
            try:
                datetime.strptime(self.at(column), self._pattern)
            except (ValueError, re.error):
                return shape_of(self.at(column))
            return "moment"
        return shape_of(self.at(column))

    @cached_property
    def stamps(self) -> list[int]:
        """The columns that hold a date or a time of day."""
        return [column for column, cell in enumerate(self.cells) if cell and self.shape(column)]

    @cached_property
    def is_numeric(self) -> bool:
        some = self.filled[:_CELLS_LOOKED_AT]
        numbers = sum(map(is_reading, some))
        return numbers >= max(2, len(some) / 3) and not any(is_named(TIME, cell) for cell in some)


@dataclass(frozen=True)
class Heading:
    """A recording's header, the other rows above its data, and the first rows of that data."""

    header_line: int
    last_line: int
    headers: list[str]
    units: list[str]  # the row of units, or blanks
    other_rows: list[SplitRow]
    data: list[SplitRow]
    width: int  # a row with fewer cells has been cut,
    is_ragged: bool  # unless the file's writer leaves out empty cells at the end

    @property
    def samples(self) -> list[SplitRow]:
        return self.data[:SAMPLE_ROWS]

    def cells(self, column: int) -> list[str]:
        """What the column's first rows hold, without the blanks."""
        return [cell for row in self.data if (cell := row.at(column))]


class _Merit(NamedTuple):
    """What speaks for a row as the header, the weightiest first."""

    is_wide: bool
    spans_data: bool
    found: int
    is_not_units: bool
    has_time: bool
    variety: int


def find_heading(table: Table, dialect: Dialect, wanted: Collection[str], settings: RecordingSettings) -> Heading:
    """`wanted` are the names of the columns or tags that will be asked for, if they are known."""
    pattern = settings.time_format if settings.time_format not in TIME_NUMBERS else None
    first_line = settings.header_line or 1
    above = split_rows(table, takewhile(lambda row: row[0] < first_line, islice(table.rows(), limits.PREAMBLE_ROWS)))
    rows = split_rows(table, head(row for row in table.rows() if row[0] >= first_line), pattern)
    later = _later_rows(rows)
    stamped = Counter(column for row in later for column in row.stamps)
    anchor = next((column for column, count in stamped.most_common(1) if count >= len(later) / 2), None)
    if settings.header_line and rows:
        place = 0
    elif name_rows := _name_rows(rows, dialect):
        place = rows.index(max(name_rows, key=lambda row: _names_found(row, rows, dialect, wanted)))
    elif later:
        place = _header_place(table, rows, later, anchor, wanted)
    else:
        raise SteadyrunError(
            f"{table.name} has no rows of data with a time in its first {limits.PREAMBLE_ROWS:,} rows; if it "
            "should have, set replay.delimiter, or replay.header_line and replay.time_format"
        )
    header = rows[place]
    above += rows[:place]
    data = rows[place + 1 :]
    below: list[SplitRow] = []
    while data and len(below) < _MOST_HEADER_ROWS and _is_heading(data[0], anchor, dialect):
        below.append(data.pop(0))
    if not data:
        raise SteadyrunError(f"{table.name} has no rows of data below its header in line {header.line}")
    data = [row for row in data if anchor is None or row.shape(anchor) or row.stamps] or data
    beside = [row for row in above[-_MOST_HEADER_ROWS:] if 0 <= len(header.cells) - len(row.cells) <= 1]
    headers = _headers(header, below, beside, dialect)
    return Heading(
        header.line,
        (below or [header])[-1].line,
        headers,
        _units(below, beside, len(headers)),
        above + below,
        data,
        *_width(table, header, data),
    )


def split_rows(table: Table, rows: Iterable[Row], pattern: str | None = None) -> list[SplitRow]:
    return [SplitRow(line, table.cells(text), pattern) for line, text in rows]


def _later_rows(rows: list[SplitRow]) -> list[SplitRow]:
    """Rows that are surely data."""
    later = [row for row in rows[len(rows) // 2 :][-SAMPLE_ROWS:] if row.stamps or row.is_numeric]
    if later and later[-1].stamps and len(later[-1].filled) > 2:
        return [row for row in later if row.stamps]  # a long preamble may list numbers too
    return later


def _name_rows(rows: list[SplitRow], dialect: Dialect) -> list[SplitRow]:
    return [row for label in dialect.name_rows for row in rows if row.at(0) == label]


def _names_found(header: SplitRow, rows: list[SplitRow], dialect: Dialect, wanted: Collection[str]) -> int:
    below = [row for row in rows if row.line > header.line and not row.stamps]
    return Names(_headers(header, below, _name_rows(rows, dialect), dialect)).count(wanted)


def _is_heading(row: SplitRow, anchor: int | None, dialect: Dialect) -> bool:
    if anchor is not None and row.shape(anchor):
        return False
    return bool(dialect.name_rows) or not any(is_number(cell) for cell in row.filled if cell != "1")


def _header_place(
    table: Table, rows: list[SplitRow], later: list[SplitRow], anchor: int | None, wanted: Collection[str]
) -> int:
    """The likeliest header among the rows just above the first that looks like the later ones."""
    width = Counter(len(row.cells) for row in later).most_common(1)[0][0]
    filled = min(len(row.filled) for row in later)
    reach = min(len(row.cells) - row.cells[::-1].index(row.filled[-1]) for row in later)

    def is_data(row: SplitRow) -> bool:
        if len(row.cells) < width / 2 or row.cells[0].endswith(":"):
            return False
        if anchor is None:
            return row.is_numeric
        return bool(row.shape(anchor)) and (len(row.filled) >= min(filled, 3) or anchor == 0)

    @cache
    def merit(place: int) -> _Merit:
        cells = rows[place].filled
        some = cells[:_CELLS_LOOKED_AT]
        return _Merit(
            is_wide=len(cells) >= (filled - len(later[-1].stamps or [0])) * 0.75,
            spans_data=len(rows[place].cells) >= reach,
            found=Names(cells).count(wanted),
            is_not_units=not _is_mostly_units(some),
            has_time=any(is_named(TIME, cell) for cell in some + cells[-1:]),
            variety=len(set(cells)),
        )

    # A preamble's line can pass for data, so a header that has neither a wanted name nor a time may be outdone.
    best: tuple[_Merit, int] | None = None
    starts = (start for start, row in enumerate(rows) if is_data(row))
    for count, start in enumerate(islice(starts, SAMPLE_ROWS)):
        above = range(max(start - _MOST_HEADER_ROWS, 0), start)
        places = [at for at in above if not rows[at].stamps and not is_data(rows[at]) and len(rows[at].cells) > 1]
        if places:
            place = max(places, key=merit)
            is_possible = merit(place).is_wide or start + 1 == len(rows)
            if is_possible and (best is None or merit(place) > best[0]):
                best = merit(place), place
        if best and (count >= _MOST_FALSE_STARTS or best[0].found or best[0].has_time) and best[0].spans_data:
            break
    if best:
        return best[1]
    raise SteadyrunError(
        f"{table.name} has no header above its data; add a row of column names, or set replay.header_line"
    )


def _is_mostly_units(cells: Sequence[str]) -> bool:
    return sum(known_unit(cell) is not None for cell in cells) > len(cells) / 2


def _headers(header: SplitRow, below: list[SplitRow], above: list[SplitRow], dialect: Dialect) -> list[str]:
    """The header's names. Where some are alike, another row of the heading tells them apart."""
    names = header.cells
    if name_rows := _name_rows([*above, header, *below], dialect):
        names = ["", *(_first(row.at(column) for row in [header, *name_rows]) for column in range(1, len(names)))]
    counts = Counter(names)
    alike = [at for at, name in enumerate(names) if name and counts[name] > 1]
    alike = [at for at in alike if not any(is_named(role, names[at]) for role in (TIME, STATUS, UNIT))]
    if not alike:
        return names
    for row in [*below, header, *reversed(above)]:
        cells = [row.at(column) for column in range(len(names))]
        if row.line < header.line:  # the name of a group stands over its first column only
            for column in range(1, len(cells)):
                cells[column] = cells[column] or cells[column - 1]
        joined = {at: _joined(names[at], cells[at], is_group=row.line < header.line) for at in alike}
        if len(set(joined.values())) == len(alike) and all(cells[at] for at in alike):
            return [joined.get(at, name) for at, name in enumerate(names)]
    return names


def _first(cells: Iterable[str]) -> str:
    return next(filter(None, cells), "")


def _joined(name: str, other: str, *, is_group: bool) -> str:
    if is_named(VALUE, name):
        return other
    return f"{other} {name}" if is_group else f"{name} {other}"


def _width(table: Table, header: SplitRow, data: list[SplitRow]) -> tuple[int, bool]:
    """The cells of a whole row, and whether it is this file's habit to have fewer."""
    long = [row for row in data if any(row.cells[len(header.cells) :])]
    if len(long) > max(len(data) / 10, 1) or len(long) == len(data):
        raise SteadyrunError(
            f"{table.name}, line {long[0].line}: {len(long[0].cells)} cells, but the header in line "
            f"{header.line} has {len(header.cells)}. If the numbers have commas in them, save the file with "
            "semicolons or quotes; otherwise name every column, or set replay.header_line"
        )
    named = max((column for column, cell in enumerate(header.cells) if cell), default=0) + 1
    if word(header.cells[named - 1]) == "comment":
        named -= 1
    short = sum(len(row.cells) < named for row in data[:-1])
    is_ragged = short > max(len(data) / 10, 2)
    if table.gap and all(len(row.cells) < named for row in data):
        raise SteadyrunError(
            f"{table.name}, line {header.line}: the header has more names than the rows have cells; put a name "
            "that holds a space in quotes"
        )
    return named, is_ragged and not table.gap  # between spaces, an empty cell moves the others left


def _units(below: list[SplitRow], above: list[SplitRow], width: int) -> list[str]:
    """A row that is labelled as the units, or else the one with most of them. Above the header it must be plain."""

    def merit(row: SplitRow) -> tuple[bool, int, int]:
        known = [StatedUnit.of(cell) for cell in row.filled if looks_like_a_unit(cell)]
        return is_named(UNIT, row.at(0)), sum(not stated.may_be_a_word for stated in known), len(known)

    plain = [row for row in above if len(row.cells) == width and (merit(row)[0] or _is_mostly_units(row.filled))]
    plain = [row for row in plain if any(map(looks_like_a_unit, row.filled))]
    candidates = [row for row in below + plain if any(merit(row))]
    best = max(candidates, key=merit, default=None)
    return [best.at(column) if best else "" for column in range(width)]
