"""A first plan from a recording."""

import math
import re
import textwrap
from contextlib import suppress
from datetime import UTC
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.figures import printable
from steadyrun.core.records import SECOND
from steadyrun.core.units import unit_or_label
from steadyrun.recordings.account import remedies_in, toml_key, toml_value
from steadyrun.recordings.export_marks import RAW_SUFFIX
from steadyrun.recordings.headers import short_name
from steadyrun.recordings.inventory import Inventory, Item, take_inventory
from steadyrun.recordings.recording import Column, RecordingSettings, open_recording

_SCANS_IN_A_WINDOW = 6  # at least; our choice, so that a slow recording still gives statistics
_SHORTEST_WINDOW = 10  # minutes, as for a plan that names none
_COMMENT_WIDTH = 100
_LONGEST_NAME = 80
_SETTLED_KEYS = ("encoding", "sheet", "tag_column", "value_column")
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "gbk", "big5", "shift_jis", "cp949")
_HEADING_BYTES = 20_000


def draft_plan(path: Path, encoding: str | None = None) -> str:
    """A plan that logs every column of numbers. What the file leaves open stands in it as commented settings."""
    inventory = take_inventory(path, RecordingSettings(encoding=encoding))
    channels = _named(inventory.items)
    sound = {name: item for name, item in channels.items() if not item.doubt}
    interval, questions = _trial(path, sound, inventory.settings)
    minutes = max(_SHORTEST_WINDOW, math.ceil(_SCANS_IN_A_WINDOW * interval / (60 * SECOND)))
    replay = [f"{key} = {toml_value(value)}" for key in _SETTLED_KEYS if (value := getattr(inventory.settings, key))]
    replay += _code_pages(inventory)
    for question in dict.fromkeys(inventory.remarks + questions):
        replay += _comment(question) + [f"# {setting}" for setting in remedies_in(printable(question))]
    lines = [
        f"# Drafted from {printable(path.name)}. Check each unit: a calculation trusts it.",
        f"title = {toml_value(path.stem)}",
        '# timezone = "America/Chicago"  # of times that have no zone; UTC if left out',
        f'window = "{minutes} min"',
        *(["", "[replay]", *replay] if replay else []),
        "",
        "[channels]",
        *(_channel_line(name, item) for name, item in channels.items()),
        "",
        "# [criteria.steady]",
        f"# signal = {toml_value(next(iter(sound), 'NAME'))}",
        '# rule = "deviation"',
        '# limit = "2 %rel"',
    ]
    return "\n".join(lines) + "\n"


def _trial(path: Path, channels: dict[str, Item], settings: RecordingSettings) -> tuple[int, list[str]]:
    """Reads the file as a replay would. Gives its interval, and the refusal or the warnings that a setting settles."""
    if not channels:
        return SECOND, []
    columns = {name: Column(item.label, unit_or_label(item.unit)) for name, item in channels.items()}
    interval = SECOND
    try:
        recording = open_recording([path], columns, settings, UTC)
        interval = recording.interval
        for _ in recording.blocks():
            pass
    except SteadyrunError as error:
        return interval, [str(error)]
    return interval, [warning for warning in recording.warnings() if re.search(r"\b(replay|channels)\.\S", warning)]


def _comment(sentence: str) -> list[str]:
    return textwrap.wrap(printable(sentence), _COMMENT_WIDTH, initial_indent="# To settle: ", subsequent_indent="#   ")


def _code_pages(inventory: Inventory) -> list[str]:
    """Each code page in which the file's first foreign line can be read, with what the line then says."""
    if not inventory.source.has_stray_bytes:
        return []
    with inventory.source.path.open("rb") as file:
        lines = file.read(_HEADING_BYTES).splitlines()
    line = next((line for line in lines if re.search(rb"[\x80-\xaf\xb1\xb4\xb6-\xff]", line)), None)  # not ° ² ³ µ
    if line is None:
        return []
    settings = _comment(
        "the text is not UTF-8, and was read as Windows-1252. If the names look wrong, choose the encoding that reads "
        "right. Drafting again with --encoding mends the channels' names too."
    )
    for encoding in _CODE_PAGES:
        with suppress(UnicodeError):
            settings.append(f'# encoding = "{encoding}"  # {printable(line.decode(encoding))[:60]}')
    return settings


def _named(items: list[Item]) -> dict[str, Item]:
    channels: dict[str, Item] = {}
    for item in items:
        label = printable(short_name(item.label.removesuffix(RAW_SUFFIX))).lstrip("'@")
        stem = re.sub(r"\.\.+|[*?\[\]]", "_", label)[:_LONGEST_NAME].strip() or "channel"
        name = stem
        number = 1
        while name in channels:
            number += 1
            name = f"{stem}_{number}"
        channels[name] = item
    return channels


def _channel_line(name: str, item: Item) -> str:
    keys = [f"unit = {toml_value(printable(item.unit))}"]
    if item.label != name:
        keys.insert(0, f"column = {toml_value(item.label)}")
    line = f"{toml_key(name)} = {{ {', '.join(keys)} }}"
    return f"# {line}  # {item.doubt}" if item.doubt else line
