"""What the lines above a recording's data say of it: its zone, its start, its unit and its codes for no reading."""

import re
from dataclasses import dataclass, field

from steadyrun.recordings.headers import UNIT, ZONE, is_named
from steadyrun.recordings.heading import Heading, SplitRow
from steadyrun.recordings.stamps import shape_of
from steadyrun.recordings.stated_units import looks_like_a_unit
from steadyrun.recordings.zone_names import mentions_zone

_LONGEST_LINE = 500
_DAY_OR_MONTH = "Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_LABEL_AND_VALUE = re.compile(rf"#*+\s*+(\D+?)[:=\s]++('?\d.*|(?:{_DAY_OR_MONTH})[a-z]*,? .*\d.*)")
_TIMES = re.compile(r"\b(time|zeit|heure|hora)", re.IGNORECASE)
_START = re.compile(r"start|trigger|begin|anfang|début|in[ií]cio|inizio|начал|开始|開始", re.IGNORECASE)
_DATE_OR_TIME = re.compile(r"(acquisition |test )?(date|time|date\W*time|datum|zeit|uhrzeit)", re.IGNORECASE)
_NO_READING = re.compile(
    r"(?:over(?: ?range|flow|load)?|under ?range|burn ?out|missing|invalid|no[ _]?data|error)(?:[ _]?(?:value|code))?"
    r"[\s:=]+([-+]?\d{3,}(?:\.\d+)?)(?!\S)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Statement:
    """Something that a file says, and where: "line 3", or a header."""

    place: str
    text: str


@dataclass
class Preamble:
    """The statements above a file's data. `units` are those that stand over no column in particular."""

    zones: list[Statement] = field(default_factory=list)
    start: Statement | None = None
    units: list[Statement] = field(default_factory=list)
    no_reading: list[float] = field(default_factory=list)


def read_preamble(heading: Heading) -> Preamble:
    preamble = Preamble()
    for row in heading.other_rows:
        place = f"line {row.line}"
        text = " ".join(row.filled)[:_LONGEST_LINE]
        if zone := _zone_text(row, is_below_the_header=row.line > heading.header_line):
            preamble.zones.append(Statement(place, zone))
        label, *rest = re.split(r"[:=]|\s+", text.lstrip("# "), maxsplit=1)
        is_the_row_of_units = row.cells == heading.units
        if rest and is_named(UNIT, label) and looks_like_a_unit(rest[0]) and not is_the_row_of_units:
            preamble.units.append(Statement(place, rest[0].strip()))
        preamble.no_reading += map(float, _NO_READING.findall(text))
    preamble.start = _start(heading.other_rows)
    return preamble


def _zone_text(row: SplitRow, *, is_below_the_header: bool) -> str | None:
    """The cell that speaks of a zone, with the next if it is only a label."""
    for place, cell in enumerate(row.filled):
        if label := ZONE.search(cell):
            is_only_a_label = not cell[label.end() :].strip(" :=")
            text = " ".join(row.filled[place : place + 1 + is_only_a_label])
            return text if text != cell or not is_only_a_label else None
    if re.search(r"\d:\d\d:\d\d|\d{4}.* \d\d?:\d\d", " ".join(row.filled)[:_LONGEST_LINE]):
        return None  # the zone behind a time, as of an export, need not be that of the data
    time_cell = row.cells[0] if is_below_the_header else ""
    cells = (
        cell for cell in row.filled if mentions_zone(cell, is_about_time=cell == time_cell or bool(_TIMES.search(cell)))
    )
    return next(cells, None)


def _start(rows: list[SplitRow]) -> Statement | None:
    """A time that is labelled as the start, or else as the date and time. The two may have a line each."""
    labelled = [
        (match[1], Statement(f"line {row.line}", re.sub("^'", "20", match[2])))  # '26-05-26 has the year first
        for row in rows
        if (match := _LABEL_AND_VALUE.fullmatch(" ".join(row.filled)[:_LONGEST_LINE]))
    ]
    for names_the_start in (_START.search, _DATE_OR_TIME.fullmatch):
        stated = [statement for label, statement in labelled if names_the_start(label.strip(":= "))]
        by_shape = {shape_of(statement.text): statement for statement in reversed(stated)}
        if "moment" in by_shape:
            return by_shape["moment"]
        dates = [statement for label, statement in labelled if _DATE_OR_TIME.match(label)]
        date = by_shape.get("date") or next((one for one in dates if shape_of(one.text) == "date"), None)
        if date and "clock" in by_shape:
            return Statement(date.place, f"{date.text} {by_shape['clock'].text}")
        if "date" in by_shape:
            return date
    return None
