"""One recorded file: its rows with their times, and what was wrong with the others."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from itertools import compress
from pathlib import Path

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Times, moment_in
from steadyrun.recordings import limits
from steadyrun.recordings.account import Account, counted, listed, quoted
from steadyrun.recordings.clock import Clock, TimeForm, recognise_count, time_number
from steadyrun.recordings.headers import Names, known_unit, split_unit
from steadyrun.recordings.labview import as_labview
from steadyrun.recordings.layout import Layout, find_layout
from steadyrun.recordings.numbers import DecimalEvidence
from steadyrun.recordings.screen import Screen
from steadyrun.recordings.settings import DateOrder, DecimalMark, RecordingSettings
from steadyrun.recordings.stamps import either_order, shape_of
from steadyrun.recordings.tables import Row, Table, chunks, open_tables

_ROWS_OF_OTHER_COLUMNS = 200
_MOST_DOUBTS = 10_000  # a later number that contradicts the decision is refused when it is read
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? AM)(?= \d)")


@dataclass(frozen=True)
class TimedRows:
    """`tags` numbers each row's tag in a long file, and is zero in a wide one."""

    texts: list[str]
    lines: Times
    times: Times
    tags: Times


def find_table(
    path: Path, wanted: Collection[str], settings: RecordingSettings, account: Account
) -> tuple[Table, Layout]:
    """The first delimiter that gives a recording, or the sheet that has most of what is wanted."""
    limits.check_size(path, limits.RECORDING_BYTES, "a recording")
    tables = open_tables(path, encoding=settings.encoding, delimiter=settings.delimiter, sheet=settings.sheet)
    found, errors = [], []
    for table in tables:
        table = as_labview(table) or table
        try:
            found.append((table, find_layout(table, wanted, settings)))
        except SteadyrunError as error:
            errors.append(error)
        if found and table.sheet is None:
            break
    if not found:
        raise errors[0]

    def matches(layout: Layout) -> int:
        names = Names(row[layout.long.tag] for row in layout.samples) if layout.long else Names(layout.headers)
        return sum(bool(names.find(name)) for name in wanted)

    table, layout = max(found, key=lambda pair: matches(pair[1]))
    if rivals := [quoted(str(other.sheet)) for other, its in found if other is not table and matches(its)]:
        account.warn(f"Only {table.name} was read, not {listed(rivals)}; replay.sheet chooses another.")
    return table, layout


