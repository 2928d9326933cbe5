"""What a recording holds, from a reading of the whole file without a plan."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import Account, remedy
from steadyrun.recordings.export_marks import HELD_SUFFIX, SIMULATED_HEADER
from steadyrun.recordings.formats.dialects import tables_of
from steadyrun.recordings.formats.tables import Table, head
from steadyrun.recordings.headers import TAG, TIME, is_named, subject_of
from steadyrun.recordings.layout.companions import UNITS
from steadyrun.recordings.layout.heading import SplitRow, find_heading, split_rows
from steadyrun.recordings.layout.long_form import splitting_columns
from steadyrun.recordings.layout.recorded_file import RecordedFile, open_file
from steadyrun.recordings.layout.roles import Layout
from steadyrun.recordings.layout.statements import Label
from steadyrun.recordings.numbers import is_number, is_reading, split_reading
from steadyrun.recordings.settings import RecordingSettings
from steadyrun.recordings.stamps import shape_of
from steadyrun.recordings.stated_units import StatedUnit, unit_in_header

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

    table: Table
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
    table = file.table
    layout = file.layout
    settings = replace(settings, sheet=table.sheet or None)
    if tags := _tag_headers(file):
        numeric = (at for at in _first_readings(file) if at in layout.values and layout.headers[at] not in tags)
        value = layout.long.value if layout.long else next(numeric, None)
        if value is not None:
            settings = replace(settings, tag_column=tags, value_column=layout.headers[value])
            file = open_file(path, (), settings, Account())
    items = _tags(file) if file.layout.long else _columns(file)
    return Inventory(table, settings, items, account.warnings + _other_uses(file.layout))


def _tag_headers(file: RecordedFile) -> tuple[str, ...]:
    """The columns that name a row's tag, if there are more than its first rows show, as when it is sorted by tag."""
    layout = file.layout
    tags = layout.tag_columns
    first = layout.heading.data[0]
    named_or_text = [at for at in layout.values if is_named(TAG, layout.headers[at]) or not is_reading(first.at(at))]
    candidates = [at for at in named_or_text if first.at(at) and at not in tags]
    if layout.times.group_of or not candidates:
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


def _first_readings(file: RecordedFile) -> dict[int, str]:
    """Each column's first cell that starts with a number. A sensor may come on long after the file begins."""
    waiting = {*file.layout.values, *file.layout.stray_statuses}
    found = {}
    for _, text in file.whole_rows():
        cells = text.split(file.table.delimiter)
        for column in [at for at in waiting if re.search(r"\d|true|false", cells[at], re.IGNORECASE)]:
            if is_reading(cell := file.table.cell(cells[column])):
                found[column] = cell
                waiting.remove(column)
        if not waiting:
            break
    return dict(sorted(found.items()))


def _unit(stated: Iterable[StatedUnit | None]) -> str:
    """The first that is known, or else the first as a label."""
    given = [one for one in stated if one and one.text]
    return next((one.unit.name for one in given if one.unit), given[0].text if given else "")


def _unit_of(file: RecordedFile, label: Label, reading: str, row: SplitRow) -> str:
    """A unit behind the number comes first, then one beside it in its row."""
    beside = map(row.at, file.layout.beside(UNITS, label.column))
    in_row = map(StatedUnit.of, (split_reading(reading)[1], *beside))
    return _unit([*in_row, *file.statements.units_of(label, file.tags)])


def _columns(file: RecordedFile) -> list[Item]:
    layout = file.layout
    readings = _first_readings(file)
    counts = Counter(layout.headers)
    items = []
    for column in sorted(layout.values + layout.stray_statuses):
        header = layout.headers[column]
        if header in ("", SIMULATED_HEADER) or header.endswith(HELD_SUFFIX):
            continue
        cells = [] if column in readings else layout.heading.cells(column)
        labels = {split_reading(cell)[1] for cell in cells}  # a unit that is not known, such as rpm
        has_a_label = len(labels) == 1 and all(labels)
        reading = cells[0] if has_a_label else readings.get(column, "")
        unit = _unit_of(file, file.labels[column], reading, layout.heading.data[0])
        doubt = "" if reading else "it holds no number"
        if counts[header] > 1:
            doubt = "several columns have this name; rename them in the file"
        items.append(Item(header, unit, doubt))
    return items


def _tags(file: RecordedFile) -> list[Item]:
    items: dict[str, Item] = {}
    for line, text in file.whole_rows():
        tag = file.tag_of(text.split(file.table.delimiter))
        if tag and tag in file.tags and (tag not in items or items[tag].doubt):
            row = SplitRow(line, file.table.cells(text))
            label = file.labels[file.tags[tag]]
            reading = row.at(label.column)
            doubt = "" if is_reading(reading) else "it has no number"
            items[tag] = Item(tag, _unit_of(file, label, reading, row), doubt)
    return list(items.values())


def _other_uses(layout: Layout) -> list[str]:
    if layout.long is None:
        return [
            f"{layout.title(at)} may be a status; {remedy('status_column', layout.headers[at])} lets it judge each row."
            for at in layout.stray_statuses
            if any(map(is_reading, layout.heading.cells(at)))
        ]
    others = [at for at in layout.values if at != layout.long.value and at not in layout.long.tags]
    return [
        f"The tags' readings are from {layout.title(layout.long.value)}; {remedy('value_column', layout.headers[at])} "
        "takes another column's."
        for at in others
        if is_reading(layout.heading.data[0].at(at))
    ]


def _without_layout(path: Path, settings: RecordingSettings, error: SteadyrunError) -> Inventory:
    """The columns of numbers, where the time or the header is an open question."""
    table, dialect = next(tables_of(path, settings))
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
    return Inventory(table, replace(settings, sheet=table.sheet or None), items, [str(error)])
