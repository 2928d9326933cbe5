"""Which columns of a recording hold its time."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.records import SECOND
from steadyrun.recordings.account import listed, quoted, remedy
from steadyrun.recordings.formats.dialects import Dialect
from steadyrun.recordings.headers import FRACTION, TIME, ZONE, Names, is_named, letters, subject_of, word, words
from steadyrun.recordings.layout.heading import Heading
from steadyrun.recordings.numbers import is_number
from steadyrun.recordings.settings import RecordingSettings, as_tuple
from steadyrun.recordings.stamps import Shape, has_zone, recognise_count
from steadyrun.recordings.zone_names import MINUTES_OR_HOURS, mentions_zone

Group = tuple[int, ...]
"""The columns whose cells, joined by spaces, give one time."""

_LONGEST_ZONE = 32  # characters, as in America/Argentina/Buenos_Aires
_MICROSECONDS = {"milli": 1000.0, "micro": 1.0, "nano": 0.001, None: float(SECOND)}


@dataclass(frozen=True)
class Fraction:
    """A column with the part of a second, and the microseconds that 1 in it stands for."""

    column: int
    microseconds: float


@dataclass(frozen=True)
class TimeColumns:
    """A recording's columns of times: one group for the whole row, or one for each tag."""

    groups: list[Group]
    group_of: dict[int, int]  # by column; a count of rows before several groups belongs to none
    fraction: Fraction | None = None
    zone: int | None = None  # a column of zones that cannot be joined to the time
    unused: dict[int, Group] = field(default_factory=dict)  # other times, each with its group if that advances

    @property
    def is_one_for_each_tag(self) -> bool:
        return len(self.groups) > 1

    @property
    def grouped(self) -> list[int]:
        return [column for group in self.groups for column in group]

    @property
    def used(self) -> set[int]:
        beside = (self.zone, self.fraction.column if self.fraction else None)
        return {column for column in (*self.grouped, *beside) if column is not None}


def column_named(file: str, headers: list[str], name: str, key: str) -> int:
    """The column that a key of `[replay]` names. "" is one without a header."""
    found = Names(headers).find(name) if name else [at for at, header in enumerate(headers) if not header]
    if not found:
        advice = suggest(name, filter(None, headers))
        raise SteadyrunError(f"{file} has no column {quoted(name)} for replay.{key}; {advice}")
    return found[0]


def find_time_columns(
    file: str, heading: Heading, dialect: Dialect, left_out: Collection[int], settings: RecordingSettings
) -> TimeColumns:
    """`left_out` are the columns that the plan reads as channels, or ignores."""
    headers = heading.headers
    stamped = [group for group in _stamp_groups(heading) if group[0] not in left_out]
    numbered = [group for group in _number_groups(heading, settings) if group[0] not in left_out]
    given = dialect.time_column if settings.time_column is None else settings.time_column
    if given is None:
        _check_dates_alone(file, heading, stamped)
        groups = _likeliest(heading, stamped, numbered, dialect) or _number_groups(heading, settings)[:1]
    else:
        groups = [tuple(column_named(file, headers, name, "time_column") for name in as_tuple(given))]
    if not groups or not groups[0]:
        raise SteadyrunError(
            f"{file} has no column of times that can be recognised among {listed(map(quoted, headers))}; "
            f"name it with {_likely_setting(headers)}, and give its form with replay.time_format"
        )
    used = {column for group in groups for column in group}
    unused = {
        column: group if _advances(heading, group) else ()
        for group in stamped + numbered
        for column in group
        if column not in used
    }
    if len(groups) > 1:
        return TimeColumns(groups, _owners(groups, len(headers)), unused=unused)
    spare = [at for at in range(len(headers)) if at not in used and at not in left_out]
    fraction = _fraction(heading, groups[0], spare)
    zone = _zone_column(heading, spare)
    can_be_joined = groups[0] in stamped and settings.time_format is None
    if zone is not None and can_be_joined and all(map(_can_follow_a_time, set(heading.cells(zone)))):
        groups = [(*groups[0], zone)]
        zone = None
    unused = {column: group for column, group in unused.items() if not fraction or column != fraction.column}
    return TimeColumns(groups, dict.fromkeys(range(len(headers)), 0), fraction, zone, unused)


def _likely_setting(headers: list[str]) -> str:
    named = [header for header in headers if subject_of(TIME, header) is not None]
    return remedy("time_column", named[0]) if named else "replay.time_column"


def _stamp_groups(heading: Heading) -> list[Group]:
    """Each column of times, with the date or the AM and PM that belongs to it."""
    rows = heading.samples
    shapes: dict[int, Shape] = {}
    for column, count in sorted(Counter(column for row in rows for column in row.stamps).items()):
        if column < len(heading.headers) and count >= sum(bool(row.at(column)) for row in rows) / 2:
            seen = {row.shape(column) for row in rows}
            is_midnight = all("00:00" in row.at(column) for row in rows)  # as a spreadsheet saves a date
            if "moment" in seen and not (is_midnight and rows[0].shape(column + 1) == "clock"):
                shapes[column] = "moment"
            else:
                shapes[column] = "date" if seen & {"date", "moment"} else "clock"
    dates = [column for column, shape in shapes.items() if shape == "date"]
    groups: list[Group] = [(column,) for column, shape in shapes.items() if shape == "moment"]
    for clock in (column for column, shape in shapes.items() if shape == "clock"):
        nearest = sorted(dates, key=lambda date: abs(date - clock + 0.5))[:1]
        dates = [date for date in dates if date not in nearest]
        has_half = {cell.upper() for cell in heading.cells(clock + 1)} in ({"AM"}, {"PM"}, {"AM", "PM"})
        groups.append((*nearest, clock, *[clock + 1] * has_half))
    return sorted(groups + [(date,) for date in dates])


