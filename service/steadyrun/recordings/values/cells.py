"""The value cells of many rows as arrays, with bad readings counted by cause."""

import math
import struct
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from pydantic_core import from_json

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Flags, Floats, Qualities, Times
from steadyrun.recordings.account import quoted, remedy
from steadyrun.recordings.formats.tables import Table
from steadyrun.recordings.numbers import MARK_NAMES, OTHER_MARK, OVERLOAD, cause_of, parse_number, split_reading
from steadyrun.recordings.settings import DecimalMark
from steadyrun.recordings.stated_units import StatedUnit
from steadyrun.recordings.times.timeline import TimedRows
from steadyrun.recordings.values.bad_readings import BadReadings
from steadyrun.recordings.values.unit_checks import UnitCheck
from steadyrun_drivers import Quality

RowsByText = dict[str, list[int]]

_FEW_COLUMNS = 4  # of rows that are split already: numpy would go through the whole row again for them
_SWAP_MARKS = str.maketrans(".,", ",.")
# What loggers write for no reading: all nines or eights, the ends of Campbell's and of 16-bit numbers, each also in
# tenths and hundredths, and huge powers of ten. A small one counts only below zero, as 99.9 is often a reading.
_DIGITS = [*(int(digit * count) for digit in "98" for count in range(3, 11)), 32767, 32768, 65535]
_SIZES = [*(digits / part for digits in _DIGITS for part in (1, 10, 100)), 6999.0, 7999.0]
_SIZES += [float(f"1e{power}") for power in range(9, 37)]
_PLACEHOLDERS = [*(size for size in _SIZES if size >= 999), *(-size for size in _SIZES if size >= 99)]


def rows_by_text(cells: Sequence[str]) -> RowsByText:
    rows: RowsByText = {}
    for row, cell in enumerate(cells):
        rows.setdefault(cell, []).append(row)
    return rows


