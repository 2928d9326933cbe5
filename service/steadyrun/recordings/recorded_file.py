"""One recorded file: its rows with their times, and what was wrong with the others."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND, Flags, Times, moment_in
from steadyrun.recordings import limits
from steadyrun.recordings.account import Account, counted, listed, quoted, remedy
from steadyrun.recordings.clock import Clock, time_number
from steadyrun.recordings.dialects import Dialect, dialect_of
from steadyrun.recordings.headers import Names, short_name, simplified
from steadyrun.recordings.layout import Layout, find_layout
from steadyrun.recordings.numbers import DecimalEvidence, split_reading
from steadyrun.recordings.preamble import read_preamble
from steadyrun.recordings.row_filter import RowFilter
from steadyrun.recordings.settings import DateOrder, DecimalMark, RecordingSettings
from steadyrun.recordings.stamps import either_order
from steadyrun.recordings.stated_units import StatedUnit, unit_in_header
from steadyrun.recordings.tables import Row, Table, chunks, open_tables
from steadyrun.recordings.time_columns import Group
from steadyrun.recordings.timing import Timing

_ROWS_OF_OTHER_COLUMNS = 200
_MOST_DOUBTS = 10_000  # a later number that contradicts the decision is refused when it is read
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? AM)(?= \d)")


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


def tables_of(path: Path, settings: RecordingSettings) -> Iterator[tuple[Table, Dialect]]:
    """The ways to see a file as a table, the likeliest first."""
    limits.check_size(path, limits.RECORDING_BYTES, "a recording")
    for table in open_tables(path, encoding=settings.encoding, delimiter=settings.delimiter, sheet=settings.sheet):
        dialect = dialect_of(table)
        yield dialect.view.of(table) if dialect.view else table, dialect


def find_table(
    path: Path, wanted: Collection[str], settings: RecordingSettings, account: Account
) -> tuple[Table, Layout]:
    """The first delimiter that gives a recording, or the sheet that has most of what is wanted."""
    found = []
    errors = []
    for table, dialect in tables_of(path, settings):
        try:
            found.append((table, find_layout(table, dialect, wanted, settings)))
        except SteadyrunError as error:
            errors.append(error)
        if found and table.sheet is None:
            break
    if not found:
        raise errors[0]

    def matches(layout: Layout) -> int:
        tags = (layout.long.tag_of(row.cells) for row in layout.heading.data) if layout.long else layout.headers
        return Names(tags).count(wanted)

    table, layout = max(found, key=lambda pair: matches(pair[1]))
    if rivals := [str(other.sheet) for other, its in found if other is not table and (matches(its) or not wanted)]:
        account.warn(
            f"Only {table.name} was read, not {listed(map(quoted, rivals))}; {remedy('sheet', rivals[0])} chooses "
            "another."
        )
    return table, layout


class RecordedFile:
    """A file that can be read many times. What it says of skipped rows is from the latest reading."""

    def __init__(self, table: Table, layout: Layout, settings: RecordingSettings, zone: tzinfo) -> None:
        self.table = table
        self.layout = layout
        self.name = table.name
        self.size = table.path.stat().st_size
        self.preamble = read_preamble(layout.heading)
        self.order: DateOrder = "day_first"
        self.period: tuple[int, int] | None = None
        self._settings = settings
        self._samples = [self._time_text(row.cells, layout.times.groups[0]) for row in layout.heading.samples]
        self._timing = Timing(self.name, layout, self.preamble, [*filter(None, self._samples)] or [""], settings, zone)
        self._clock: Clock | None = None
        self._filter = RowFilter(table, layout)
        self._row_count = 0
        self._outside_count = 0
        self._start = -math.inf if settings.start is None else moment_in(settings.start, zone)
        self._end = math.inf if settings.end is None else moment_in(settings.end, zone)

    def _time_text(self, cells: list[str], group: Group) -> str:
        try:
            if len(group) == 1:
                return self.table.cell(cells[group[0]])
            parts = [self.table.cell(cells[column]) for column in group]
        except IndexError:
            return ""
        return _MIDNIGHT.sub("", " ".join(parts)) if all(parts) else ""

    def _data(self) -> Iterator[Row]:
        return (row for row in self.table.rows() if row[0] > self.layout.heading.last_line)

    def whole_rows(self) -> Iterator[Row]:
        """The rows of data that have as many cells as the header."""
        return RowFilter(self.table, self.layout).whole_rows(self._data())

    def units_of(self, column: int, label: str) -> list[StatedUnit]:
        """What the heading or the preamble states for a column or a tag, the surest first."""
        stated = self.layout.heading.units_of(column)
        if self.layout.long and (in_tag := unit_in_header(label, self.tags)):
            stated.insert(0, in_tag)
        if not stated and (in_list := self.preamble.listed_units.get(simplified(short_name(label)))):
            stated = [in_list]
        if not stated and self.layout.has_one_quantity:
            stated = [one for one in self.preamble.units if not one.may_be_a_word]
        return stated

    def dates(self) -> Iterator[tuple[str, str]]:
        """Each date with its place, if this file's dates could have either the day or the month first."""
        if self._timing.start and either_order(self._timing.start.text):
            yield f"{self.name}, {self._timing.start.place}", self._timing.start.text
        if self._timing.kind == "text" and any(map(either_order, self._samples)):
            groups = self.layout.times.groups
            for line, text in self._data():
                cells = text.split(self.table.delimiter, max(map(max, groups)) + 1)
                yield from ((f"{self.name}, line {line}", self._time_text(cells, group)) for group in groups)

    def decimal_mark(self, columns: Collection[int], account: Account) -> DecimalMark:
        """The columns that are read decide; the others are asked only where these leave a doubt."""
        if given := self._settings.decimal or self.table.declared_mark():
            return given
        own = DecimalEvidence()
        rest = DecimalEvidence()
        others = [] if self.layout.long else [column for column in self.layout.values if column not in columns]
        for count, (line, text) in enumerate(self.whole_rows()):
            cells = self.table.cells(text)
            if not any(map(str.isdigit, "".join(self._time_text(cells, group) for group in self.layout.times.groups))):
                continue  # a row of totals or averages
            own.add(line, ((column, split_reading(cells[column])[0]) for column in columns))
            if count < _ROWS_OF_OTHER_COLUMNS and not rest.proven:
                rest.add(line, ((column, cells[column]) for column in others))
            if own.proven or own.doubtful_cells > _MOST_DOUBTS or (rest.proven and count > _ROWS_OF_OTHER_COLUMNS):
                break
        own.proven = own.proven or rest.proven
        mark, warning = own.decide(self.name, self.table.delimiter, "replay.decimal")
        if warning:
            account.warn(warning)
        return mark

    @cached_property
    def tags(self) -> dict[str, int]:
        """A long file's tags with their numbers, from a reading to its end."""
        if (long := self.layout.long) is None:
            return {}
        tags: dict[str, int] = {}
        header = long.tag_of(self.layout.headers)
        for _, text in self.whole_rows():
            if (tag := self.table.cell(long.tag_of(text.split(self.table.delimiter)))) not in tags and tag != header:
                if len(tags) >= limits.TAGS:
                    raise SteadyrunError(f"{self.name} has more than the limit of {limits.TAGS:,} tags")
                tags[tag] = len(tags)
        return tags

    def timed_rows(self) -> Iterator[TimedRows]:
        """The rows from replay.start to replay.end."""
        self._clock = clock = Clock(self.name, self._timing.form(self.order))
        self._filter = RowFilter(self.table, self.layout)
        self._row_count = 0
        self._outside_count = 0
        for chunk in chunks(self._filter.whole_rows(self._data())):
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
        times = self.layout.times
        reach = max(times.used) + 1 if self.layout.is_one_series else -1
        split = [text.split(self.table.delimiter, reach) for _, text in chunk]
        if not times.group_of:
            series = np.zeros(len(chunk), np.int64)
            if long := self.layout.long:
                series[:] = [self.tags.get(self.table.cell(long.tag_of(cells)), -1) for cells in split]
            return chunk, split, series, [self._time_text(cells, times.groups[0]) for cells in split]
        filled: list[tuple[int, int]] = []  # a tag with fewer readings than the others leaves its last rows empty
        for group in range(len(times.groups)):
            own = [column for column, owner in times.group_of.items() if owner == group]
            own = [column for column in own if column >= min(times.used) - 1]  # not a count of rows before them all
            filled += [(group, row) for row, cells in enumerate(split) if any(cells[at].strip() for at in own)]
        return (
            [chunk[row] for _, row in filled],
            [split[row] for _, row in filled],
            np.array([group for group, _ in filled], np.int64),
            [self._time_text(split[row], times.groups[group]) for group, row in filled],
        )

    def _fractions(self, cells: list[list[str]], kept: Flags) -> Times | int:
        if (fraction := self.layout.times.fraction) is None:
            return 0
        counts = np.array([time_number(row[fraction.column].strip()) or 0.0 for row in compress(cells, kept)])
        microseconds: Times = np.rint(np.clip(counts * fraction.microseconds, 0, SECOND)).astype(np.int64)
        return microseconds

    def _check_timed(self) -> None:
        untimed = self._filter.untimed
        if untimed and (untimed.count > max(self._row_count, 10) or not self._row_count):
            raise SteadyrunError(
                f"{self.name}, {untimed}: no time can be read from {self._filter.untimed_example}; set "
                f"replay.time_column, and a pattern such as {remedy('time_format', '%d.%m.%Y %H:%M:%S')}"
            )
        if not self._row_count:
            line = self.layout.heading.header_line
            raise SteadyrunError(f"{self.name} has no whole row of data below its header in line {line}")

    def report(self, account: Account) -> None:
        """After a reading to the end."""
        heading = self.layout.heading
        time = listed(self.layout.title(column) for column in sorted(self.layout.times.used))
        form = ", ".join(filter(None, [self.layout.dialect.name, self.table.form()]))
        rows = counted(self._row_count, "time" if self.layout.times.group_of else "row")
        whose = "a time for each tag" if self.layout.times.group_of else "the time"
        account.note(
            f"{self.name}: read {rows} ({form}) below the header in line {heading.header_line}, with {whose} in {time}."
        )
        if heading.header_line > 1:
            account.note(f"{self.name}: skipped the {counted(heading.header_line - 1, 'line')} above the header.")
        if heading.last_line > heading.header_line:
            account.note(f"{self.name}: units and other headings reach to line {heading.last_line}.")
        if self._outside_count:
            account.note(f"{self.name}: left out {counted(self._outside_count, 'row')} outside replay.start and end.")
        account.applied |= {"delimiter", "encoding"} if self.table.sheet is None else {"sheet"}
        if next(self.dates(), None):
            account.applied.add("date_order")
        if self._clock:
            first_time = self.period[0] if self.period else 0
            self._timing.report(account, first_time, has_local_times=self._clock.has_local_times)
            self._clock.report(account)
        self._filter.report(account)
