"""The role of each column of a recording: time, tag, value, status or unit.

All layouts are one model. A row has one or more groups of time columns, and a tag. The rows of one tag under one
group are a series, and a channel is one column of a series. A wide file has one group, and its tag is empty; a long
file has many tags and one column to read; a historian's pairs have many groups.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from steadyrun.recordings.account import quoted
from steadyrun.recordings.export_marks import is_mark
from steadyrun.recordings.formats.dialects import Dialect
from steadyrun.recordings.formats.tables import Table
from steadyrun.recordings.headers import TIME, Names, is_named
from steadyrun.recordings.layout.companions import CompanionFinder, Companions
from steadyrun.recordings.layout.heading import Heading, find_heading
from steadyrun.recordings.layout.long_form import find_long_form
from steadyrun.recordings.layout.time_columns import TimeColumns, column_named, find_time_columns
from steadyrun.recordings.settings import RecordingSettings, as_tuple


@dataclass(frozen=True)
class Layout:
    """A recording's heading, and what its columns hold."""

    dialect: Dialect
    heading: Heading
    times: TimeColumns
    tag_columns: tuple[int, ...]
    names: dict[int, str]  # the columns that a channel can read, each with what it adds to the row's tag
    companions: dict[int, Companions]  # of those columns
    values: list[int]  # the columns that may hold readings
    stray_statuses: list[int]  # which belong to no column of values
    ignored: set[int]  # by the plan, or as the logger's bookkeeping

    @property
    def headers(self) -> list[str]:
        return self.heading.headers

    @property
    def long(self) -> bool:
        return bool(self.tag_columns)

    @property
    def is_one_series(self) -> bool:
        """Whether every row has one time for all channels."""
        return not self.long and not self.times.is_one_for_each_tag

    @property
    def readable_values(self) -> list[int]:
        return [at for at in self.values if at in self.names]

    def tag_of(self, cells: Sequence[str]) -> str:
        """A row's cells under the columns of tags, joined by points."""
        return ".".join([cells[column].strip() for column in self.tag_columns if column < len(cells)])

    def count(self, wanted: Collection[str]) -> int:
        """How many of these names the first rows have."""
        tags = {self.tag_of(row.cells) for row in self.heading.data}
        return Names(tag + name for tag in tags for name in self.names.values()).count(wanted)

    def title(self, column: int) -> str:
        """A column's name in a message."""
        return quoted(self.headers[column]) if self.headers[column] else f"column {column + 1}"


def find_layout(table: Table, dialect: Dialect, wanted: Collection[str], settings: RecordingSettings) -> Layout:
    """`wanted` are the names of the columns or tags that will be asked for, if they are known."""
    heading = find_heading(table, dialect, wanted, settings)
    index = Names(heading.headers)
    channels = {column for name in wanted for column in index.find(name)}
    ignored = {column for name in settings.ignore_columns for column in index.find(name)}
    stamps = set(heading.samples[0].stamps)
    times = find_time_columns(table.name, heading, dialect, ignored | (channels - stamps), settings)
    heading = _with_names_over_times(heading, times)
    ignored |= {at for at, header in enumerate(heading.headers) if dialect.is_bookkeeping(header) or is_mark(header)}
    taken = times.used | times.unused.keys() | ignored
    rest = [at for at in range(len(heading.headers)) if at not in taken]
    given = [
        column_named(table.name, heading.headers, name, "status_column") for name in as_tuple(settings.status_column)
    ]
    finder = CompanionFinder(heading, rest, channels, given, settings.good_status)
    if long := find_long_form(table.name, heading, times, finder.values, wanted, settings):
        tags = long.tags
        names = {long.value: ""}
        companions = {long.value: finder.of_one()}
    else:
        tags = ()
        names = dict(enumerate(heading.headers))
        companions = finder.of_each()
    in_use = {status.column for own in companions.values() for status in own.statuses}
    stray = [at for at in finder.statuses if at not in in_use and at not in channels]
    return Layout(dialect, heading, times, tags, names, companions, finder.values, stray, ignored)


def _with_names_over_times(heading: Heading, times: TimeColumns) -> Heading:
    """A historian's add-in writes a tag's name over its times, and nothing over its values."""
    headers = list(heading.headers)
    for group in times.groups if times.is_one_for_each_tag else ():
        value = max(group) + 1
        if value < len(headers) and not headers[value] and not is_named(TIME, headers[group[0]]):
            headers[value] = headers[group[0]]
            headers[group[0]] = ""
    return replace(heading, headers=headers)
