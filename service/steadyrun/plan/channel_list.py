"""A plan's channels from a spreadsheet: a row for each channel, and a column for each key."""

import dataclasses
import re
import tomllib
from dataclasses import dataclass
from datetime import date
from typing import Any, get_origin

from steadyrun.core.errors import Fault, SteadyrunError, suggest
from steadyrun.core.schema import KeyPath, fields_of, options_of
from steadyrun.plan.attached_files import Attached, Folder
from steadyrun.plan.channels import ChannelSettings
from steadyrun.recordings.account import listed, quoted
from steadyrun.recordings.headers import letters, split_brackets, word
from steadyrun.recordings.numbers import is_number
from steadyrun.recordings.side_tables import Cells, SideTable, without_footnote
from steadyrun.recordings.stamps import DAY, EPOCH, parse_stamp
from steadyrun_drivers import PROTOCOLS, driver_kind

_NAME_HEADERS = (
    *("name", "channel", "channelname", "tag", "tagname"),
    *("tagno", "tagnumber", "tagnr", "tagid", "instrumenttag", "instrumentno", "kks", "kksno", "messstelle"),
)
# What lists call a key.
_OTHER_HEADERS = {
    header: key
    for key, headers in {
        "unit": "units uom engunit engunits engineeringunit engineeringunits einheit",
        "serial": "serialnumber serialno sn",
        "type": "datatype",
        "order": "byteorder",
        "description": "service servicedescription beschreibung",
        "systematic": "uncertainty systematicuncertainty accuracy",
        "calibrationdue": "caldue calduedate calibrationduedate",
    }.items()
    for header in headers.split()
}
_REMARKS = re.compile(
    r"(note|comment|remark)s?|location|manufacturer|make|model(no)?|(item)?(no)?|rev(ision)?|pid(no)?"
)
_OF_THE_READING = re.compile(r"%\s*(of )?(reading|rdg|rd|value)\.?$", re.IGNORECASE)
_NOT_GIVEN = re.compile(r"[-–—]+|n/a|n\.a\.", re.IGNORECASE)
_TRUTHS = {"true": True, "yes": True, "x": True, "1": True, "false": False, "no": False, "0": False}
_PROSE = ("description", "serial", "column", "node", "topic", "field", "unit", "device")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_LONGEST_CELL = 10_000  # characters; far more than any setting needs

Keys = dict[str, tuple[KeyPath, Any]]
"""By simplified header: the key's path within a channel, and its type."""


@dataclass(frozen=True, kw_only=True)
class ChannelList(Attached):
    """A reference to a list of channels in a file."""

    ignore: tuple[str, ...] = ()


def _keys_of(table: type, path: KeyPath = ()) -> Keys:
    keys: Keys = {}
    for name, (hint, _) in fields_of(table).items():
        own = (*path, name)
        keys[letters("".join(own))] = own, hint
        for option in options_of(hint):
            if isinstance(option, type) and dataclasses.is_dataclass(option):
                keys |= _keys_of(option, own)
            elif option == tuple[float, float]:
                keys |= {letters("".join(own)) + end: ((*own, end), float) for end in ("low", "high")}
    return keys


def _known_keys(devices: object) -> Keys:
    """A driver is loaded only if the plan has a device for it."""
    tables = devices.values() if isinstance(devices, dict) else ()
    used = {str(table.get("protocol")) for table in tables if isinstance(table, dict)}
    keys = _keys_of(ChannelSettings) | {"addressstep": (("address_step",), int)}
    for protocol in PROTOCOLS:
        if protocol in used:
            keys |= _keys_of(driver_kind(protocol).channel_settings)
    return keys | {header: keys[key] for header, key in _OTHER_HEADERS.items() if key in keys}


def _find_header(rows: list[Cells]) -> tuple[int, int]:
    known = {*_keys_of(ChannelSettings), *_OTHER_HEADERS, "address", "register", "node", "topic"}
    merits = []
    for _, cells in rows:
        headers = {letters(cell) for cell in cells}
        merits.append(1 + len(headers & known) if headers.intersection(_NAME_HEADERS) else 0)
    best = max(merits, default=0)
    return merits.index(best) if best else 0, best


