"""The role of each column of a recording: time, tag, value, status or unit."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from steadyrun.recordings.account import quoted
from steadyrun.recordings.formats.dialects import Dialect
from steadyrun.recordings.formats.tables import Table
from steadyrun.recordings.headers import TIME, Names, is_named
from steadyrun.recordings.layout.companions import (
    STATUSES,
    UNITS,
    Companions,
    Role,
    companions_of_each,
    companions_of_one,
)
from steadyrun.recordings.layout.heading import Heading, find_heading
from steadyrun.recordings.layout.long_form import LongForm, find_long_form
from steadyrun.recordings.layout.time_columns import TimeColumns, column_named, find_time_columns
from steadyrun.recordings.settings import RecordingSettings, as_tuple


@dataclass(frozen=True)
class Layout:
    """A recording's heading, and what its columns hold."""

    dialect: Dialect
    heading: Heading
    times: TimeColumns
    long: LongForm | None
    values: list[int]  # the columns that may hold readings
    companions: dict[Role, Companions]
    stray_statuses: list[int]  # which belong to no column of values
    ignored: set[int]  # by the plan, or as the logger's bookkeeping

    @property
    def headers(self) -> list[str]:
        return self.heading.headers

    @property
    def tag_columns(self) -> tuple[int, ...]:
        return self.long.tags if self.long else ()

    @property
    def is_one_series(self) -> bool:
        """Whether every row has one time for all channels."""
        return not self.long and not self.times.group_of

    def tag_of(self, cells: Sequence[str]) -> str:
        """A row's cells under the columns of tags, joined by points."""
        return ".".join([cells[column].strip() for column in self.tag_columns if column < len(cells)])

    def beside(self, role: Role, column: int) -> list[int]:
        """The columns that have this role for a column of values."""
        return self.companions[role].get(column, [])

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
    ignored |= {at for at, header in enumerate(heading.headers) if dialect.is_bookkeeping(header)}
    taken = times.used | times.unused.keys() | ignored
    rest = [at for at in range(len(heading.headers)) if at not in taken]
    given = [
        column_named(table.name, heading.headers, name, "status_column") for name in as_tuple(settings.status_column)
    ]
    statuses = STATUSES.subjects(heading, rest, channels) | dict.fromkeys(given, "")
    units = UNITS.subjects(heading, rest, channels)
    values = [at for at in rest if at not in statuses and at not in units]
    if long := find_long_form(table.name, heading, times, values, wanted, settings):
        companions = companions_of_one(long.value, statuses, given, units)
    else:
        companions = companions_of_each(heading, values, statuses, given, units, channels)
    in_use = {status for own in companions[STATUSES].values() for status in own}
    stray = [at for at in statuses if at not in in_use and at not in channels]
    return Layout(dialect, heading, times, long, values, companions, stray, ignored)


def _with_names_over_times(heading: Heading, times: TimeColumns) -> Heading:
    """A historian's add-in writes a tag's name over its times, and nothing over its values."""
    headers = list(heading.headers)
    for group in times.groups if times.group_of else ():
        value = max(group) + 1
        if value < len(headers) and not headers[value] and not is_named(TIME, headers[group[0]]):
            headers[value] = headers[group[0]]
            headers[group[0]] = ""
    return replace(heading, headers=headers)
