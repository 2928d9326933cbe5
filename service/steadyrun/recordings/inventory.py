"""What a recording holds, from a reading of the whole file without a plan."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import Account, remedy
from steadyrun.recordings.formats.dialects import tables_of
from steadyrun.recordings.formats.tables import head
from steadyrun.recordings.formats.text import Source
from steadyrun.recordings.headers import TAG, TIME, is_named, subject_of
from steadyrun.recordings.layout.heading import SplitRow, find_heading, split_rows
from steadyrun.recordings.layout.long_form import splitting_columns
from steadyrun.recordings.layout.recorded_file import RecordedFile, open_file
from steadyrun.recordings.layout.roles import Layout
from steadyrun.recordings.layout.statements import Label
from steadyrun.recordings.numbers import is_number, is_reading, split_reading
from steadyrun.recordings.settings import RecordingSettings
from steadyrun.recordings.stamps import shape_of
from steadyrun.recordings.stated_units import StatedUnit, unit_in_header

_MAY_BE_A_NUMBER = re.compile(r"\d|true|false", re.IGNORECASE)
_TIMES_COMPARED = 50
_MOST_ROWS_COMPARED = 20_000


@dataclass(frozen=True)
class Item:
    """A column or a tag. `doubt` says why it may be no channel."""

    label: str
    unit: str
    doubt: str = ""


@dataclass
class Inventory:
    """A file's columns or tags, and the settings under which it was read. `remarks` are what it leaves open."""

    source: Source
    settings: RecordingSettings
    items: list[Item]
    remarks: list[str] = field(default_factory=list)


def take_inventory(path: Path, settings: RecordingSettings) -> Inventory:
    """Fails only if the file has no table."""
    account = Account()
    try:
        file = open_file(path, (), settings, account)
    except SteadyrunError as error:
        return _without_layout(path, settings, error)
    layout = file.layout
    settings = replace(settings, sheet=file.source.sheet or None)
    if tags := _tag_headers(file):
        numeric = {label.column for label in _first_readings(file)}.intersection(layout.values)
        if values := [layout.headers[at] for at in sorted(numeric) if layout.headers[at] not in tags]:
            settings = replace(settings, tag_column=tags, value_column=values[0])
            file = open_file(path, (), settings, Account())
    return Inventory(file.source, settings, _items(file), account.warnings + _other_uses(file.layout))


def _tag_headers(file: RecordedFile) -> tuple[str, ...]:
    """The columns that name a row's tag, if there are more than its first rows show, as when it is sorted by tag."""
    layout = file.layout
    tags = layout.tag_columns
    first = layout.heading.data[0]
    named_or_text = [at for at in layout.values if is_named(TAG, layout.headers[at]) or not is_reading(first.at(at))]
    candidates = [at for at in named_or_text if first.at(at) and at not in tags]
    if layout.times.is_one_for_each_tag or not candidates:
        return ()
    time = layout.times.groups[0]
    early = {tuple(row.at(at) for at in time) for row in layout.heading.data[:_TIMES_COMPARED]}
    rows: list[SplitRow] = []
    for line, text in file.whole_rows():
        cells = file.table.cells(text)
        if tuple(cells[at] for at in time) in early and len(rows) < _MOST_ROWS_COMPARED:
            rows.append(SplitRow(line, cells))
    more = splitting_columns(layout.headers, layout.heading.data, time, tags, candidates)
    more += splitting_columns(layout.headers, rows, time, [*tags, *more], candidates)
    return tuple(layout.headers[at] for at in sorted([*tags, *more])) if more else ()


def _candidates(file: RecordedFile) -> list[Label]:
    """The labels that may be channels."""
    columns = {*file.layout.values, *file.layout.stray_statuses}
    return [label for label in file.labels if label.column in columns]


