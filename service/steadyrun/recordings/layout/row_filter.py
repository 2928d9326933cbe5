"""Keeps out the rows whose cells would land under the wrong names, or are cut short."""

import re
from collections.abc import Iterable, Iterator

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import Account, Lines, quoted
from steadyrun.recordings.formats.tables import Table
from steadyrun.recordings.formats.text import Row
from steadyrun.recordings.headers import short_name, simplified
from steadyrun.recordings.layout.roles import Layout
from steadyrun.recordings.numbers import is_number
from steadyrun.recordings.stated_units import known_unit

_REASONS = {
    "short": "cut short, with fewer cells than the header",
    "long": "more cells than the header",
    "cut": "the last line has no line end, and its last cell is cut short",
}


def _digits(number: str) -> tuple[int, int]:
    """How many characters stand before and after the decimal mark."""
    whole, decimals, *_ = (*re.split("[.,]", number.lstrip("+-")), "")
    return len(whole), len(decimals)


def _spelling(cells: list[str]) -> list[str]:
    return [simplified(cell) for cell in cells if cell]


class RowFilter:
    """The rows that one reading of one file kept and skipped."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        self._heading = layout.heading
        self._time_columns = layout.times.used
        self._is_ragged = layout.heading.is_ragged or (layout.times.is_one_for_each_tag and not table.gap)
        self._skipped = {why: Lines() for why in _REASONS}
        self._examples: dict[str, str] = {}
        self._headers = Lines()
        self._ragged = Lines()
        self._is_last_line_kept = False
        self.untimed = Lines()
        self.untimed_example = ""

    def whole_rows(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Each with exactly as many cells as the header."""
        table = self._table
        most = len(self._heading.headers)
        before = ""
        for line, text in rows:
            width = text.count(table.delimiter) + 1
            is_short = width < self._heading.width
            if is_short and self._is_ragged and line != table.source.unended_line:
                self._ragged.add(line)
            elif is_short or (width > most and any(table.cells(text)[most:])):
                self._is_header(line, text)
                why = "short" if is_short else "long"
                self._skipped[why].add(line)
                self._examples.setdefault(why, f", as in {quoted(' '.join(table.cells(text)).strip())}")
                continue
            elif line == table.source.unended_line:
                if self._is_cut(text, before):
                    self._skipped["cut"].add(line)
                    continue
                self._is_last_line_kept = True
            before = text
            if width > most:
                text = text.rsplit(table.delimiter, width - most)[0]
            yield line, text + table.delimiter * (most - width)

    def _is_cut(self, text: str, before: str) -> bool:
        """Whether the last cell of a line is shorter than those above it ever are."""
        *others, last = self._table.cells(text)
        rows = [*(row.cells for row in self._heading.samples[:-1]), self._table.cells(before)]
        if len(others) in self._time_columns:
            return len(rows) > 1 and all(len(last) < len(row[-1]) for row in rows)
        above = [_digits(cell) for row in rows for cell in row[len(others) :][:1] if is_number(cell)]
        if len(above) < 4 or not is_number(last):
            return False
        whole, decimals = _digits(last)
        if len({places for _, places in above}) == 1 and decimals < above[0][1] and len(above) >= 20:
            return True
        return not decimals and whole < min(places for places, _ in above) and above[-1][1] > 0

    def _is_header(self, line: int, text: str) -> bool:
        """Whether this row is the header or the row of units again, as in files that were joined."""
        cells = self._table.cells(text)
        for first in (self._heading.headers, self._heading.units):
            if any(first) and _spelling(cells) == _spelling(first):
                return True
        names = {simplified(short_name(cell)) for cell in cells if cell}
        headers = {simplified(short_name(header)) for header in self._heading.headers if header}
        has_other_columns = len(names & headers) >= max(2, min(len(headers), len(names)) / 2)
        units = zip(map(known_unit, self._heading.units), cells, strict=False)
        has_other_units = any(first and known_unit(cell) not in (None, first) for first, cell in units)
        if has_other_columns or (has_other_units and not any(map(is_number, cells))):
            raise SteadyrunError(
                f"{self._table.name}, line {line}: a second header with other columns or units; split the file there "
                "and replay the parts together"
            )
        return False

    def add_untimed(self, line: int, text: str, time: str) -> None:
        if self._is_header(line, text):
            self._headers.add(line)
        else:
            self.untimed.add(line)
            self.untimed_example = self.untimed_example or quoted(time)

    def report(self, account: Account) -> None:
        name = self._table.name
        if self._headers:
            account.note(f"{name}, {self._headers}: skipped; the header is repeated.")
        if self.untimed:
            account.warn(f"{name}, {self.untimed}: skipped; no valid time, as in {self.untimed_example}.")
        for why, lines in self._skipped.items():
            if lines:
                account.warn(f"{name}, {lines}: skipped; {_REASONS[why]}{self._examples.get(why, '')}.")
        if self._ragged:
            account.warn(f"{name}, {self._ragged}: fewer cells than the header; the last were taken as empty.")
        if self._is_last_line_kept:
            account.note(
                f"{name}, line {self._table.source.unended_line}: the last line has no line end; taken as whole."
            )