def read_channel_list(
    reference: ChannelList, document: dict[str, Any], files: Folder, faults: list[Fault]
) -> dict[str, Any]:
    try:
        sheet = files.sheet(reference, _find_header)
    except SteadyrunError as error:
        faults.append(Fault("channel_list", str(error)))
        return {}
    headers = [letters(header) for header in sheet.headers]
    ignored = {letters(header) for header in reference.ignore}
    names = next((headers.index(one) for one in _NAME_HEADERS if one in headers and one not in ignored), None)
    if names is None:
        faults.append(Fault("channel_list.ignore", "leaves no column of names; keep one"))
        return {}
    columns = _columns(sheet, names, ignored, _known_keys(document.get("devices")), faults)
    titles = _titles(sheet, names, repr(document))
    if doubtful := [quoted(title) for title in titles.values() if title and title[0].isalpha()]:
        files.doubts.append(Fault("channel_list", f"{sheet.name}: taken as titles, not channels: {listed(doubtful)}"))
    channels: dict[str, Any] = {}
    for line, cells in sheet.rows:
        if line in titles:
            continue
        name = re.sub(r"\s*[*†‡]+$", "", cells[names])
        place = f"{sheet.name}, line {line}"
        if not name:
            if any(cells[column] for column in columns):
                faults.append(Fault("channel_list", f"{place} has no name; give one, or delete the row"))
        elif name in channels:
            faults.append(Fault(f"channels.{name}", f"{place} repeats this name; give each channel its own"))
        else:
            channels[name] = _channel(sheet, name, (line, cells), columns, faults)
    return channels


def _titles(sheet: SideTable, names: int, plan: str) -> dict[int, str]:
    """The lines of sections' titles and of footnotes, each with what it has in the column of names.

    Such a row has one cell. So has a channel without keys, but that is written like the others or named in the plan.
    """
    lone = {line: cells for line, cells in sheet.rows if sum(map(bool, cells)) == 1}
    others = [cells[names] for line, cells in sheet.rows if line not in lone and cells[names]]
    have_digits = all(re.search(r"\d", name) for name in others)

    def is_title(cells: list[str]) -> bool:
        name = cells[names]
        if not name:
            return not any(map(is_number, cells))
        is_like_a_tag = " " not in name and name[0].isalnum() and (re.search(r"\d", name) or not have_digits)
        return bool(others) and not is_like_a_tag and not re.search(rf"['@]{re.escape(name)}'", plan)

    return {line: cells[names] for line, cells in lone.items() if is_title(cells)}


def _columns(
    sheet: SideTable, names: int, ignored: set[str], keys: Keys, faults: list[Fault]
) -> dict[int, tuple[KeyPath, Any]]:
    """A column that is not understood is a fault: it might be a scale or a correction."""
    columns: dict[int, tuple[KeyPath, Any]] = {}
    for column, header in enumerate(sheet.headers):
        plain = letters(header)
        if plain not in keys and plain not in ignored and keys.get(word(header), [()])[0] == ("systematic",):
            plain = word(header)
        if column == names or plain in ignored or _REMARKS.fullmatch(plain):
            continue
        if plain not in keys:
            advice = suggest(header, (".".join(path) for path, _ in keys.values()))
            message = f"the column {quoted(header)} is no key of a channel; {advice}"
            remedy = f'To leave it out, write channel_list = {{ file = "...", ignore = [{quoted(header)}] }}'
            faults.append(Fault("channel_list", f"{sheet.name}: {message} {remedy}"))
        elif keys[plain] in columns.values():
            faults.append(Fault("channel_list", f"{sheet.name} has two columns for {quoted(header)}; keep one"))
        else:
            columns[column] = keys[plain]
    return columns


