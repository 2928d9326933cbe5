"""A first plan from a recording's header."""

import json
import math
import re
import textwrap
from collections import Counter
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from steadyrun.recordings.account import Account
from steadyrun.recordings.binding import HELD_SUFFIX, RAW_SUFFIX
from steadyrun.recordings.headers import known_unit, short_name
from steadyrun.recordings.layout import Layout
from steadyrun.recordings.numbers import is_number
from steadyrun.recordings.recording import Column, RecordingSettings, open_recording
from steadyrun.recordings.source import Source, find_table
from steadyrun.recordings.tables import Table

_BOOKKEEPING = re.compile(r"Scan|Scan Number|Alarm \d+|X_Value|Comment|.*\((Time stamp|Seconds)\)")
_SCANS_IN_A_WINDOW = 6  # at least; our choice, so that a slow recording still gives statistics
_SHORTEST_WINDOW = 10  # minutes, as for a plan that names none


@dataclass(frozen=True)
class _Found:
    """A column or a tag. `doubt` says why it is left as a comment."""

    label: str
    unit: str
    doubt: str = ""


def draft_plan(path: Path) -> str:
    """A plan that logs every column of numbers. What the file leaves open is put to the reader in comments."""
    table, layout = find_table(path, (), RecordingSettings(), Account())
    channels = _named(_tags(table, layout) if layout.long else _columns(layout))
    columns = {name: Column(found.label, None) for name, found in channels.items() if not found.doubt}
    if not columns:
        raise SteadyrunError(f"{table.name} has no named column of numbers to make a channel of")
    minutes = _SHORTEST_WINDOW
    questions = []
    try:
        interval = open_recording([path], columns, RecordingSettings(), UTC).interval
        minutes = max(minutes, math.ceil(_SCANS_IN_A_WINDOW * interval / (60 * SECOND)))
    except SteadyrunError as error:
        questions = [f"# {line}" for line in textwrap.wrap(f"To settle first: {_printable(str(error))}", 100)]
    replay = questions
    if table.sheet:
        replay.append(f"sheet = {_string(table.sheet)}")
    first = next(iter(columns))
    lines = [
        f"# Drafted from {_printable(path.name)}. Check each unit: a calculation trusts it.",
        f"title = {_string(path.stem)}",
        '# timezone = "America/Chicago"  # of times that have no zone; UTC if left out',
        f'window = "{minutes} min"',
        *(["", "[replay]", *replay] if replay else []),
        "",
        "[channels]",
        *(_channel_line(name, found) for name, found in channels.items()),
        "",
        "# [criteria.steady]",
        f"# signal = {_string(first)}",
        '# rule = "deviation"',
        '# limit = "2 %rel"',
    ]
    return "\n".join(lines) + "\n"


def _columns(layout: Layout) -> list[_Found]:
    found = []
    counts = Counter(layout.headers)
    for column, header in enumerate(layout.headers):
        is_time = column in layout.time_columns + layout.other_times
        if is_time or not header or _BOOKKEEPING.fullmatch(header) or header.endswith(HELD_SUFFIX):
            continue
        cells = [row[column] for row in layout.samples if row[column]]
        doubt = "" if not cells or any(map(is_number, cells)) else "its first rows hold no number"
        if counts[header] > 1:
            doubt = "several columns have this name; rename them in the file"
        found.append(_Found(header, layout.unit_text(column), doubt))
    return found


def _tags(table: Table, layout: Layout) -> list[_Found]:
    source = Source(table, layout, RecordingSettings(time_format="s"), UTC)  # the times are not read here
    return [_Found(tag, source.tag_units[tag]) for tag in source.all_tags() if tag]


def _named(found: list[_Found]) -> dict[str, _Found]:
    channels: dict[str, _Found] = {}
    for one in found:
        label = _printable(short_name(one.label.removesuffix(RAW_SUFFIX))).lstrip("'@")
        name = stem = re.sub(r"\.\.+|[*?\[\]]", "_", label)[:80].strip() or "channel"
        number = 1
        while name in channels:
            number += 1
            name = f"{stem}_{number}"
        channels[name] = one
    return channels


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _string(text: str) -> str:
    return json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def _channel_line(name: str, found: _Found) -> str:
    unit = known.name if (known := known_unit(found.unit)) else _printable(found.unit)
    keys = [f"unit = {_string(unit)}"]
    if found.label != name:
        keys.insert(0, f"column = {_string(found.label)}")
    is_bare_key = re.fullmatch(r"[A-Za-z0-9_-]+", name)
    line = f"{name if is_bare_key else _string(name)} = {{ {', '.join(keys)} }}"
    return f"# {line}  # {found.doubt}" if found.doubt else line