class CellReader:
    """The reader of one file's values. `overrange` are the numbers that its logger writes for no reading.

    numpy reads the columns that held only plain numbers in the chunk before; the others go cell by cell.
    """

    def __init__(
        self, table: Table, mark: DecimalMark, is_mark_given: bool, overrange: Sequence[float], bad: BadReadings
    ) -> None:
        self._table = table
        self._mark = mark
        self._is_mark_given = is_mark_given
        self._overrange = overrange
        self._codes = np.array([*_PLACEHOLDERS, *overrange])
        self._bad = bad
        self._swaps = mark == ","
        self._untidy: set[int] = set()
        self._may_be_json = True
        self._parsed = lru_cache(maxsize=1024)(self._parse)

    def read(
        self, rows: TimedRows, columns: Sequence[int], channels: Sequence[UnitCheck]
    ) -> tuple[Floats, Qualities, dict[int, RowsByText]]:
        """Values and qualities for each of `columns`, and the units in the cells of those that have any."""
        lines = rows.lines
        values = np.empty((len(lines), len(columns)))
        quality = np.zeros(values.shape, np.uint8)
        units = {}
        for place, cells in self._load(rows, columns, values).items():
            values[:, place], quality[:, place], units[place], is_tidy = self._column(cells, lines, channels[place])
            if is_tidy:
                self._untidy.discard(columns[place])
            else:
                self._untidy.add(columns[place])
        ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
        is_odd = (np.isin(ends, self._codes) | (np.abs(ends) >= OVERLOAD)).any(axis=0)
        is_odd |= (np.isnan(values) & (quality == Quality.GOOD)).any(axis=0)
        for place in np.flatnonzero(is_odd).tolist():
            self._mark_codes(values[:, place], quality[:, place], lines, channels[place])
        return values, quality, units

    def _load(self, rows: TimedRows, columns: Sequence[int], values: Floats) -> dict[int, Sequence[str]]:
        """Fills the plain columns of `values`, and returns the cells of the others by their place."""
        delimiter = self._table.delimiter
        plain = [place for place, column in enumerate(columns) if column not in self._untidy]
        untidy = [place for place, column in enumerate(columns) if column in self._untidy]
        are_at_hand = max(columns) < rows.chunk.columns_split and len(columns) <= _FEW_COLUMNS
        if plain and not are_at_hand and not (self._swaps and delimiter == ","):
            texts = rows.texts()
            if not untidy and self._load_as_json(texts, columns, values):
                return {}
            try:
                loaded = np.loadtxt(
                    [text.translate(_SWAP_MARKS) for text in texts] if self._swaps else texts,
                    np.dtype([("plain", float, (len(plain),)), ("untidy", object, (len(untidy),))]),
                    comments=None,
                    delimiter=delimiter,
                    usecols=[columns[place] for place in plain + untidy],
                    ndmin=1,
                )
            except ValueError:
                pass
            else:
                values[:, plain if untidy else slice(None)] = loaded["plain"]
                cells = loaded["untidy"].T.tolist()
                return dict(zip(untidy, map(self._swapped, cells), strict=True))
        return dict(enumerate(rows.columns(columns)))

    def _load_as_json(self, texts: list[str], columns: Sequence[int], values: Floats) -> bool:
        """Most files' numbers are valid JSON, and pydantic's parser is as exact as numpy's and much quicker."""
        delimiter = self._table.delimiter
        first = min(columns)
        width = texts[0].count(delimiter) + 1 - first
        if not self._may_be_json or width > 2 * len(columns):
            return False
        content = delimiter.join([text.split(delimiter, first)[-1] for text in texts]).encode()
        if delimiter != ",":
            marks = b".?" if self._swaps else b"?."
            content = content.translate(bytes.maketrans(b",." + delimiter.encode()[-1:], marks + b","))
        try:
            packed = struct.pack(f"{len(texts) * width}d", *from_json(b"[%b]" % content))
        except (ValueError, struct.error, OverflowError):
            self._may_be_json = False
            return False
        numbers = np.frombuffer(packed).reshape(len(texts), width)
        np.take(numbers, np.array(columns) - first, axis=1, out=values, mode="clip")
        return True

    def _swapped(self, cells: Sequence[str]) -> Sequence[str]:
        return "\n".join(cells).translate(_SWAP_MARKS).split("\n") if self._swaps else cells

    def _column(
        self, cells: Sequence[str], lines: Times, channel: UnitCheck
    ) -> tuple[Floats, Qualities, RowsByText, bool]:
        """Values, qualities, the units behind the numbers, and whether every cell was a plain number."""
        plain = self._swapped(cells)
        if "_" in "".join(cells):  # Python would read 1_2 as 12
            plain = [cell.replace("_", "?") for cell in plain]
        numbers: list[float] = []
        remaining = map(float, plain)
        others: RowsByText = {}
        while len(numbers) < len(cells):
            try:
                numbers.extend(remaining)  # keeps what it has read when a cell fails, and goes on behind it
            except ValueError:
                others.setdefault(cells[len(numbers)], []).append(len(numbers))
                numbers.append(math.nan)
        quality = np.zeros(len(cells), np.uint8)
        units: RowsByText = {}
        for cell, rows in others.items():
            value, unit = self._parsed(cell)
            if value is None or (unit and not channel.takes(unit)):
                text = self._table.cell(cell)
                quality[rows] = cause_of(text)
                self._count_text(text, lines[rows[0]], channel.channel, len(rows))
                continue
            for row in rows:
                numbers[row] = value
            if unit:
                units.setdefault(unit.text, []).extend(rows)
        return np.array(numbers), quality, units, not others

    def _parse(self, cell: str) -> tuple[float | None, StatedUnit | None]:
        number, behind = split_reading(self._table.cell(cell))
        return parse_number(number, self._mark), StatedUnit.of(behind) if behind else None

    def _count_text(self, text: str, line: int, channel: str, count: int) -> None:
        place = f"{self._table.name}, line {line}"
        number = split_reading(text)[0]
        other = OTHER_MARK[self._mark]
        has_other_mark = parse_number(number, self._mark) is None and parse_number(number, other) is not None
        if has_other_mark and not self._is_mark_given:
            raise SteadyrunError(
                f"{place}: {quoted(text)} has a decimal {MARK_NAMES[other]}, but earlier numbers have a decimal "
                f"{MARK_NAMES[self._mark]}; correct the file, or set {remedy('decimal', self._mark)} to count "
                "such cells as bad readings"
            )
        self._bad.add(quoted(text) if text else "empty cell", place, channel, count)

    def _mark_codes(self, values: Floats, quality: Qualities, lines: Times, channel: UnitCheck) -> None:
        """Marks in `quality` the numbers that are no readings, and counts those that may be none."""

        def first_of(rows: Flags) -> str:
            return f"{self._table.name}, line {lines[rows][0]}"

        def mark(cause: str, rows: Flags, code: Quality) -> None:
            if rows.any():
                quality[rows] = code
                self._bad.add(cause, first_of(rows), channel.channel, int(rows.sum()))

        mark("NAN", np.isnan(values) & (quality == Quality.GOOD), Quality.NOT_A_NUMBER)
        mark("INF", np.isinf(values), Quality.NOT_A_NUMBER)
        mark("overload such as 9.9E+37", np.isfinite(values) & (np.abs(values) >= OVERLOAD), Quality.OVERLOAD)
        is_code = np.isin(values, self._codes)
        readings = values[(quality == Quality.GOOD) & ~is_code]
        for number in set(values[is_code].tolist()) - set(channel.column.no_reading):
            rows = values == number
            stands_apart = _stands_apart(number, readings)
            if stands_apart and number in self._overrange:
                mark(f"the logger's overrange code {number:.10g}", rows, Quality.OVERLOAD)
            elif stands_apart or number < readings.min():
                count = int(rows.sum())
                self._bad.add_placeholder(number, first_of(rows), channel.channel, count, stands_apart=stands_apart)


def _stands_apart(number: float, readings: Floats) -> bool:
    """A counter or a pressure may pass through 999. A code lies beyond the readings by half their range, and 5 %."""
    if not len(readings):
        return True
    distance = max(readings.min() - number, number - readings.max())
    return bool(distance > max(np.ptp(readings) / 2, 0.05 * abs(number)))
