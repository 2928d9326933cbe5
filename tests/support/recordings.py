"""Reads recordings in tests, and writes the sample recording again in the forms that engineers have."""

import csv
import io
import json
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl

from steadyrun.core.records import iso
from steadyrun.core.units import unit_or_label
from steadyrun.recordings.recording import Column, RecordingSettings, open_recording
from steadyrun_drivers import Quality

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CHICAGO = ZoneInfo("America/Chicago")
HEADER, *ROWS = csv.reader((EXAMPLES / "sample.csv").read_text().splitlines())
UNITS = ["", "°F", "°F", "°F", "°F", "KLB/HR", "PSIA"]


@dataclass
class Read:
    times: np.ndarray
    values: np.ndarray
    quality: np.ndarray
    interval: int
    account: str
    warnings: str

    def good(self, column=0):
        return self.values[self.quality[:, column] == Quality.GOOD, column].tolist()

    @property
    def stamps(self):
        return [iso(time) for time in self.times.tolist()]


def read(paths, names=("a",), zone=UTC, units=None, **settings):
    columns = {name: Column(name, unit_or_label(units[name]) if units and name in units else None) for name in names}
    paths = paths if isinstance(paths, list) else [paths]
    recording = open_recording(paths, columns, RecordingSettings(**settings), zone)
    blocks = list(recording.blocks())
    times = np.concatenate([block.times for block in blocks])
    assert (np.diff(times) > 0).all()
    assert recording.interval > 0
    return Read(
        times,
        np.vstack([block.values for block in blocks]),
        np.vstack([block.quality for block in blocks]),
        recording.interval,
        "\n".join(recording.account()),
        "\n".join(recording.warnings()),
    )


