"""One recorded file: its table, its layout, its statements, and the headers or tags that a channel can name."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Times
from steadyrun.recordings import limits
from steadyrun.recordings.account import Account, listed, quoted, remedy
from steadyrun.recordings.formats.dialects import tables_of
from steadyrun.recordings.formats.tables import Chunk, Table
from steadyrun.recordings.formats.text import Row
from steadyrun.recordings.layout.roles import Layout, find_layout
from steadyrun.recordings.layout.row_filter import RowFilter
from steadyrun.recordings.layout.statements import Label, Statements
from steadyrun.recordings.layout.time_columns import Group
from steadyrun.recordings.settings import RecordingSettings

_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? AM)(?= \d)")


def open_file(path: Path, wanted: Collection[str], settings: RecordingSettings, account: Account) -> "RecordedFile":
    """The sheet that has most of what is wanted, split in the first way that gives a recording."""
    found = []
    errors = []
    for tables, dialect in tables_of(path, settings):
        for table in tables:
            try:
                found.append(RecordedFile(table, find_layout(table, dialect, wanted, settings)))
                break
            except SteadyrunError as error:
                errors.append(error)
    if not found:
        raise errors[0]
    best = max(found, key=lambda file: file.layout.count(wanted))
    rivals = [one.source.sheet for one in found if one is not best and (one.layout.count(wanted) or not wanted)]
    if rivals:
        account.warn(
            f"Only {best.name} was read, not {listed(map(quoted, rivals))}; {remedy('sheet', rivals[0])} chooses "
            "another."
        )
    return best


@dataclass(frozen=True)
class Entries:
    """The rows of a chunk, once for each series that they belong to, with the text of their time in it."""

    rows: Times
    series: Times
    stamps: list[str]


class RecordedFile:
    """A file that can be read many times."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table = table
        self.layout = layout
        self.name = table.name
        self.source = table.source
        self.size = table.source.path.stat().st_size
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
        """The tags with their numbers, from a reading to the end."""
        if not self.layout.long:
            return {"": 0}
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
        """All that a channel can name."""
        times = self.layout.times
        grouped = set(times.grouped)
        return [
            Label(
                tag + name, tag, column, number * len(times.groups) + times.group_of.get(column, 0), column in grouped
            )
            for tag, number in self.tags.items()
            for column, name in self.layout.names.items()
        ]

    def entries(self, chunk: Chunk) -> Entries:
        """A tag with fewer readings than the others leaves its last rows empty, and these are not its own."""
        times = self.layout.times
        split = chunk.cells(max(*times.used, *self.layout.tag_columns, 0))
        tags = np.array([self.tags.get(self.tag_of(cells), -1) for cells in split])
        rows: list[int] = []
        series = []
        stamps = []
        for number, group in enumerate(times.groups):
            columns = [column for column, owner in times.group_of.items() if owner == number]
            texts = [self.time_text(cells, group) for cells in split]
            own = [row for row, text in enumerate(texts) if text or _holds_anything(chunk, row, columns)]
            rows += own
            series.append(tags[own] * len(times.groups) + number)
            stamps += [texts[row] for row in own]
        return Entries(np.array(rows, np.int64), np.concatenate(series), stamps)


def _holds_anything(chunk: Chunk, row: int, columns: list[int]) -> bool:
    cells = chunk.cells(columns[-1])[row]
    return any(cells[column].strip() for column in columns)
