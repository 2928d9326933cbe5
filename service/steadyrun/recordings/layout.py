"""Finds, in a recording's first rows, its header, its units, its time and whether it is in long form."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.recordings import limits
from steadyrun.recordings.account import listed, quoted
from steadyrun.recordings.headers import Names, is_time_word, known_unit, simplified, split_unit, word
from steadyrun.recordings.numbers import is_number
from steadyrun.recordings.settings import TIME_NUMBERS, RecordingSettings
from steadyrun.recordings.stamps import Shape, has_zone, shape_of
from steadyrun.recordings.tables import Table, head

_MOST_HEADER_ROWS = 12
_SAMPLE_ROWS = 40
_MOST_FALSE_STARTS = 4
_TAG = re.compile(r"(tag|point|item|channel|signal|sensor|variable|parameter|node)(name|id|path)?|name|kks")
_VALUE = re.compile(r"(tag|point|numeric|float)?(value|val)|reading|wert|messwert|valor|valeur")
_STATUS = re.compile(r"(opc|data|value)?(status|quality)(code)?|(is)?good")
_UNIT = re.compile(r"(eng|engineering)?units?|uom|einheit")


@dataclass(frozen=True)
class LongForm:
    """The columns of a file with a row for each reading."""

    tag: int
    value: int
    status: int | None
    unit: int | None


@dataclass(frozen=True)
class Layout:
    """`units` is the row of units, or blanks. `samples` are some rows of data, as wide as the header."""

    header_line: int
    last_heading_line: int
    headers: list[str]
    units: list[str]
    time_columns: tuple[int, ...]
    other_times: tuple[int, ...]
    long: LongForm | None
    width: int  # a row with fewer cells has been cut,
    is_ragged: bool  # unless the file's writer leaves out empty cells at the end
    samples: list[list[str]]

    def unit_text(self, column: int) -> str:
        brackets = split_unit(self.headers[column])[1]
        return brackets if known_unit(brackets) else self.units[column].strip("[]() ")


class _Merit(NamedTuple):
    """What speaks for a row as the header, the weightiest first."""

    is_wide: bool
    spans_data: bool
    found: int
    is_not_units: bool
    has_time: bool
    variety: int


class _Row:
    def __init__(self, line: int, cells: list[str], pattern: str | None) -> None:
        self.line, self.cells, self._pattern = line, cells, pattern
        self.filled = [cell for cell in cells if cell]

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
        return [column for column, cell in enumerate(self.cells) if cell and self.shape(column)]

    @cached_property
    def is_numeric(self) -> bool:
        some = self.filled[:30]
        numbers = sum(map(is_number, some))
        return numbers >= max(2, len(some) / 3) and not any(map(is_time_word, some))


def find_layout(table: Table, wanted: Collection[str], settings: RecordingSettings) -> Layout:
    """`wanted` are the names of the columns or tags that will be asked for, if they are known."""
    pattern = settings.time_format if settings.time_format not in TIME_NUMBERS else None
    first = settings.header_line or 1
    rows = [_Row(line, table.cells(text), pattern) for line, text in head(r for r in table.rows() if r[0] >= first)]
    later = [row for row in rows[len(rows) // 2 :][-_SAMPLE_ROWS:] if row.stamps or row.is_numeric]
    if later and later[-1].stamps and len(later[-1].filled) > 2:
        later = [row for row in later if row.stamps]  # a long preamble may list numbers too
    stamped = Counter(column for row in later for column in row.stamps)
    anchor = next((column for column, count in stamped.most_common(1) if count >= len(later) / 2), None)
    if settings.header_line and rows:
        place = 0
    elif later:
        place = _header_place(table, rows, later, anchor, wanted)
    else:
        raise SteadyrunError(
            f"{table.name} has no rows of data with a time in its first {limits.PREAMBLE_ROWS:,} rows; if it "
            "should have, set replay.delimiter, or replay.header_line and replay.time_format"
        )
    header, data = rows[place], rows[place + 1 :]
    heading: list[_Row] = []
    while data and len(heading) < _MOST_HEADER_ROWS and _is_heading(data[0], anchor):
        heading.append(data.pop(0))
    if not data:
        raise SteadyrunError(f"{table.name} has no rows of data below its header in line {header.line}")
    headers = header.cells
    chosen = [row for row in data[:_SAMPLE_ROWS] if anchor is None or row.shape(anchor)] or data[:1]
    times, other_times = _time_columns(table, headers, chosen, settings)
    samples = [[row.at(column) for column in range(len(headers))] for row in chosen]
    return Layout(
        header.line,
        (heading or [header])[-1].line,
        headers,
        _units(heading, len(headers), times),
        times,
        other_times,
        _long_form(table, headers, samples, times, wanted, settings),
        *_width(table, header, [row for row in data if anchor is None or row.shape(anchor)] or data),
        samples,
    )


def _is_heading(row: _Row, anchor: int | None) -> bool:
    if anchor is not None and row.shape(anchor):
        return False
    return not any(is_number(cell) for cell in row.filled if cell != "1")


def _header_place(
    table: Table, rows: list[_Row], later: list[_Row], anchor: int | None, wanted: Collection[str]
) -> int:
    """The likeliest header among the rows just above the first that looks like the later ones."""
    width = Counter(len(row.cells) for row in later).most_common(1)[0][0]
    filled = min(len(row.filled) for row in later)
    reach = min(len(row.cells) - row.cells[::-1].index(row.filled[-1]) for row in later)

    def is_data(row: _Row) -> bool:
        if len(row.cells) < width / 2 or row.cells[0].endswith(":"):
            return False
        if anchor is None:
            return row.is_numeric
        return bool(row.shape(anchor)) and (len(row.filled) >= min(filled, 3) or anchor == 0)

    @cache
    def merit(place: int) -> _Merit:
        cells = rows[place].filled
        names = Names(cells)
        found = sum(bool(names.find(name)) for name in wanted)
        is_wide = len(cells) >= (filled - 1) * 0.75
        is_units = sum(known_unit(cell) is not None for cell in cells[:30]) > len(cells[:30]) / 2
        has_time = any(map(is_time_word, cells[:30] + cells[-1:]))
        return _Merit(is_wide, len(rows[place].cells) >= reach, found, not is_units, has_time, len(set(cells)))

    # A preamble's line can pass for data, so a header that has neither a wanted name nor a time may be outdone.
    best: tuple[_Merit, int] | None = None
    starts = (start for start, row in enumerate(rows) if is_data(row))
    for count, start in enumerate(islice(starts, _SAMPLE_ROWS)):
        above = range(max(start - _MOST_HEADER_ROWS, 0), start)
        places = [at for at in above if not rows[at].stamps and not is_data(rows[at]) and len(rows[at].cells) > 1]
        rated, place = max(((merit(at), at) for at in places), key=lambda pair: pair[0], default=(None, 0))
        if rated and (rated.is_wide or start + 1 == len(rows)) and (best is None or rated > best[0]):
            best = rated, place
        if best and (count >= _MOST_FALSE_STARTS or best[0].found or best[0].has_time) and best[0].spans_data:
            break
    if best:
        return best[1]
    raise SteadyrunError(
        f"{table.name} has no header above its data; add a row of column names, or set replay.header_line"
    )


def _width(table: Table, header: _Row, data: list[_Row]) -> tuple[int, bool]:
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
    return named, short > max(len(data) / 10, 2)


def _units(heading: list[_Row], width: int, times: tuple[int, ...]) -> list[str]:
    def known(row: _Row) -> int:
        return sum(known_unit(cell) is not None for cell in row.cells)

    best = max(heading, key=known, default=None)
    return [best.at(column) if best and known(best) else "" for column in range(width)]


def column_named(table: Table, headers: list[str], name: str, key: str) -> int:
    found = Names(headers).find(name) if name else [at for at, header in enumerate(headers) if not header]
    if not found:
        advice = suggest(name, filter(None, headers))
        raise SteadyrunError(f"{table.name} has no column {quoted(name)} for replay.{key}; {advice}")
    return found[0]


def _time_columns(
    table: Table, headers: list[str], rows: list[_Row], settings: RecordingSettings
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The columns that together give a row's time, and any others that hold times."""
    shapes: dict[int, Shape] = {}
    for column, count in sorted(Counter(column for row in rows for column in row.stamps).items()):
        if count >= len(rows) / 2 and column < len(headers):
            seen = {row.shape(column) for row in rows}
            shapes[column] = "moment" if "moment" in seen else "date" if "date" in seen else "clock"
    if (names := settings.time_column) or names == "":
        given = [names] if isinstance(names, str) else names
        chosen = [column_named(table, headers, name, "time_column") for name in given]
    else:
        chosen = _stamp_columns(table, headers, rows, shapes) or _number_columns(headers, rows, settings)
    if not chosen:
        raise SteadyrunError(
            f"{table.name} has no column of times that can be recognised among {listed(map(quoted, headers))}; "
            "name it with replay.time_column, and give its form with replay.time_format"
        )
    return tuple(chosen), tuple(column for column in shapes if column not in chosen)