class Source:
    """Can be read many times. What it says of skipped rows is from the latest reading."""

    def __init__(self, table: Table, layout: Layout, settings: RecordingSettings, zone: tzinfo) -> None:
        self.table, self.layout, self.name = table, layout, table.name
        self.size = table.path.stat().st_size
        self._settings = settings
        self.tags: dict[str, int] = {}
        self.tag_units: dict[str, str] = {}
        self._form = self._time_form(zone)
        self._clock = Clock(self.name, self._form)
        self._screen = Screen(table, layout)
        self.row_count = self._outside_count = 0
        self._start = -math.inf if settings.start is None else moment_in(settings.start, zone)
        self._end = math.inf if settings.end is None else moment_in(settings.end, zone)

    def _time_text(self, cells: list[str]) -> str:
        columns = self.layout.time_columns
        try:
            if len(columns) == 1:
                return self.table.cell(cells[columns[0]])
            parts = [self.table.cell(cells[column]) for column in columns]
        except IndexError:
            return ""
        return _MIDNIGHT.sub("", " ".join(parts)) if all(parts) else ""

    def _time_form(self, zone: tzinfo) -> TimeForm:
        samples = [self._time_text(row) for row in self.layout.samples]
        numbers = [sample for sample in samples if time_number(sample) is not None and not shape_of(sample)]
        kind = self._settings.time_format
        if kind is None and len(numbers) < len(samples) / 2:
            kind = "text" if {shape_of(sample) for sample in samples} & {"moment", "date"} else "clock"
        if kind is None:
            count = recognise_count(numbers)
            kind = count if count not in (None, "excel") else self._elapsed_unit() or count
        if kind is None:
            raise SteadyrunError(
                f"{self.name}: the times, such as {quoted(numbers[-1])}, are numbers of an unknown kind; set "
                'replay.time_format to "ms", "s", "min" or "h" since replay.origin, or to "unix" or "excel"'
            )
        decimals = max((len(re.split("[.,]", "." + number)[-1]) for number in numbers), default=15)
        if any("utc" in re.split(r"[\W_]+", self.layout.headers[at].lower()) for at in self.layout.time_columns):
            zone = UTC
        return TimeForm(kind, zone, self._settings.origin, decimals=min(decimals, 15))

    def _elapsed_unit(self) -> str | None:
        column = self.layout.time_columns[0]
        last_word = re.split(r"[ _/]", split_unit(self.layout.headers[column])[0])[-1]
        unit = known_unit(self.layout.unit_text(column)) or known_unit(last_word)
        return unit.name if unit and unit.name in ("ms", "s", "min", "h") else None

    def _data(self) -> Iterator[Row]:
        return (row for row in self.table.rows() if row[0] > self.layout.last_heading_line)

    def dates(self) -> Iterator[tuple[str, int, str]]:
        """Each row's time, if this file's dates could have either the day or the month first."""
        if self._form.kind == "text" and any(either_order(self._time_text(row)) for row in self.layout.samples):
            reach = max(self.layout.time_columns) + 1
            for line, text in self._data():
                yield self.name, line, self._time_text(text.split(self.table.delimiter, reach))

    def set_order(self, order: DateOrder) -> None:
        self._form = replace(self._form, order=order)

    def decimal_mark(self, columns: Collection[int], account: Account) -> DecimalMark:
        """The columns that are read decide; the others are asked only where these leave a doubt."""
        if given := self._settings.decimal or self.table.declared_mark():
            return given
        own, rest = DecimalEvidence(), DecimalEvidence()
        others = set(range(len(self.layout.headers))) - {*columns, *self.layout.time_columns}
        for count, (line, text) in enumerate(Screen(self.table, self.layout).whole_rows(self._data())):
            cells = self.table.cells(text)
            if not any(map(str.isdigit, self._time_text(cells))):
                continue  # a row of totals or averages
            own.add(line, ((column, cells[column]) for column in columns))
            if count < _ROWS_OF_OTHER_COLUMNS and not rest.proven and not self.layout.long:
                rest.add(line, ((column, cells[column]) for column in others))
            if own.proven or own.doubtful_cells > _MOST_DOUBTS or (rest.proven and count > _ROWS_OF_OTHER_COLUMNS):
                break
        own.proven = own.proven or rest.proven
        mark, warning = own.decide(self.name, self.table.delimiter, "replay.decimal")
        if warning:
            account.warn(warning)
        return mark

    def timed_rows(self) -> Iterator[TimedRows]:
        self._clock, self.row_count, self._outside_count = Clock(self.name, self._form), 0, 0
        self._screen = screen = Screen(self.table, self.layout)
        long, delimiter = self.layout.long, self.table.delimiter
        reach = -1 if long else max(self.layout.time_columns) + 1
        for chunk in chunks(screen.whole_rows(self._data())):
            split = [text.split(delimiter, reach) for _, text in chunk]
            lines = np.array([line for line, _ in chunk], np.int64)
            tags = np.zeros(len(chunk), np.int64)
            if long:
                tags[:] = [self.tags.get(self.table.cell(cells[long.tag]), -1) for cells in split]
            times, valid = self._clock.read([self._time_text(cells) for cells in split], lines, tags)
            for row in np.flatnonzero(~valid).tolist():
                screen.add_untimed(*chunk[row], self._time_text(split[row]))
            self.row_count += len(times)
            inside = (times >= self._start) & (times <= self._end)
            valid[np.flatnonzero(valid)] = inside
            self._outside_count += len(times) - int(inside.sum())
            if len(times := times[inside]):
                yield TimedRows([text for _, text in compress(chunk, valid)], lines[valid], times, tags[valid])
        untimed = screen.untimed
        if untimed.count > max(self.row_count, 10) or not self.row_count:
            raise SteadyrunError(
                f"{self.name}, {untimed}: no time can be read from {screen.untimed_example}; set "
                'replay.time_column, and replay.time_format to a pattern such as "%d.%m.%Y %H:%M:%S"'
                if untimed
                else f"{self.name} has no whole row of data below its header in line {self.layout.header_line}"
            )

    def all_tags(self) -> list[str]:
        """Reads a long file to its end, and numbers its tags."""
        if (long := self.layout.long) is None:
            return []
        for _, text in Screen(self.table, self.layout).whole_rows(self._data()):
            cells = text.split(self.table.delimiter)
            if (tag := self.table.cell(cells[long.tag])) not in self.tags and tag != self.layout.headers[long.tag]:
                if len(self.tags) >= limits.TAGS:
                    raise SteadyrunError(f"{self.name} has more than the limit of {limits.TAGS:,} tags")
                self.tags[tag] = len(self.tags)
                self.tag_units[tag] = split_unit(tag)[1] if long.unit is None else self.table.cell(cells[long.unit])
        return list(self.tags)

    def report(self, account: Account) -> None:
        layout = self.layout
        time = " and ".join(
            quoted(layout.headers[at]) if layout.headers[at] else f"column {at + 1}" for at in layout.time_columns
        )
        account.note(
            f"{self.name}: read {counted(self.row_count, 'row')} ({self.table.form()}) below the header in line "
            f"{layout.header_line}, with the time in {time}."
        )
        if layout.header_line > 1:
            account.note(f"{self.name}: skipped the {counted(layout.header_line - 1, 'line')} above the header.")
        if layout.last_heading_line > layout.header_line:
            account.note(f"{self.name}: units and other headings reach to line {layout.last_heading_line}.")
        if self._outside_count:
            account.note(f"{self.name}: left out {counted(self._outside_count, 'row')} outside replay.start and end.")
        self._clock.report(account)
        self._screen.report(account)
