"""One file's rows with their times, and what was wrong with the others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from operator import itemgetter

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND, Times, moment_in
from steadyrun.recordings.account import Account, counted, listed, remedy
from steadyrun.recordings.formats.tables import Chunk, chunks
from steadyrun.recordings.layout.recorded_file import RecordedFile
from steadyrun.recordings.layout.row_filter import RowFilter
from steadyrun.recordings.settings import DateOrder, RecordingSettings
from steadyrun.recordings.stamps import either_order, time_number
from steadyrun.recordings.times.clock import TimeReader
from steadyrun.recordings.times.timing import Timing


@dataclass(frozen=True)
class TimedRows:
    """The rows of one series in one chunk, with their times. `rows` are their places in the chunk."""

    chunk: Chunk
    rows: Times
    times: Times

    @property
    def lines(self) -> Times:
        return self.chunk.lines[self.rows]

    def texts(self) -> list[str]:
        return [self.chunk.texts[row] for row in self.rows.tolist()]

    def columns(self, columns: Sequence[int]) -> Sequence[Sequence[str]]:
        cells = self.chunk.cells(max(columns))
        pick = itemgetter(*columns, 0)  # with one index it would give no tuple
        return list(zip(*(pick(cells[row]) for row in self.rows.tolist()), strict=True))[:-1]

    def column(self, column: int) -> list[str]:
        cells = self.chunk.cells(column)
        return [cells[row][column] for row in self.rows.tolist()]


class Timeline:
    """The times of one file. What it says of skipped rows is from the latest reading."""

    def __init__(self, file: RecordedFile, settings: RecordingSettings, zone: tzinfo) -> None:
        self.file = file
        self.order: DateOrder = "day_first"
        self.period: tuple[int, int] | None = None
        layout = file.layout
        self._samples = [file.time_text(row.cells, layout.times.groups[0]) for row in layout.heading.samples]
        self._timing = Timing(file, [*filter(None, self._samples)] or [""], settings, zone)
        self._clock: TimeReader | None = None
        self._filter = RowFilter(file.table, layout)
        self._row_count = 0
        self._outside_count = 0
        self._start = -math.inf if settings.start is None else moment_in(settings.start, zone)
        self._end = math.inf if settings.end is None else moment_in(settings.end, zone)

    def dates(self) -> Iterator[tuple[str, str]]:
        """Each date with its place, if this file's dates could have either the day or the month first."""
        if self._timing.start and either_order(self._timing.start.text):
            yield f"{self.file.name}, {self._timing.start.place}", self._timing.start.text
        if self._timing.kind == "text" and any(map(either_order, self._samples)):
            groups = self.file.layout.times.groups
            for line, text in self.file.data():
                cells = text.split(self.file.table.delimiter, max(map(max, groups)) + 1)
                yield from ((f"{self.file.name}, line {line}", self.file.time_text(cells, group)) for group in groups)

    def rows(self) -> Iterator[dict[int, TimedRows]]:
        """The rows from replay.start to replay.end, chunk after chunk, by their series."""
        self._clock = clock = TimeReader(self.file.name, self._timing.form(self.order))
        self._filter = RowFilter(self.file.table, self.file.layout)
        self._row_count = 0
        self._outside_count = 0
        for rows in chunks(self._filter.whole_rows(self.file.data())):
            yield self._timed(Chunk(rows, self.file.table.delimiter), clock)
        self._check_timed()

    def _timed(self, chunk: Chunk, clock: TimeReader) -> dict[int, TimedRows]:
        entries = self.file.entries(chunk)
        if not entries.stamps:
            return {}
        lines = chunk.lines[entries.rows]
        times, is_timed = clock.read(entries.stamps, lines, entries.series)
        for at in np.flatnonzero(~is_timed).tolist():
            self._filter.add_untimed(int(lines[at]), chunk.texts[entries.rows[at]], entries.stamps[at])
        rows = entries.rows[is_timed]
        series = entries.series[is_timed]
        times = times + self._fractions(TimedRows(chunk, rows, times))
        inside = np.flatnonzero((times >= self._start) & (times <= self._end))
        self._row_count += len(times)
        self._outside_count += len(times) - len(inside)
        if not len(inside):
            return {}
        period = [*(self.period or ()), int(times[inside].min()), int(times[inside].max())]
        self.period = min(period), max(period)
        order = inside[np.argsort(series[inside], kind="stable")]
        distinct, starts = np.unique(series[order], return_index=True)
        parts = zip(distinct.tolist(), np.split(order, starts[1:]), strict=True)
        return {one: TimedRows(chunk, rows[own], times[own]) for one, own in parts}

    def _fractions(self, rows: TimedRows) -> Times | int:
        if (fraction := self.file.layout.times.fraction) is None:
            return 0
        counts = np.array([time_number(cell.strip()) or 0.0 for cell in rows.column(fraction.column)])
        microseconds: Times = np.rint(np.clip(counts * fraction.microseconds, 0, SECOND)).astype(np.int64)
        return microseconds

    def _check_timed(self) -> None:
        untimed = self._filter.untimed
        if untimed and (untimed.count > max(self._row_count, 10) or not self._row_count):
            raise SteadyrunError(
                f"{self.file.name}, {untimed}: no time can be read from {self._filter.untimed_example}; set "
                f"replay.time_column, and a pattern such as {remedy('time_format', '%d.%m.%Y %H:%M:%S')}"
            )
        if not self._row_count:
            line = self.file.layout.heading.header_line
            raise SteadyrunError(f"{self.file.name} has no whole row of data below its header in line {line}")

    def report(self, account: Account) -> None:
        """After a reading to the end."""
        name = self.file.name
        layout = self.file.layout
        heading = layout.heading
        time = listed(layout.title(column) for column in sorted(layout.times.used))
        form = ", ".join(filter(None, [layout.dialect.name, self.file.table.form()]))
        rows = counted(self._row_count, "row")
        whose = "the time"
        if layout.times.is_one_for_each_tag:
            rows = counted(self._row_count, "time")
            whose = "a time for each tag"
        account.note(
            f"{name}: read {rows} ({form}) below the header in line {heading.header_line}, with {whose} in {time}."
        )
        if heading.header_line > 1:
            account.note(f"{name}: skipped the {counted(heading.header_line - 1, 'line')} above the header.")
        if heading.last_line > heading.header_line:
            account.note(f"{name}: units and other headings reach to line {heading.last_line}.")
        if self._outside_count:
            account.note(f"{name}: left out {counted(self._outside_count, 'row')} outside replay.start and end.")
        account.applied |= self.file.source.settings
        if next(self.dates(), None):
            account.applied.add("date_order")
        if self._clock:
            first_time = self.period[0] if self.period else 0
            self._timing.report(account, first_time, has_local_times=self._clock.has_local_times)
            self._clock.report(account)
        self._filter.report(account)
