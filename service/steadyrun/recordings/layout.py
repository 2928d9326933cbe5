"""The role of each column of a recording: time, tag, value, status or unit."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import quoted, remedy
from steadyrun.recordings.dialects import Dialect
from steadyrun.recordings.headers import (
    STATUS,
    TAG,
    TIME,
    UNIT,
    VALUE,
    Names,
    is_named,
    letters,
    short_name,
    simplified,
    subject_of,
    word,
    words,
)
from steadyrun.recordings.heading import Heading, SplitRow, find_heading
from steadyrun.recordings.numbers import is_number, is_reading
from steadyrun.recordings.settings import RecordingSettings, as_tuple
from steadyrun.recordings.stated_units import looks_like_a_unit
from steadyrun.recordings.statuses import StatusColumn, are_verdicts, may_be_statuses
from steadyrun.recordings.tables import Table
from steadyrun.recordings.time_columns import TimeColumns, column_named, find_time_columns

_MOST_COLUMNS_OF_A_LONG_FILE = 30


@dataclass(frozen=True)
class LongForm:
    """The columns of a file with a row for each reading. The cells of `tags`, joined by points, name its tag."""

    tags: tuple[int, ...]
    value: int

    def tag_of(self, cells: Sequence[str]) -> str:
        return ".".join([cells[column].strip() for column in self.tags if column < len(cells)])


@dataclass(frozen=True)
class Layout:
    """A recording's heading, and what its columns hold."""

    dialect: Dialect
    heading: Heading
    times: TimeColumns
    long: LongForm | None
    values: list[int]  # the columns that may hold readings
    statuses: dict[int, list[int]]  # by the column of the values that they judge
    units: dict[int, int]  # likewise
    stray_statuses: list[int]  # which belong to no column of values
    ignored: set[int]  # by the plan, or as the logger's bookkeeping

    @property
    def headers(self) -> list[str]:
        return self.heading.headers

    @property
    def is_one_series(self) -> bool:
        """Whether every row has one time for all channels."""
        return not self.long and not self.times.group_of

    @cached_property
    def has_one_quantity(self) -> bool:
        """Whether a unit that is stated for the whole file can only mean one column."""
        return not self.long and sum(bool(self.headers[column]) for column in self.values) == 1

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
    statuses = _status_subjects(heading, rest, channels) | dict.fromkeys(given, "")
    units = _subjects(heading, rest, UNIT, lambda cells: any(map(looks_like_a_unit, cells)))
    values = [at for at in rest if at not in statuses and at not in units]
    if long := _long_form(table.name, heading, times, values, wanted, settings):
        plain_first = sorted(statuses, key=lambda at: (at not in given, bool(statuses[at])))
        unit = dict(zip([long.value], units, strict=False))
        return Layout(dialect, heading, times, long, values, {long.value: plain_first}, unit, [], ignored)
    named = [at for at in values if heading.headers[at]]
    judges = _judges(heading, {at: name for at, name in statuses.items() if at not in given}, named, channels)
    judges = {at: judges.get(at, []) + given for at in named if at in judges or given}
    in_use = {status for own in judges.values() for status in own}
    stray = [at for at in statuses if at not in in_use and at not in channels]
    own_units = {
        at: own[0]
        for at, own in _companions(heading.headers, UNIT, units, named).items()
        if units[own[0]] or abs(own[0] - at) <= 1 + (at in judges)  # one that names no column is its neighbour's
    }
    return Layout(dialect, heading, times, None, values, judges, own_units, stray, ignored)


def _judges(heading: Heading, subjects: dict[int, str], values: list[int], channels: set[int]) -> dict[int, list[int]]:
    """A status that would judge several columns must be beyond doubt: "Quality" may be one sensor's signal level."""
    judges = _companions(heading.headers, STATUS, subjects, values)
    counts = Counter(status for own in judges.values() for status in own)

    def is_doubtful(status: int) -> bool:
        cells = heading.cells(status)
        return status in channels or not StatusColumn(heading.headers[status], cells, None).is_understood(set(cells))

    doubtful = {status for status, count in counts.items() if count > 1 and is_doubtful(status)}
    return {at: kept for at, own in judges.items() if (kept := [status for status in own if status not in doubtful])}


def _with_names_over_times(heading: Heading, times: TimeColumns) -> Heading:
    """A historian's add-in writes a tag's name over its times, and nothing over its values."""
    headers = list(heading.headers)
    for group in times.groups if times.group_of else ():
        value = max(group) + 1
        if value < len(headers) and not headers[value] and not is_named(TIME, headers[group[0]]):
            headers[value] = headers[group[0]]
            headers[group[0]] = ""
    return replace(heading, headers=headers)


def _subjects(
    heading: Heading, columns: list[int], role: re.Pattern[str], fits: Callable[[set[str]], bool]
) -> dict[int, str]:
    """The columns whose header and cells both suit a role, each with the name that the header gives beside it."""
    subjects = {at: subject_of(role, heading.headers[at]) for at in columns}
    return {at: name for at, name in subjects.items() if name is not None and fits(set(heading.cells(at)))}


