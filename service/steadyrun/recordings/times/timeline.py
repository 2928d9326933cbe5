"""One file's rows with their times, and what was wrong with the others."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from itertools import compress

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND, Flags, Times, moment_in
from steadyrun.recordings.account import Account, counted, listed, remedy
from steadyrun.recordings.formats.tables import Row, chunks
from steadyrun.recordings.layout.recorded_file import RecordedFile
from steadyrun.recordings.layout.row_filter import RowFilter
from steadyrun.recordings.settings import DateOrder, RecordingSettings
from steadyrun.recordings.stamps import either_order, time_number
from steadyrun.recordings.times.clock import TimeReader
from steadyrun.recordings.times.timing import Timing


@dataclass(frozen=True)
class TimedRows:
    """Rows with their times. A row that has a time for each tag comes once for each.

    `series` numbers each row's tag, or its group of time columns. `cells` are the texts split; where the file
    has only one series, no further than its time.
    """

    texts: list[str]
    cells: list[list[str]]
    lines: Times
    times: Times
    series: Times

    def by_series(self) -> Iterator[tuple[int, Times]]:
        """Each series with its rows, in their order."""
        order = np.argsort(self.series, kind="stable")
        distinct, starts = np.unique(self.series[order], return_index=True)
        return zip(distinct.tolist(), np.split(order, starts[1:]), strict=True)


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

    def rows(self) -> Iterator[TimedRows]:
        """The rows from replay.start to replay.end."""
        self._clock = clock = TimeReader(self.file.name, self._timing.form(self.order))
        self._filter = RowFilter(self.file.table, self.file.layout)
        self._row_count = 0
        self._outside_count = 0
        for chunk in chunks(self._filter.whole_rows(self.file.data())):
            rows, cells, series, stamps = self._by_series(chunk)
            lines = np.array([line for line, _ in rows], np.int64)
            times, kept = clock.read(stamps, lines, series) if rows else (lines, np.zeros(0, bool))
            for row in np.flatnonzero(~kept).tolist():
                self._filter.add_untimed(*rows[row], stamps[row])
            times = times + self._fractions(cells, kept)
            inside = (times >= self._start) & (times <= self._end)
            kept[np.flatnonzero(kept)] = inside
            self._row_count += len(times)
            self._outside_count += len(times) - int(inside.sum())
            if len(times := times[inside]):
                first, last = self.period or (times[0], times[0])
                self.period = int(min(first, times.min())), int(max(last, times.max()))
                texts = [text for _, text in compress(rows, kept)]
                yield TimedRows(texts, list(compress(cells, kept)), lines[kept], times, series[kept])
        self._check_timed()

    def _by_series(self, chunk: list[Row]) -> tuple[list[Row], list[list[str]], Times, list[str]]:
        """The rows, their cells, their series and the text of their times."""
        times = self.file.layout.times
        reach = max(times.used) + 1 if self.file.layout.is_one_series else -1
        split = [text.split(self.file.table.delimiter, reach) for _, text in chunk]
        if not times.group_of:
            series = np.zeros(len(chunk), np.int64)
            if self.file.layout.long:
                series[:] = [self.file.tags.get(self.file.tag_of(cells), -1) for cells in split]
            return chunk, split, series, [self.file.time_text(cells, times.groups[0]) for cells in split]
        filled: list[tuple[int, int]] = []  # a tag with fewer readings than the others leaves its last rows empty
        for group in range(len(times.groups)):
            own = [column for column, owner in times.group_of.items() if owner == group]
            own = [column for column in own if column >= min(times.used) - 1]  # not a count of rows before them all
            filled += [(group, row) for row, cells in enumerate(split) if any(cells[at].strip() for at in own)]
        return (
            [chunk[row] for _, row in filled],
            [split[row] for _, row in filled],
            np.array([group for group, _ in filled], np.int64),
            [self.file.time_text(split[row], times.groups[group]) for group, row in filled],
        )

    def _fractions(self, cells: list[list[str]], kept: Flags) -> Times | int:
        if (fraction := self.file.layout.times.fraction) is None:
            return 0
        counts = np.array([time_number(row[fraction.column].strip()) or 0.0 for row in compress(cells, kept)])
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
        rows = counted(self._row_count, "time" if layout.times.group_of else "row")
        whose = "a time for each tag" if layout.times.group_of else "the time"
        account.note(
            f"{name}: read {rows} ({form}) below the header in line {heading.header_line}, with {whose} in {time}."
        )
        if heading.header_line > 1:
            account.note(f"{name}: skipped the {counted(heading.header_line - 1, 'line')} above the header.")
        if heading.last_line > heading.header_line:
            account.note(f"{name}: units and other headings reach to line {heading.last_line}.")
        if self._outside_count:
            account.note(f"{name}: left out {counted(self._outside_count, 'row')} outside replay.start and end.")
        account.applied |= {"delimiter", "encoding"} if self.file.table.sheet is None else {"sheet"}
        if next(self.dates(), None):
            account.applied.add("date_order")
        if self._clock:
            first_time = self.period[0] if self.period else 0
            self._timing.report(account, first_time, has_local_times=self._clock.has_local_times)
            self._clock.report(account)
        self._filter.report(account)
