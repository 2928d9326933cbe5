"""Calibration tables from certificates beside the plan."""

import re
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from statistics import fmean

from steadyrun.core.errors import Fault, SteadyrunError
from steadyrun.core.units import Unit, unit_or_label
from steadyrun.plan.attached_files import Attached, Folder
from steadyrun.recordings.account import listed, quoted
from steadyrun.recordings.headers import is_named, simplified, words
from steadyrun.recordings.preamble import units_in_line
from steadyrun.recordings.side_tables import Cells, SideTable, above_the_numbers
from steadyrun.recordings.stated_units import can_convert, conversion, is_convertible, units_clash, units_mentioned

_INDICATED = re.compile(r"indicat(ed|ion)|readings?|uut|dut|displayed|anzeige|prüfling|istwert")
_ACTUAL = re.compile(r"actual|ref(erence)?|standard|true|applied|referenz|sollwert")
_DIRECTION = re.compile(r"up(scale)?|down(scale)?|rising|falling|(in|de)creasing|(a|de)scending|auf(wärts)?|ab(wärts)?")
_FILLER = re.compile(r"value|readings?|temp(erature)?|pressure|instrument|gauge|run")
_CHANNEL = re.compile(r"(channel|tag)(name|no|number)?|name")
_ADJUSTMENT = re.compile(r"as[ -]?(found|left)|(before|after) adjust", re.IGNORECASE)
_SURROUNDINGS = re.compile(r"ambient|room|\blab|baromet|environment|condition|umgebung|raum", re.IGNORECASE)
# Our choices, as shares of the table's span: a reference is set far closer to its point than the next point lies,
# and a working instrument's hysteresis is a few tenths of a per cent.
_SAME_POINT = 0.005
_MOST_HYSTERESIS = 0.02

Point = tuple[float, float]
"""The actual value, and the indicated one."""


@dataclass(frozen=True, kw_only=True)
class CalibrationFile(Attached):
    """A reference to a calibration table in a file.

    `indicated` and `actual` name columns whose headers do not say what they are.
    """

    indicated: str | None = None
    actual: str | None = None
    systematic: str | float | None = None


def _columns_for(role: re.Pattern[str], headers: list[str]) -> list[int]:
    """One column, or those of an up and a down run: "Reading", "UUT value (bar)", "Reading up"."""
    found = {}
    for column, header in enumerate(headers):
        parts = [part for part in words(re.sub(r"[(\[].*", "", header)) if not _DIRECTION.fullmatch(part)]
        if any(map(role.fullmatch, parts)) and all(role.fullmatch(part) or _FILLER.fullmatch(part) for part in parts):
            found[column] = any(map(_DIRECTION.fullmatch, words(header)))
    without_direction = [column for column, has_direction in found.items() if not has_direction]
    if without_direction:
        return without_direction if len(without_direction) == 1 else []
    return list(found)


def _is_a_direction(header: str) -> bool:
    return is_named(_DIRECTION, header)


def _roles(headers: list[str]) -> tuple[list[int], list[int]]:
    """The instrument's columns and the reference's. Those headed only "Up" and "Down" are the one that is missing."""
    indicated = _columns_for(_INDICATED, headers)
    actual = _columns_for(_ACTUAL, headers)
    runs = [column for column, header in enumerate(headers) if _is_a_direction(header)]
    if len(runs) != 2 or not (indicated or actual):
        return indicated, actual
    return indicated or runs, actual or runs


def _with_directions(sheet: SideTable) -> SideTable:
    """A header may span two columns, with "Up" and "Down" in the row below it."""
    below = sheet.rows[0][1]
    if sum(map(_is_a_direction, below)) < 2:
        return sheet
    headers = list(sheet.headers)
    spanning = ""
    for column, header in enumerate(sheet.headers):
        spanning = header or spanning
        if _is_a_direction(below[column]):
            headers[column] = f"{below[column]} {spanning}"
    return replace(sheet, headers=headers, rows=sheet.rows[1:])


def _header(rows: list[Cells]) -> tuple[int, int]:
    for place, (_, cells) in enumerate(rows):
        if all(_roles(cells)):
            return place, 2
    return above_the_numbers(rows)