def _channel(
    sheet: SideTable, name: str, row: Cells, columns: dict[int, tuple[KeyPath, Any]], faults: list[Fault]
) -> dict[str, Any]:
    line, cells = row
    channel: dict[str, Any] = {}
    for column, (path, hint) in columns.items():
        if not cells[column] or (path[0] not in _PROSE and _NOT_GIVEN.fullmatch(cells[column])):
            continue
        try:
            table = channel
            for key in path[:-1]:
                table = table.setdefault(key, {})
                if not isinstance(table, dict):
                    raise SteadyrunError(f"{sheet.name}, line {line}: `{key}` is given twice; keep one")
            if path[-1] in table:
                raise SteadyrunError(f"{sheet.name}, line {line}: `{path[-1]}` is given twice; keep one")
            text = _margin(cells[column], sheet.headers[column]) if path == ("systematic",) else cells[column]
            table[path[-1]] = _value(sheet, line, text, options_of(hint), is_prose=path[0] in _PROSE)
        except SteadyrunError as error:
            faults.append(Fault(".".join(("channels", name, *path)), str(error)))
    paired: dict[str, Any] = _with_pairs(channel)
    return paired


def _margin(cell: str, header: str) -> str:
    """An uncertainty as lists have it: "±2.5 °F", "0.25 % of reading", or a number under "Uncertainty (°F)"."""
    text = re.sub(r"^(±|\+/?[-−])\s*", "", without_footnote(cell))
    if is_number(text) and not text.endswith("%"):
        text = f"{text} {split_brackets(header)[1].lstrip('± ')}".strip()
    return _OF_THE_READING.sub("%rel", text)


def _with_pairs(value: Any) -> Any:
    """The columns `valid low` and `valid high` as `valid = [low, high]`; a missing end is open."""
    if not isinstance(value, dict):
        return value
    if value and value.keys() <= {"low", "high"}:
        return [value.get("low", float("-inf")), value.get("high", float("inf"))]
    return {key: _with_pairs(item) for key, item in value.items()}


def _value(sheet: SideTable, line: int, text: str, options: tuple[Any, ...], *, is_prose: bool) -> Any:
    """A cell as the type that its key takes. What fits none stays text, for the plan's own check to name."""
    if is_prose:
        return text
    text = without_footnote(text)
    if text[0] in "[{":
        try:
            return tomllib.loads(f"cell = {text[:_LONGEST_CELL]}")["cell"]
        except (ValueError, RecursionError):
            raise SteadyrunError(f"{sheet.name}, line {line}: write a list or table as in a plan: [0, 300]") from None
    if bool in options:
        return _TRUTHS.get(text.lower(), text)
    if date in options:
        return _date(sheet, line, text)
    if int in options and re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", text):
        return int(text, 16)
    if any(get_origin(option) is tuple for option in options):
        return [sheet.number(line, part) for part in re.split(r"\s*(?:;|\.\.\.?| to )\s*", text)]
    is_percentage = text.endswith("%")
    if (int in options or float in options) and (str not in options or (is_number(text) and not is_percentage)):
        if is_percentage:
            raise SteadyrunError(f"{sheet.name}, line {line}: write {quoted(text)} as a plain number, without %")
        number = sheet.number(line, text)
        return int(number) if int in options and number.is_integer() else number
    return re.sub(r"^([-+]?\d+),(?!\d{3}\b)(?=\d)", r"\1.", text)  # as in 0,25 %rel


def _date(sheet: SideTable, line: int, text: str) -> str:
    if re.fullmatch("[3-6][0-9]{4}", text):  # a date whose cell has lost its format
        return date.fromordinal(_EXCEL_DAY_ZERO.toordinal() + int(text)).isoformat()
    stamps = {parse_stamp(text, "day_first"), parse_stamp(text, "day_first" if "." in text else "month_first")}
    days = [stamp[0] // DAY for stamp in stamps if stamp]
    if len(days) != 1:
        raise SteadyrunError(f"{sheet.name}, line {line}: {quoted(text)} is no clear date; write it like 2027-03-31")
    return date.fromordinal(EPOCH.toordinal() + days[0]).isoformat()
