"""Files with a row for each reading: which columns name its tag, and which has its value."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import quoted, remedy
from steadyrun.recordings.headers import TAG, VALUE, Names, is_named, simplified
from steadyrun.recordings.layout.heading import Heading, SplitRow
from steadyrun.recordings.layout.time_columns import TimeColumns, column_named
from steadyrun.recordings.numbers import is_number, is_reading
from steadyrun.recordings.settings import RecordingSettings, as_tuple

_MOST_COLUMNS_OF_A_LONG_FILE = 30


@dataclass(frozen=True)
class LongForm:
    """The columns of a file with a row for each reading."""

    tags: tuple[int, ...]
    value: int


def find_long_form(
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
    elif times.is_one_for_each_tag or len(others) > _MOST_COLUMNS_OF_A_LONG_FILE:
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