def text(rows, delimiter=",", end="\n", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator=end, **options).writerows(rows)
    return stream.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet{number}")
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def save(folder, content, name="log.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def _moment(row):
    return datetime.fromisoformat(row[0])


def _timed(spell, headers=("Time",)):
    """The sample with other time cells."""
    rows = [[*headers, *HEADER[1:]]]
    for row in ROWS:
        cells = spell(_moment(row))
        rows.append([*(cells if isinstance(cells, list) else [cells]), *row[1:]])
    return rows


def _numbers(spell, rows=(HEADER, *ROWS), skipped=1):
    def cell(old):
        return old if old == "Bad Input" else spell(float(old))

    return [rows[0], *([*row[:skipped], *map(cell, row[skipped:])] for row in rows[1:])]


def _german(value):
    return f"{value:,.2f}".translate(str.maketrans(".,", ",."))


def _serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def _utc(moment):
    return moment.replace(tzinfo=CHICAGO).astimezone(UTC)


def _long(order):
    readings = [[name, row[0], cell] for row in ROWS for name, cell in zip(HEADER[1:], row[1:], strict=True)]
    return [["Tag Name", "Timestamp", "Value"], *sorted(readings, key=lambda reading: reading[order])]


def _toa5():
    heading = [
        ["TOA5", "Stack", "CR1000X", "1234", "CR1000X.Std.05", "CPU:test.CR1X", "777", "Fast"],
        ["TIMESTAMP", "RECORD", *HEADER[1:]],
        ["TS", "RN", "Deg F", "Deg F", "Deg F", "Deg F", "klb/h", "psia"],
        ["", "", *["Smp"] * 6],
    ]
    rows = [
        [row[0], number, *("NAN" if cell == "Bad Input" else float(cell) for cell in row[1:])]
        for number, row in enumerate(ROWS)
    ]
    return text(heading + rows, end="\r\n", quoting=csv.QUOTE_NONNUMERIC)


def _benchlink(*, stamp_each):
    units = ["F", "F", "F", "F", "klb/h", "psia"]
    channels = list(zip(range(101, 107), HEADER[1:], units, strict=True))
    rows = [
        ["Name:", "Data Instr INSTR 3/17/2026 11:30:00"],
        ["Owner:", "Test"],
        ["Comments:", ""],
        ["Acquisition Date:", "3/17/2026 11:30:00 AM"],
        ["&Instrument:", "34970A", "Address:", "GPIB0::9::INSTR", "Modules:", "1", "Slot1:", "34901A"],
        ["Total Channels:", "6"],
        ["Channel", "Name", "Function", "Range", "Resolution", "AdvSettings", "Scale", "Gain", "Offset", "Label"],
        *([n, name, "Temp (Type K)", "None", "F", "Temp#1#Auto", "False", 1, 0, u] for n, name, u in channels),
        ["Scan  Control:", "Start Action:", "Immediately", "Stop Action:", "User Terminated"],
    ]
    if stamp_each:
        rows.append(["Scan", *(c for n, name, u in channels for c in (f"{n}(Time stamp)", f"{n} <{name}>({u})"))])
    else:
        rows.append(["Scan", "Time", *(c for n, name, u in channels for c in (f"{n} <{name}> ({u})", f"Alarm {n}"))])
    for number, row in enumerate(ROWS, 1):
        stamp = f"3/17/2026 {_moment(row):%H:%M:%S}"
        cells = ["+9.90000000E+37" if cell == "Bad Input" else f"{float(cell):+.8E}" for cell in row[1:]]
        if stamp_each:
            rows.append([number, *(c for at, cell in enumerate(cells) for c in (f"{stamp}:{20 * at:03}", cell))])
        else:
            rows.append([number, f"{stamp}:000", *(c for cell in cells for c in (cell, 0))])
    return text(rows, end="\r\n").encode("utf-16")


def _labview(*, has_x=True, segment=360, mark=".", delimiter="\t"):
    rows = [
        ["LabVIEW Measurement", ""],
        ["Writer_Version", 2],
        ["Separator", "Tab" if delimiter == "\t" else "Comma"],
        ["Decimal_Separator", mark],
        ["X_Columns", "One" if has_x else "No"],
        ["Date", "2026/03/17"],
        ["Time", f"11:29:58{mark}1970510124996275989"],
        ["***End_of_Header***", ""],
    ]
    for first in range(0, len(ROWS), segment):
        keys = {"Samples": segment, "Date": "2026/03/17", "Time": f"{_moment(ROWS[first]):%H:%M:%S}{mark}0000"}
        keys |= {"X_Dimension": "Time", "X0": f"0{mark}0E+0", "Delta_X": f"10{mark}000000"}
        rows += [["", ""], ["Channels", 6], *([key, *[value] * 6, ""] for key, value in keys.items())]
        rows += [["Y_Unit_Label", *UNITS[1:], ""], ["***End_of_Header***", ""], ["X_Value", *HEADER[1:], "Comment"]]
        for number, row in enumerate(ROWS[first : first + segment]):
            cells = [f"{10 * number:.6f}" if has_x else "", *row[1:]]
            rows.append([cell.replace("Bad Input", "NaN").replace(".", mark) for cell in cells])
    return text(rows, delimiter, "\r\n").encode("cp1252")


_ALL = [HEADER, *ROWS]
_WITH_UNITS = [HEADER, UNITS, *ROWS]
_PREAMBLE = [["Unit 2, test of 17 March"], [], ["Exported", "2026-03-18 09:00:00"], ["Interval", "10"], []]

# Each gives the content of a file, or a list of several, with the readings and the times of the sample.
FORMS = {
    "clean": lambda: text(_ALL),
    "semicolons": lambda: text(_ALL, ";"),
    "tabs": lambda: text(_ALL, "\t"),
    "quoted": lambda: text(_ALL, quoting=csv.QUOTE_ALL),
    "spaces after commas": lambda: text(_ALL).replace(",", ", "),
    "declared separator": lambda: "sep=;\n" + text(_ALL, ";"),
    "decimal commas": lambda: text(_ALL, ";").replace(".", ","),
    "quoted decimal commas": lambda: text(_numbers(lambda value: str(value).replace(".", ","))),
    "thousands commas": lambda: text(_numbers(lambda value: f"{value:,.2f}")),
    "thousands points": lambda: text(_numbers(_german), ";"),
    "thousands spaces": lambda: text(_numbers(lambda value: _german(value).replace(".", "\u00a0")), "\t"),
    "thousands apostrophes": lambda: text(_numbers(lambda value: f"{value:,.2f}".replace(",", "'")), ";"),
    "utf-8 with a mark": lambda: text(_WITH_UNITS).encode("utf-8-sig"),
    "utf-16": lambda: text(_WITH_UNITS, "\t", "\r\n").encode("utf-16"),
    "utf-16 big-endian without a mark": lambda: text(_WITH_UNITS).encode("utf-16-be"),
    "windows-1252": lambda: text(_WITH_UNITS, end="\r\n").encode("cp1252"),
    "carriage returns": lambda: text(_ALL, end="\r"),
    "doubled carriage returns": lambda: text(_ALL, end="\r\r\n"),
    "no last line end": lambda: text(_ALL).rstrip(),
    "preamble": lambda: text(_PREAMBLE + _WITH_UNITS),
    "padded preamble": lambda: text([(row + [""] * 7)[:7] for row in _PREAMBLE] + _ALL, ";"),
    "group names": lambda: text([["", "Exhaust", "", "", "", "Steam", ""], *_ALL]),
    "descriptions": lambda: text([HEADER, ["", *(f"Sensor\n{name}" for name in HEADER[1:])], UNITS, *ROWS]),
    "units in headers": lambda: text([["Time", *map("{} [{}]".format, HEADER[1:], UNITS[1:])], *ROWS]),
    "empty rows": lambda: text([HEADER, [], *ROWS[:9], [""] * 7, ["  "], *ROWS[9:], [], [""] * 7]),
    "cut last line": lambda: text(_ALL) + "2026-03-17 12:30:00,1084.21,10",
    "cut last number": lambda: text(_ALL) + "2026-03-17 12:30:00,1,2,3,4,5,18",
    "zeros after a power cut": lambda: text(_ALL) + "\0" * 300,
    "totals": lambda: text([*_ALL, ["Average", *ROWS[0][1:]]]),
    "header case and spaces": lambda: text([[f" {name.swapcase().replace(' ', '  ')} " for name in HEADER], *ROWS]),
    "columns reversed": lambda: text([row[::-1] for row in _ALL]),
    "trailing delimiter": lambda: text(_ALL, end=",\n"),
    "joined files": lambda: text([*_WITH_UNITS[:100], HEADER, *_WITH_UNITS[100:]]),
    "workbook": lambda: workbook([["Read me"]], _PREAMBLE + _numbers(float, _timed(lambda moment: moment))),
    "workbook of text": lambda: workbook(_numbers(_german)),
    "workbook with date and time apart": lambda: workbook(
        _numbers(float, _timed(lambda moment: [moment.date(), moment.time()], ("Date", "Time")), 2)
    ),
    "toa5": _toa5,
    "benchlink": lambda: _benchlink(stamp_each=False),
    "benchlink with a time for each channel": lambda: _benchlink(stamp_each=True),
    "labview": _labview,
    "labview with commas": lambda: _labview(delimiter=","),
    "labview in segments": lambda: _labview(segment=100),
    "labview without x": lambda: _labview(has_x=False, segment=120, mark=","),
    "long by time": lambda: text(_long(1)),
    "long by tag": lambda: text(_long(0), ";").replace(".", ","),
    "long in a workbook": lambda: workbook(_long(0)),
    "files one after the other": lambda: [text([HEADER, *ROWS[200:]], ";"), text(_ALL[:201])],
    "files that overlap": lambda: [text(_ALL[:220]), text([HEADER, *ROWS[180:]])],
    "files side by side": lambda: [text(row[:3] for row in _ALL), text([row[0], *row[3:]] for row in _ALL)],
    "unnamed time": lambda: text([["", *HEADER[1:]], *ROWS]),
    "date and time apart": lambda: text(_timed(lambda at: [f"{at:%d.%m.%Y}", f"{at:%X}"], ("Datum", "Zeit")), ";"),
    "am and pm apart": lambda: text(_timed(lambda at: f"{at:%m/%d/%y %I:%M:%S %p}".split(), ("D", "T", "Half"))),
    "iso in utc": lambda: text(_timed(lambda at: f"{_utc(at):%Y-%m-%dT%H:%M:%S.%f}Z")),
    "iso with an offset": lambda: text(_timed(lambda at: at.replace(tzinfo=CHICAGO).isoformat())),
    "utc in the header": lambda: text(_timed(lambda at: f"{_utc(at):%F %X}", ("Time (UTC)",))),
    "zone letters": lambda: text(_timed(lambda at: f"{at:%F %X} CDT")),
    "day first": lambda: text(_timed(lambda at: f"{at:%d/%m/%Y %X}")),
    "month first with am and pm": lambda: text(_timed(lambda at: f"3/17/2026 {at:%I:%M:%S %p}")),
    "iso date with am and pm": lambda: text(_timed(lambda at: f"{at:%F %I:%M:%S %p}")),
    "month names": lambda: text(_timed(lambda at: f"{at:%d-%b-%y %X}")),
    "month names first": lambda: text(_timed(lambda at: f"{at:%A, %B %d, %Y %I:%M:%S %p}")),
    "compact": lambda: text(_timed(lambda at: f"{at:%Y%m%dT%H%M%S}")),
    "digits only": lambda: text(_timed(lambda at: f"{at:%Y%m%d%H%M%S}")),
    "unix seconds": lambda: text(_timed(lambda at: int(_utc(at).timestamp()))),
    "unix milliseconds": lambda: text(_timed(lambda at: int(_utc(at).timestamp()) * 1000, ("",))),
    "unix nanoseconds": lambda: text(_timed(lambda at: int(_utc(at).timestamp()) * 10**9)),
    "excel numbers": lambda: text(_timed(_serial)),
    "rounded excel numbers": lambda: text(_timed(lambda at: f"{_serial(at):.5f}"), ";").replace(".", ","),
    "newest first": lambda: text([HEADER, *ROWS[::-1]]),
    "sorted by a reading": lambda: text([HEADER, *sorted(ROWS, key=lambda row: row[1])]),
    "repeated rows": lambda: text([*_ALL[:50], *_ALL[48:]]),
}


def save_form(folder, form):
    content = FORMS[form]()
    parts = content if isinstance(content, list) else [content]
    suffix = "xlsx" if "workbook" in form else "csv"
    return [save(folder, part, f"part{number}.{suffix}") for number, part in enumerate(parts)]


def figures(document):
    """What a replay's JSON says of the plant, to eleven digits."""
    keys = ("start", "end", "scans", "signals", "criteria", "alerts", "stable_periods", "outliers")
    return json.loads(json.dumps({key: document[key] for key in keys}), parse_float=lambda x: f"{float(x):.11g}")
