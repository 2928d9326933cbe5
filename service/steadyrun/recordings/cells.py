"""The value cells of many rows as arrays, with bad readings counted by cause."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from pydantic_core import from_json

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Floats, Qualities, Times
from steadyrun.recordings.account import Account, counted, listed, quoted
from steadyrun.recordings.numbers import MARK_NAMES, OTHER_MARK, OVERLOAD, parse_number, parse_reading
from steadyrun.recordings.settings import DecimalMark
from steadyrun.recordings.tables import Table
from steadyrun_drivers import Quality

_SWAP_MARKS = str.maketrans(".,", ",.")
_MOST_CAUSES = 30
_PLACEHOLDERS = (-999.0, -9999.0, -99999.0, -7999.0, -6999.0)


@dataclass
class _Cause:
    first: str
    count: int = 0
    channels: dict[str, None] = field(default_factory=dict)


class Tally:
    """Bad readings by what the file had in their place, and numbers that look like a logger's placeholder."""

    def __init__(self) -> None:
        self._bad: dict[str, _Cause] = {}
        self._placeholders: dict[str, _Cause] = {}

    def add(self, cause: str, place: str, channel: str, count: int, *, is_bad: bool = True) -> None:
        causes = self._bad if is_bad else self._placeholders
        if cause not in causes and len(causes) >= _MOST_CAUSES:
            cause = "other text"
        entry = causes.setdefault(cause, _Cause(place))
        entry.count += count
        entry.channels[channel] = None

    def report(self, account: Account) -> None:
        for cause, entry in self._bad.items():
            account.warn(
                f"{counted(entry.count, 'bad reading')}: {cause}, in {listed(entry.channels)} (first at {entry.first})."
            )
        for number, entry in self._placeholders.items():
            account.note(
                f"{counted(entry.count, 'reading')} of exactly {number} in {listed(entry.channels)} (first at "
                f"{entry.first}); if that marks a failed sensor, the channel needs no_reading = [{number}]."
            )


class CellReader:
    """numpy reads the columns that held only plain numbers in the chunk before; the others go cell by cell."""

    def __init__(self, table: Table, mark: DecimalMark, is_mark_given: bool, tally: Tally) -> None:
        self._table, self._mark, self._is_mark_given, self._tally = table, mark, is_mark_given, tally
        self._swaps = mark == ","
        self._untidy: set[int] = set()
        self._may_be_json = True
        self._reading = lru_cache(maxsize=1024)(lambda text: parse_reading(table.cell(text), mark))

    def read(
        self, texts: list[str], lines: Times, columns: Sequence[int], names: Sequence[str]
    ) -> tuple[Floats, Qualities]:
        """A column of values and of qualities for each of `columns`, whose channels are `names`."""
        values = np.empty((len(texts), len(columns)))
        quality = np.zeros(values.shape, np.uint8)
        for place, cells in self._load(texts, columns, values).items():
            values[:, place], quality[:, place], is_tidy = self._column(cells, lines, names[place])
            (self._untidy.discard if is_tidy else self._untidy.add)(columns[place])
        odd = (quality == Quality.GOOD) & ~((values > _PLACEHOLDERS[0]) & (values < OVERLOAD))
        for place in np.flatnonzero(odd.any(axis=0)).tolist():
            self._screen(values[:, place], quality[:, place], lines, names[place])
        return values, quality

    def read_cells(self, cells: Sequence[str], lines: Times, name: str) -> tuple[Floats, Qualities]:
        values, quality, _ = self._column(cells, lines, name)
        self._screen(values, quality, lines, name)
        return values, quality

    def _load(self, texts: list[str], columns: Sequence[int], values: Floats) -> dict[int, Sequence[str]]:
        """Fills the plain columns of `values`, and returns the cells of the others by their place."""
        delimiter = self._table.delimiter
        plain = [place for place, column in enumerate(columns) if column not in self._untidy]
        untidy = [place for place, column in enumerate(columns) if column in self._untidy]
        if plain and not (self._swaps and delimiter == ","):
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
        reach = max(columns) + 1
        every = list(zip(*(text.split(delimiter, reach) for text in texts), strict=False))
        return {place: every[column] for place, column in enumerate(columns)}

    def _load_as_json(self, texts: list[str], columns: Sequence[int], values: Floats) -> bool:
        """Most files' numbers are valid JSON, and pydantic's parser is as exact as numpy's and much quicker."""
        delimiter, first = self._table.delimiter, min(columns)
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

    def _column(self, cells: Sequence[str], lines: Times, name: str) -> tuple[Floats, Qualities, bool]:
        """Values, qualities, and whether every cell was a plain number."""
        quality = np.zeros(len(cells), np.uint8)
        plain = self._swapped(cells)
        if "_" in "".join(cells):  # Python would read 1_2 as 12
            plain = [cell.replace("_", "?") for cell in plain]
        values: list[float] = []
        remaining = map(float, plain)
        rows_by_text: dict[str, list[int]] = {}
        while len(values) < len(cells):
            try:
                values.extend(remaining)  # keeps what it has read when a cell fails, and goes on behind it
            except ValueError:
                rows_by_text.setdefault(cells[len(values)], []).append(len(values))
                values.append(math.nan)
        numbers = np.array(values)
        for text, rows in rows_by_text.items():
            value, code = self._reading(text)
            if code == Quality.GOOD:
                for row in rows:
                    numbers[row] = value
            else:
                quality[rows] = code
                self._count_text(self._table.cell(text), lines[rows[0]], name, len(rows))
        return numbers, quality, not rows_by_text

    def _count_text(self, text: str, line: int, name: str, count: int) -> None:
        place, other = f"{self._table.name}, line {line}", OTHER_MARK[self._mark]
        if not self._is_mark_given and parse_number(text, other) is not None:
            raise SteadyrunError(
                f"{place}: {quoted(text)} has a decimal {MARK_NAMES[other]}, but earlier numbers have a decimal "
                f'{MARK_NAMES[self._mark]}; correct the file, or set replay.decimal = "{self._mark}" to count '
                "such cells as bad readings"
            )
        self._tally.add(quoted(text) if text else "empty cell", place, name, count)

    def _screen(self, values: Floats, quality: Qualities, lines: Times, name: str) -> None:
        """Marks, in place, the numbers that are no readings."""
        good = quality == Quality.GOOD
        finite = np.isfinite(values)
        cases = [
            ("NAN", good & np.isnan(values), Quality.NOT_A_NUMBER),
            ("INF", good & np.isinf(values), Quality.NOT_A_NUMBER),
            ("overload such as 9.9E+37", good & finite & (np.abs(values) >= OVERLOAD), Quality.OVERLOAD),
            *((f"{number:g}", values == number, Quality.GOOD) for number in _PLACEHOLDERS),
        ]
        for cause, rows, code in cases:
            if count := int(np.count_nonzero(rows)):
                quality[rows] = code
                place = f"{self._table.name}, line {lines[rows][0]}"
                self._tally.add(cause, place, name, count, is_bad=code != Quality.GOOD)