def _status_subjects(heading: Heading, columns: list[int], channels: set[int]) -> dict[int, str]:
    """A status is known by its header, or under any header by words such as Good."""
    subjects = _subjects(heading, columns, STATUS, may_be_statuses)
    first = heading.samples[0]
    for at in columns:
        if at not in channels and not is_reading(first.at(at)) and are_verdicts(set(heading.cells(at))):
            subjects.setdefault(at, "")
    return dict(sorted(subjects.items()))


def _companions(
    headers: list[str], role: re.Pattern[str], subjects: dict[int, str], values: list[int]
) -> dict[int, list[int]]:
    """Each column of values with its statuses or units: those named after it, or else the next that name none."""
    by_name: dict[str, int] = {}
    for at in values if subjects else ():
        bare = short_name(headers[at])
        by_name |= dict.fromkeys([letters(bare), word(headers[at]), subject_of(VALUE, bare) or letters(bare)], at)
    companions: dict[int, list[int]] = {}
    nameless: dict[tuple[str, ...], list[int]] = {}
    for column, subject in subjects.items():
        parts = words(headers[column])
        names = [subject, "".join(parts[:-1]), "".join(parts[1:])]
        if owners := [by_name[name] for name in names if name and name in by_name]:
            companions.setdefault(owners[0], []).append(column)
        elif not subject:
            nameless.setdefault(tuple(filter(role.fullmatch, parts)), []).append(column)
    for alike in nameless.values() if values else ():
        stand_first = alike[0] < values[0]
        for at in values:
            own = [one for one in alike if one < at][-1:] if stand_first else [one for one in alike if one > at][:1]
            if own:
                companions.setdefault(at, []).extend(own)
    return companions


def _long_form(
    file: str,
    heading: Heading,
    times: TimeColumns,
    others: list[int],
    wanted: Collection[str],
    settings: RecordingSettings,
) -> LongForm | None:
    headers = heading.headers
    if settings.tag_column:
        tags = [column_named(file, headers, name, "tag_column") for name in as_tuple(settings.tag_column)]
    elif times.group_of or len(others) > _MOST_COLUMNS_OF_A_LONG_FILE:
        return None
    else:
        tags = _tag_columns(heading, times, others, wanted)
    if not tags:
        return None
    if settings.value_column:
        return LongForm(tuple(tags), column_named(file, headers, settings.value_column, "value_column"))
    numeric = [at for at in others if at not in tags and any(map(is_reading, heading.cells(at)))]
    values = [at for at in others if is_named(VALUE, headers[at])] or numeric
    is_wide = Names(headers).count(wanted) > 0 and not settings.tag_column
    if is_wide and (not values or not is_named(VALUE, headers[values[0]])):
        return None
    if len(values) == 1 or (values and is_named(VALUE, headers[values[0]])):
        return LongForm(tuple(tags), values[0])
    if not wanted and not settings.tag_column:
        return None  # a draft looks at the whole file before it chooses among several columns of values
    example = f", as in {remedy('value_column', headers[values[0]])}" if values else " with replay.value_column"
    raise SteadyrunError(
        f"{file} has its tags in the column {quoted(headers[tags[0]])}; name the column of their values{example}"
    )


def _tag_columns(heading: Heading, times: TimeColumns, others: list[int], wanted: Collection[str]) -> list[int]:
    """The column that holds the plan's tags, or else one that is headed as tags, or else one that tells rows apart."""
    named = [at for at in others if is_named(TAG, heading.headers[at])]
    if Names(heading.headers).count(wanted):
        return [at for at in named if len(set(heading.cells(at))) > 1][:1]
    names = {simplified(name) for name in wanted}
    holding = [at for at in others if names and any(simplified(cell) in names for cell in set(heading.cells(at)))]
    measured = [at for at in named if any("." in cell and is_number(cell) for cell in heading.cells(at))]  # "Signal"
    best = [at for at in holding if at in named] or holding or [at for at in named if at not in measured]
    return best[:1] or splitting_columns(heading.headers, heading.data, times.groups[0], (), others)[:1]


def splitting_columns(
    headers: list[str], rows: Sequence[SplitRow], time: Sequence[int], tags: Sequence[int], candidates: Sequence[int]
) -> list[int]:
    """The columns of names that show several series among what `tags` take for one.

    Such a column differs between rows of the same time, or changes back and forth from row to row.
    """

    def variety(columns: Sequence[int]) -> int:
        return len({tuple(row.at(at) for at in columns) for row in rows})

    splitting: list[int] = []
    for column in candidates:
        if not is_named(TAG, headers[column]) and any(is_reading(row.at(column)) for row in rows):
            continue
        if column in tags or not all(row.at(column) for row in rows):
            continue
        known = [*tags, *splitting]
        series = variety([*known, column])
        shares_times = variety([*time, *known, column]) > 1.1 * variety([*time, *known])
        changes = sum(before.at(column) != after.at(column) for before, after in pairwise(rows))
        takes_turns = changes > len(rows) / 3 and changes > 2 * series
        if variety(known) < series <= len(rows) / 2 and (shares_times or takes_turns):
            splitting.append(column)
    return splitting