def _number_groups(heading: Heading, settings: RecordingSettings) -> list[Group]:
    """Columns of numbers whose headers call them times."""

    def holds_numbers(column: int) -> bool:
        cells = [row.at(column) for row in heading.samples if row.at(column)]
        return bool(cells) and sum(map(is_number, cells)) >= len(cells) / 2

    headers = heading.headers
    timed = [at for at, header in enumerate(headers) if is_named(TIME, header) or subject_of(TIME, header) is not None]
    named = [
        at for at in timed if holds_numbers(at) and (is_named(TIME, headers[at]) or recognise_count(heading.cells(at)))
    ]
    if len(named) > 1 and word(headers[named[0]]) in ("date", "datum"):
        return [(named[0], named[1])]
    first = word(headers[0])
    may_be_first = first in ("", "t", "x") or any(part in first for part in ("time", "date", "stamp", "epoch", "zeit"))
    if not named and (settings.time_format or may_be_first) and holds_numbers(0) and not heading.samples[0].stamps:
        return [(0,)]
    return [(column,) for column in named]


def _check_dates_alone(file: str, heading: Heading, stamped: list[Group]) -> None:
    """Refuses dates whose times of day, such as 0840, stand in a form that needs a pattern."""
    shapes = {row.shape(column) for row in heading.samples for group in stamped for column in group}
    if shapes - {None} != {"date"}:
        return
    others = [at for at, header in enumerate(heading.headers) if is_named(TIME, header) and (at,) not in stamped]
    if others and heading.cells(others[0]):
        raise SteadyrunError(
            f"{file}: the column {quoted(heading.headers[others[0]])} holds no times like 08:40:00; name the "
            'columns with replay.time_column and give replay.time_format, such as "%Y-%m-%d %H%M"'
        )


def _advances(heading: Heading, group: Group) -> bool:
    return len({tuple(row.at(column) for column in group) for row in heading.data if row.at(group[0])}) > 1


def _likeliest(heading: Heading, stamped: list[Group], numbered: list[Group], dialect: Dialect) -> list[Group]:
    """A column that never advances, such as a query's start, is not the time. One with a date and a zone is best."""

    def merit(group: Group) -> tuple[bool, bool]:
        shapes = {row.shape(column) for row in heading.samples for column in group}
        return "moment" in shapes or {"date", "clock"} <= shapes, has_zone(heading.samples[0].at(group[-1]))

    def is_one_each(groups: list[Group]) -> bool:
        return not dialect.has_one_time and _is_one_for_each_tag(heading.headers, groups)

    for kind in (stamped, numbered):
        if is_one_each(kind):
            return kind
        if advancing := [group for group in kind if _advances(heading, group)]:
            return advancing if is_one_each(advancing) else [max(advancing, key=merit)]
    named = [group for group in stamped if is_named(TIME, heading.headers[group[0]])]
    return [max(named or stamped, key=merit)] if stamped else numbered[:1]


def _is_one_for_each_tag(headers: list[str], groups: list[Group]) -> bool:
    """Whether times and values take turns, and the times are headed alike or after their tags."""
    if len(groups) < 2 or any(min(after) - max(before) < 2 for before, after in pairwise(groups)):
        return False
    if min(groups[0]) == 0 and max(groups[-1]) == len(headers) - 1:
        return False
    parts = [words(headers[group[0]]) for group in groups]
    shared = set.intersection(*({part.rstrip("0123456789") for part in own} for own in parts))
    is_qualified = {any(part.rstrip("0123456789") not in {*shared, ""} for part in own) for own in parts}
    is_alike = not any(parts) or (bool(shared) and len(is_qualified) == 1)  # but not "Time" and "Received time"
    values = [max(group) + 1 for group in groups]
    return is_alike or all(at < len(headers) and not headers[at] for at in values)


def _owners(groups: list[Group], width: int) -> dict[int, int]:
    """Each column has the time before it, unless the row ends with a time."""
    columns = range(max(min(groups[0]) - 1, 0), width)
    if max(groups[-1]) == width - 1:
        return {at: next(number for number, group in enumerate(groups) if at <= max(group)) for at in columns}
    return {at: max(sum(min(group) <= at for group in groups) - 1, 0) for at in columns}


def _fraction(heading: Heading, group: Group, spare: list[int]) -> Fraction | None:
    """A column of milliseconds or the like, beside times in whole seconds."""
    if any(set(row.at(group[-1]).rpartition(":")[2]) & {".", ","} for row in heading.samples):
        return None
    for column in spare:
        if match := FRACTION.fullmatch(letters(heading.headers[column])):
            size = _MICROSECONDS[match.lastgroup]
            cells = [cell.replace(",", ".") for cell in heading.cells(column)]
            if cells and all(cell.replace(".", "", 1).isdecimal() and float(cell) * size < SECOND for cell in cells):
                return Fraction(column, size)
    return None


def _can_follow_a_time(zone: str) -> bool:
    return has_zone(f"0:00 {zone}") and not MINUTES_OR_HOURS.search(zone)


def _zone_column(heading: Heading, spare: list[int]) -> int | None:
    for column in spare:
        header = " ".join(words(heading.headers[column]))
        cell = heading.samples[0].at(column)
        is_a_zone = len(cell) < _LONGEST_ZONE and mentions_zone(cell, is_about_time=header == "zone")
        if cell and (ZONE.fullmatch(header) or (is_a_zone and not heading.samples[0].shape(column))):
            return column
    return None
