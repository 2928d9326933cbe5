"""One recorded file: its table, its layout, its statements, and the headers or tags that a channel can name."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings import limits
from steadyrun.recordings.account import Account, listed, quoted, remedy
from steadyrun.recordings.formats.dialects import tables_of
from steadyrun.recordings.formats.tables import Row, Table
from steadyrun.recordings.headers import Names
from steadyrun.recordings.layout.roles import Layout, find_layout
from steadyrun.recordings.layout.row_filter import RowFilter
from steadyrun.recordings.layout.statements import Label, Statements
from steadyrun.recordings.layout.time_columns import Group
from steadyrun.recordings.settings import RecordingSettings

_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? AM)(?= \d)")


def open_file(path: Path, wanted: Collection[str], settings: RecordingSettings, account: Account) -> "RecordedFile":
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
        tags = (layout.tag_of(row.cells) for row in layout.heading.data) if layout.long else layout.headers
        return Names(tags).count(wanted)

    table, layout = max(found, key=lambda pair: matches(pair[1]))
    if rivals := [str(other.sheet) for other, its in found if other is not table and (matches(its) or not wanted)]:
        account.warn(
            f"Only {table.name} was read, not {listed(map(quoted, rivals))}; {remedy('sheet', rivals[0])} chooses "
            "another."
        )
    return RecordedFile(table, layout)


class RecordedFile:
    """A file that can be read many times."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table = table
        self.layout = layout
        self.name = table.name
        self.size = table.path.stat().st_size
        self.statements = Statements(layout)

    def time_text(self, cells: list[str], group: Group) -> str:
        try:
            if len(group) == 1:
                return self.table.cell(cells[group[0]])
            parts = [self.table.cell(cells[column]) for column in group]
        except IndexError:
            return ""
        return _MIDNIGHT.sub("", " ".join(parts)) if all(parts) else ""

    def data(self) -> Iterator[Row]:
        return (row for row in self.table.rows() if row[0] > self.layout.heading.last_line)

    def whole_rows(self) -> Iterator[Row]:
        """The rows of data that have as many cells as the header."""
        return RowFilter(self.table, self.layout).whole_rows(self.data())

    def tag_of(self, cells: Sequence[str]) -> str:
        return self.table.cell(self.layout.tag_of(cells))

    @cached_property
    def tags(self) -> dict[str, int]:
        """A long file's tags with their numbers, from a reading to its end."""
        if not self.layout.long:
            return {}
        tags: dict[str, int] = {}
        header = self.layout.tag_of(self.layout.headers)
        for _, text in self.whole_rows():
            if (tag := self.tag_of(text.split(self.table.delimiter))) not in tags and tag != header:
                if len(tags) >= limits.TAGS:
                    raise SteadyrunError(f"{self.name} has more than the limit of {limits.TAGS:,} tags")
                tags[tag] = len(tags)
        return tags

    @cached_property
    def labels(self) -> list[Label]:
        """A long file's tags by their numbers, or else the headers by their columns."""
        if long := self.layout.long:
            return [Label(tag, long.value, series) for tag, series in self.tags.items()]
        times = self.layout.times
        grouped = set(times.grouped)
        return [
            Label(header, column, times.group_of.get(column, 0), is_time=column in grouped)
            for column, header in enumerate(self.layout.headers)
        ]