def _first_readings(file: RecordedFile) -> dict[Label, SplitRow]:
    """The first row in which each label has a number. A sensor may come on long after the file begins."""
    waiting: dict[str, set[Label]] = {}
    for label in _candidates(file):
        waiting.setdefault(label.tag, set()).add(label)
    found: dict[Label, SplitRow] = {}
    for line, text in file.whole_rows():
        cells = text.split(file.table.delimiter)
        tag = file.tag_of(cells)
        hopeful = [label for label in waiting.get(tag, ()) if _MAY_BE_A_NUMBER.search(cells[label.column])]
        if read := {label for label in hopeful if is_reading(file.table.cell(cells[label.column]))}:
            found |= dict.fromkeys(read, SplitRow(line, file.table.cells(text)))
            waiting[tag] -= read
            if not waiting[tag]:
                del waiting[tag]
        if not waiting:
            break
    return found


def _unit(stated: Iterable[StatedUnit | None]) -> str:
    """The first that is known, or else the first as a label."""
    given = [one for one in stated if one and one.text]
    return next((one.unit.name for one in given if one.unit), given[0].text if given else "")


def _items(file: RecordedFile) -> list[Item]:
    readings = _first_readings(file)
    first_rows: dict[str, list[SplitRow]] = {}
    for early in file.layout.heading.data:
        first_rows.setdefault(file.layout.tag_of(early.cells), []).append(early)
    counts = Counter(label.text for label in file.labels)
    items = []
    for label in _candidates(file):
        if not label.text:
            continue
        rows = first_rows.get(label.tag, [])
        row = readings.get(label) or _row_with_an_unknown_unit(rows, label.column)
        doubt = "" if row else "it holds no number"
        if counts[label.text] > 1:
            doubt = "several columns have this name; rename them in the file"
        in_cell = [split_reading(row.at(label.column))[1]] if row else []
        unit_column = file.layout.companions[label.column].unit
        beside = [] if unit_column is None else [one.at(unit_column) for one in [row, *rows[:1]] if one]
        unit = _unit([*map(StatedUnit.of, in_cell + beside), *file.statements.units_of(label, file.tags)])
        items.append(Item(label.text, unit, doubt))
    return items


def _row_with_an_unknown_unit(rows: list[SplitRow], column: int) -> SplitRow | None:
    """The first of them, if the column has numbers with one and the same text behind them, such as rpm."""
    filled = [row for row in rows if row.at(column)]
    texts = {split_reading(row.at(column))[1] for row in filled}
    return filled[0] if len(texts) == 1 and all(texts) else None


def _other_uses(layout: Layout) -> list[str]:
    statuses = [at for at in layout.stray_statuses if any(map(is_reading, layout.heading.cells(at)))]
    unread = [at for at in layout.values if at not in layout.names and at not in layout.tag_columns]
    read = layout.title(next(iter(layout.names)))
    return [
        f"{layout.title(at)} may be a status; {remedy('status_column', layout.headers[at])} lets it judge each row."
        for at in statuses
    ] + [
        f"The tags' readings are from {read}; {remedy('value_column', layout.headers[at])} takes another column's."
        for at in unread
        if is_reading(layout.heading.data[0].at(at))
    ]


def _without_layout(path: Path, settings: RecordingSettings, error: SteadyrunError) -> Inventory:
    """The columns of numbers, where the time or the header is an open question."""
    tables, dialect = next(tables_of(path, settings))
    table = tables[0]
    rows = [row for row in split_rows(table, head(table.rows())) if len(row.filled) > 1]
    if not rows:
        raise error
    headers = rows[0].cells
    with suppress(SteadyrunError):
        heading = find_heading(table, dialect, (), settings)
        headers = heading.headers
        rows = heading.data
    has_tags = any(is_named(TAG, header) and len({row.at(at) for row in rows}) > 1 for at, header in enumerate(headers))
    items = []
    for column, header in enumerate(headers):
        if header and not is_number(header) and not shape_of(header) and subject_of(TIME, header) is None:
            doubt = "" if any(is_reading(row.at(column)) for row in rows) else "its first rows hold no number"
            doubt = "it would pool the readings of several tags" if has_tags else doubt
            items.append(Item(header, _unit([unit_in_header(header, headers)]), doubt))
    return Inventory(table.source, replace(settings, sheet=table.source.sheet or None), items, [str(error)])