def read_calibration(reference: CalibrationFile, channel: str, unit: str, files: Folder) -> dict[str, list[float]]:
    """In the channel's unit. A file with a column of channels holds many tables."""
    sheet = files.sheet(reference, _header)
    if not reference.indicated and not reference.actual:
        sheet = _with_directions(sheet)
    indicated, actual = _roles(sheet.headers)
    indicated = [sheet.column(reference.indicated)] if reference.indicated else indicated
    actual = [sheet.column(reference.actual)] if reference.actual else actual
    if not indicated or not actual or set(indicated) & set(actual):
        raise SteadyrunError(
            f"{sheet.name}: cannot tell the instrument's column from the reference's among "
            f'{listed(map(quoted, sheet.headers))}; name them, as in {{ file = "...", indicated = "A", actual = "B" }}'
        )
    remarks = [cells for _, cells in sheet.title]
    remarks += [row[1] for row in sheet.rows if sheet.is_remark(row, indicated + actual)]
    scale = _Scale(sheet, remarks, channel, unit, files.doubts)

    def mean_of(row: Cells, columns: list[int]) -> float:
        filled = [column for column in columns if row[1][column].strip("-–")] or columns  # the top has no down reading
        return fmean(scale.value(row, column) for column in filled)

    rows = _rows_of(sheet, channel)
    points = [
        (mean_of(row, actual), mean_of(row, indicated)) for row in rows if not sheet.is_remark(row, indicated + actual)
    ]
    averaged = _averaged(sheet, points)
    stages = {found[0].lower() for _, cells in rows for cell in cells if (found := _ADJUSTMENT.search(cell))}
    if len(stages) > 1 and len(averaged) < len(points):
        raise SteadyrunError(f"{sheet.name} has runs from before and after an adjustment; keep the one that applies")
    return {"indicated": [value for _, value in averaged], "actual": [value for value, _ in averaged]}


def _rows_of(sheet: SideTable, channel: str) -> list[Cells]:
    """A blank name continues the one above, as under a merged cell."""
    columns = [column for column, header in enumerate(sheet.headers) if is_named(_CHANNEL, header)]
    if len(columns) != 1:
        return sheet.rows
    rows = []
    name = ""
    wanted = simplified(channel)
    for line, cells in sheet.rows:
        name = cells[columns[0]] or name
        if name == channel or (len(name) < 2 * len(channel) + 2 and simplified(name) == wanted):
            rows.append((line, cells))
    if not rows:
        raise SteadyrunError(
            f"{sheet.name} has no rows for {quoted(channel)} under {quoted(sheet.headers[columns[0]])}"
        )
    return rows


class _Scale:
    """A certificate's numbers in the channel's unit. `remarks` are its title, its header and its footnotes."""

    def __init__(
        self, sheet: SideTable, remarks: list[list[str]], channel: str, unit: str, doubts: list[Fault]
    ) -> None:
        self._sheet = sheet
        self._channel = channel
        self._unit = unit
        self._planned = unit_or_label(unit)
        self._doubts = doubts
        of_the_table = [cells for cells in remarks if not _SURROUNDINGS.search(" ".join(cells))]
        stated = (one.unit for cells in of_the_table for one in units_in_line(cells))
        self._stated = next(filter(self._is_of_its_kind, stated), None)
        mentioned = units_mentioned(" ".join(chain(*of_the_table, sheet.units)))
        others = (one for one in mentioned if units_clash(one, self._planned))
        self._rival = next(filter(self._is_of_its_kind, others), None)

    def _is_of_its_kind(self, unit: Unit | None) -> bool:
        return unit is not None and unit.dimension == self._planned.dimension

    def value(self, row: Cells, column: int) -> float:
        value, stated = self._sheet.quantity(row, column)
        stated = stated or self._stated
        header = f"{self._sheet.name}: {quoted(self._sheet.headers[column])}"
        planned = self._planned
        if stated is None and self._rival:
            self._doubt(f"{header} has no unit, and the file also speaks of {self._rival.name}; add one to the header")
        if stated is None or stated == planned or (is_convertible(stated) and not units_clash(stated, planned)):
            return value
        if is_convertible(stated) and can_convert(stated, planned):
            factor, offset = conversion(stated, planned)
            return value * factor + offset
        message = (
            f'{header} is in {quoted(stated.name)}, but the channel is in "{self._unit}"; give the table in the '
            "channel's unit"
        )
        if stated == self._sheet.heading_unit(column):
            raise SteadyrunError(message)
        self._doubt(message)
        return value

    def _doubt(self, message: str) -> None:
        doubt = Fault(f"channels.{self._channel}.calibration", f"{message}. Its numbers were taken as {self._unit}")
        if doubt not in self._doubts:
            self._doubts.append(doubt)


def _averaged(sheet: SideTable, points: list[Point]) -> list[Point]:
    """A table that turns back has an up and a down run. A point that both have is their mean."""
    steps = [after[0] - before[0] for before, after in pairwise(points)]
    if all(step > 0 for step in steps) or all(step < 0 for step in steps):
        return points
    ordered = sorted(points)
    span = ordered[-1][0] - ordered[0][0]
    groups = [[ordered[0]]]
    for point in ordered[1:]:
        if point[0] - groups[-1][0][0] > _SAME_POINT * span:
            groups.append([])
        groups[-1].append(point)
    for group in groups:
        errors = [indicated - actual for actual, indicated in group]
        if max(errors) - min(errors) > _MOST_HYSTERESIS * span:
            raise SteadyrunError(
                f"{sheet.name}: the readings at {group[0][0]:g} differ by more than {_MOST_HYSTERESIS:.0%} of the "
                "span; look for a slip"
            )
    return [(fmean(actual for actual, _ in group), fmean(indicated for _, indicated in group)) for group in groups]
