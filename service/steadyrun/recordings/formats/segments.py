"""A file in segments, shown as a plain table: a header, a row of units, and rows with times.

Each segment has lines of a key and its values, then the header, then rows whose first cell counts seconds.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from steadyrun.recordings.formats.tables import Table
from steadyrun.recordings.formats.text import Row
from steadyrun.recordings.stamps import COUNTS, parse_stamp, time_number, wall_clock

_LONGEST = 5e9  # seconds
_DECLARING_LINES = 20

_Values = dict[str, list[str]]


@dataclass(frozen=True, kw_only=True)
class SegmentKeys:
    """The first cells by which a logger marks the lines of its segments."""

    delimiter: str  # is followed by the delimiter, in one of the file's first lines
    decimal: str  # has the decimal mark as its value, likewise
    header: str
    date: str  # of the segment's start, with the year first
    time: str
    offset: str  # the seconds of its first row
    step: str  # the seconds between rows that leave their first cell empty
    units: str
    openers: str  # a pattern for the lines that end the rows
    resumption: str  # the line after which rows go on without a new header
    absolute_count: str  # the key of `COUNTS` for seconds that are too many to count from the start


@dataclass(frozen=True, kw_only=True)
class SegmentedTable(Table):
    """The rows of all segments under the first one's header."""

    keys: SegmentKeys

    def rows(self) -> Iterator[Row]:
        keys = self.keys
        values: _Values = {}
        names: list[str] = []
        start = 0
        origin = 0
        count = 0
        in_data = False
        for number, text in super().rows():
            first, _, rest = text.partition(self.delimiter)
            seconds = time_number(first)
            if first == keys.header:
                if not names:
                    names = self.cells(text)
                    yield from self._heading(number, names, values)
                elif self.cells(text) != names:
                    raise SteadyrunError(f"{self.name}, line {number}: the channels change; split the file")
                latest = start
                start = self._start(number, values)
                if start != latest:
                    origin = start - (round(_seconds(values, keys.offset) * SECOND) if latest else 0)
                in_data = True
                count = 0
            elif in_data and (seconds is not None or not first.strip()):
                if seconds is None:
                    seconds = _seconds(values, keys.offset) + count * _seconds(values, keys.step)
                count += 1
                yield number, f"{self._time(origin, seconds)}{self.delimiter}{rest}"
            elif in_data and not re.fullmatch(keys.openers, first):
                yield number, text
            else:
                values[first] = self.cells(rest)
                in_data = first == keys.resumption and bool(names)

    def _heading(self, number: int, names: list[str], values: _Values) -> Iterator[Row]:
        if len({time_number(step) for step in values.get(self.keys.step, []) if step}) > 1:
            raise SteadyrunError(
                f"{self.name}: the channels have different {self.keys.step}; save those of each rate in their own file"
            )
        yield number, self.delimiter.join(["time", *(name.replace(self.delimiter, " ") for name in names[1:])])
        yield number, self.delimiter.join(["", *values.get(self.keys.units, [])])

    def _start(self, number: int, values: _Values) -> int:
        keys = self.keys
        stamp = parse_stamp(f"{_first(values, keys.date)} {_first(values, keys.time)}", "year_first")
        if stamp is None:
            raise SteadyrunError(
                f"{self.name}, line {number}: the header above has no valid {keys.date} and {keys.time}"
            )
        return stamp[0]

    def _time(self, origin: int, seconds: float) -> str:
        absolute = COUNTS[self.keys.absolute_count]
        try:
            if seconds >= absolute.low:
                return f"{wall_clock(absolute.zero + round(seconds * SECOND))}Z"
            return str(wall_clock(origin + round(seconds * SECOND)))
        except OverflowError:
            return str(seconds)


def in_segments(table: Table, keys: SegmentKeys) -> SegmentedTable:
    """The table with the delimiter and the decimal mark that its first lines name."""
    lines = (text for _, text in islice(table.source.lines(), _DECLARING_LINES))
    line = next((text for text in lines if keys.delimiter in text), "")
    delimiter = next((one for one in "\t;," if keys.delimiter + one in line), table.delimiter)
    plain = Table(table.source, delimiter)
    pairs = (plain.cells(text)[:2] for _, text in islice(plain.rows(), _DECLARING_LINES))
    return SegmentedTable(
        table.source, delimiter, declared_mark="," if [keys.decimal, ","] in pairs else None, keys=keys
    )


def _first(values: _Values, key: str) -> str:
    return values.get(key, [""])[0]


def _seconds(values: _Values, key: str) -> float:
    seconds = time_number(_first(values, key)) or 0.0
    return seconds if abs(seconds) < _LONGEST else 0.0