def _stamp_columns(table: Table, headers: list[str], rows: list[_Row], shapes: dict[int, Shape]) -> list[int]:
    moments, dates, clocks = (
        [column for column in shapes if shapes[column] == shape] for shape in ("moment", "date", "clock")
    )
    if clocks and not dates and moments and all("00:00" in row.at(moments[0]) for row in rows):
        dates, moments = moments[:1], []  # a spreadsheet's dates, saved with midnight as their time
    if moments:
        _check_one_time(table, headers, rows, moments)
        return [next((column for column in moments if has_zone(rows[0].at(column))), moments[0])]
    if dates and not clocks:
        named = [at for at, header in enumerate(headers) if at != dates[0] and is_time_word(header)]
        if named and any(row.at(named[0]) for row in rows):
            raise SteadyrunError(
                f"{table.name}: the column {quoted(headers[named[0]])} holds no times like 08:40:00; name the "
                'columns with replay.time_column and give replay.time_format, such as "%Y-%m-%d %H%M"'
            )
    chosen = dates[:1] + clocks[:1]
    if clocks and all(row.at(clocks[0] + 1).upper() in ("AM", "PM") for row in rows):
        chosen.append(clocks[0] + 1)
    return chosen


def _check_one_time(table: Table, headers: list[str], rows: list[_Row], moments: list[int]) -> None:
    """Refuses a time beside each tag unless these agree, or are BenchLink's times within one scan."""
    are_apart = moments[-1] - moments[0] >= len(moments)
    if are_apart and "(time stamp)" not in headers[moments[0]].lower():
        for row in rows:
            if len({row.at(column) for column in moments} - {""}) > 1:
                raise SteadyrunError(
                    f"{table.name}, line {row.line}: the columns {listed(str(at + 1) for at in moments)} hold "
                    "different times. If one is right for the whole row, name it with replay.time_column; "
                    "if each tag has its own, export rows of tag, time and value"
                )


