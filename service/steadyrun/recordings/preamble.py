"""What a line of free text says of a table: its zone, its start, its unit and its codes for no reading."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from steadyrun.recordings.headers import UNIT, ZONE, simplified
from steadyrun.recordings.stamps import shape_of
from steadyrun.recordings.stated_units import StatedUnit, looks_like_a_unit
from steadyrun.recordings.zone_names import mentions_zone

_LONGEST_LINE = 500
_MOST_CELLS_OF_A_LIST = 30
_DAY_OR_MONTH = "Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_LABEL_AND_VALUE = re.compile(rf"#*+\s*+(\D+?)[:=\s]++('?\d.*|(?:{_DAY_OR_MONTH})[a-z]*,? .*\d.*)")
_TIMES = re.compile(r"\b(time|zeit|heure|hora)", re.IGNORECASE)
_START = re.compile(r"start|trigger|begin|anfang|début|in[ií]cio|inizio|начал|开始|開始", re.IGNORECASE)
_DATE_OR_TIME = re.compile(r"(acquisition |test )?(date|time|date\W*time|datum|zeit|uhrzeit)", re.IGNORECASE)
_NO_READING = re.compile(
    r"(?:over(?: ?range|flow|load)?|under ?range|burn ?out|missing|invalid|no[ _]?data|error|fehl(?:er)?|überlauf)"
    r"(?:[ _]?(?:value|code|data|wert))*[\s:=]+((?:\+?\d{3,}|-\d{2,})(?:\.\d+)?)(?!\S)",
    re.IGNORECASE,
)
# In a line whose cells are joined by tabs: "Units: °F", "Pressure unit = bar", "All values are in kPa".
_UNIT_STATEMENT = re.compile(
    rf"(?:(?P<bare>(?:^|\t)[#\s]*(?:{UNIT.pattern}))|\w ?(?:units?|einheit)"
    r"|\b(?:values|readings|data|temperatures|pressures|werte|angaben)(?: \w+){0,2} in)"
    r"[\s:=]+(?P<unit>[^\t,;]+?)\.?(?=[\t,;]|$)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Statement:
    """Something that a file says. `place` is for messages, as in "line 3"."""

    place: str
    text: str
    stands_in: Literal["preamble", "header", "column"] = "preamble"


def codes_in_line(cells: Sequence[str]) -> list[float]:
    """The numbers that a line announces for no reading, as in "Overrange value: 9999"."""
    return [float(code) for code in _NO_READING.findall(_as_text(cells))]


def _as_text(cells: Sequence[str]) -> str:
    return " ".join(cells)[:_LONGEST_LINE]


def units_in_line(cells: Sequence[str]) -> Iterator[StatedUnit]:
    """The units that a title or a footnote states. Unless labelled just "Unit", they speak of their own kind only."""
    for match in _UNIT_STATEMENT.finditer("\t".join(filter(None, cells))[:_LONGEST_LINE]):
        if looks_like_a_unit(match["unit"]):
            stated = StatedUnit.of(match["unit"])
            is_a_name = stated.may_be_a_word and stated.text not in ("C", "F", "K")  # as of the plant's unit A
            yield replace(stated, may_be_a_word=is_a_name or not match["bare"])


def listed_unit(cells: Sequence[str]) -> dict[str, StatedUnit]:
    """The one unit in a line of a list of channels, by each simplified cell that may be the channel's name."""
    parts = [part.strip() for cell in cells[:_MOST_CELLS_OF_A_LIST] for part in re.split("[:=]", cell, maxsplit=1)]
    units = [stated for stated in map(StatedUnit.of, parts) if stated.unit and not stated.may_be_a_word]
    return dict.fromkeys(map(simplified, parts), units[0]) if len(units) == 1 else {}


def zone_in_line(cells: Sequence[str], time_cell: str) -> str | None:
    """The cell that speaks of a zone, with the next if it is only a label. `time_cell` stands over the times."""
    for place, cell in enumerate(cells):
        if label := ZONE.search(cell):
            is_only_a_label = not cell[label.end() :].strip(" :=")
            text = " ".join(cells[place : place + 1 + is_only_a_label])
            return text if text != cell or not is_only_a_label else None
    if re.search(r"\d:\d\d:\d\d|\d{4}.* \d\d?:\d\d", _as_text(cells)):
        return None  # the zone behind a time, as of an export, need not be that of the data
    for cell in cells:
        if mentions_zone(cell, is_about_time=cell == time_cell or bool(_TIMES.search(cell))):
            return cell
    return None


def start_in_lines(lines: Sequence[tuple[int, Sequence[str]]]) -> Statement | None:
    """A time that is labelled as the start, or else as the date and time. The two may have a line each."""
    labelled = [
        (match[1], Statement(f"line {line}", re.sub("^'", "20", match[2])))  # '26-05-26 has the year first
        for line, cells in lines
        if (match := _LABEL_AND_VALUE.fullmatch(_as_text(cells)))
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