def _number_columns(headers: list[str], rows: list[_Row], settings: RecordingSettings) -> list[int]:
    def holds_numbers(column: int) -> bool:
        return sum(is_number(row.at(column)) for row in rows) >= len(rows) / 2

    named = [at for at, header in enumerate(headers) if is_time_word(header) and holds_numbers(at)]
    if len(named) > 1 and word(headers[named[0]]) in ("date", "datum"):
        return named[:2]
    is_first = settings.time_format or re.search("^[tx]?$|time|date|stamp|epoch|zeit", word(headers[0]))
    return named[:1] or ([0] if is_first and holds_numbers(0) else [])


def _long_form(
    table: Table,
    headers: list[str],
    samples: list[list[str]],
    times: Sequence[int],
    wanted: Collection[str],
    settings: RecordingSettings,
) -> LongForm | None:
    others = [column for column in range(len(headers)) if column not in times]
    if len(others) > 30 and not settings.tag_column:
        return None

    def named(pattern: re.Pattern[str]) -> list[int]:
        return [column for column in others if pattern.fullmatch(word(headers[column]))]

    names, among_headers = {simplified(name) for name in wanted}, Names(headers)
    holding = [column for column in others if any(simplified(row[column]) in names for row in samples)]
    tags = [column for column in holding if column in named(_TAG)] or named(_TAG)
    is_wide = any(among_headers.find(name) for name in wanted)
    if holding and not is_wide and not set(holding) & set(tags):
        tags = holding
    numeric = [at for at in others if at not in tags + named(_STATUS) and any(is_number(r[at]) for r in samples)]
    values = named(_VALUE) or (numeric if len(numeric) == 1 and not is_wide else [])
    if settings.tag_column:
        tags = [column_named(table, headers, settings.tag_column, "tag_column")]
    elif not tags or (is_wide and len({row[tags[0]] for row in samples}) == 1):
        return None
    if settings.value_column:
        values = [column_named(table, headers, settings.value_column, "value_column")]
    if not values and (settings.tag_column or (holding and not is_wide)):
        raise SteadyrunError(
            f"{table.name} has its tags in the column {quoted(headers[tags[0]])}; name the column of their "
            "values with replay.value_column"
        )
    if not values:
        return None
    return LongForm(tags[0], values[0], next(iter(named(_STATUS)), None), next(iter(named(_UNIT)), None))
