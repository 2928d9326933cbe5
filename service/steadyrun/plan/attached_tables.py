"""Calibration tables and vendors' curves from files beside the plan."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.units import unit_or_label
from steadyrun.plan.attached_files import Attached, Folder
from steadyrun.recordings.account import listed, quoted
from steadyrun.recordings.headers import known_unit, simplified, units_clash, word
from steadyrun.recordings.numbers import is_number
from steadyrun.recordings.side_tables import Cells, SideTable, above_the_numbers

_INDICATED = re.compile(r"(indicated|indication|reading|uut|dut)(value|reading|temperature|pressure)?")
_ACTUAL = re.compile(r"(actual|reference|standard|true|applied)(value|reading|temperature|pressure)?")
_CHANNEL = re.compile(r"(channel|tag)(name)?|name")
_NUMBER_AND_UNIT = re.compile(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.*)")


@dataclass(frozen=True, kw_only=True)
class CalibrationFile(Attached):
    """A reference to a calibration table in a file.

    `indicated` and `actual` name columns whose headers do not say what they are.
    """

    indicated: str | None = None
    actual: str | None = None
    systematic: str | float | None = None


@dataclass(frozen=True, kw_only=True)
class CurveFile(Attached):
    """A reference to a curve in a file.

    `x`, `y` and `z` name columns. `across` is the axis along the top of a grid of z values.
    """

    x: str | None = None
    y: str | None = None
    z: str | None = None
    x_unit: str | None = None
    y_unit: str | None = None
    z_unit: str | None = None
    across: Literal["x", "y"] | None = None


def _by_header(sheet: SideTable, named: str | None, pattern: re.Pattern[str]) -> int | None:
    if named is not None:
        return sheet.column(named)
    found = [column for column, header in enumerate(sheet.headers) if pattern.fullmatch(word(header))]
    return found[0] if len(found) == 1 else None


def _calibration_header(rows: list[Cells]) -> tuple[int, int]:
    for place, (_, cells) in enumerate(rows):
        if all(any(pattern.fullmatch(word(cell)) for cell in cells) for pattern in (_INDICATED, _ACTUAL)):
            return place, 2
    return above_the_numbers(rows)


def read_calibration(reference: CalibrationFile, channel: str, unit: str, files: Folder) -> dict[str, list[float]]:
    """In the channel's unit. A file with a column of channels holds many tables."""
    sheet = files.sheet(reference, _calibration_header)
    indicated = _by_header(sheet, reference.indicated, _INDICATED)
    actual = _by_header(sheet, reference.actual, _ACTUAL)
    if indicated is None or actual is None or indicated == actual:
        raise SteadyrunError(
            f"{sheet.name}: cannot tell the instrument's column from the reference's among "
            f'{listed(map(quoted, sheet.headers))}; name them, as in {{ file = "...", indicated = "A", actual = "B" }}'
        )
    rows = sheet.rows
    if (names := _by_header(sheet, None, _CHANNEL)) is not None:
        rows = _rows_of(sheet, names, channel)
    return {
        key: _in_unit(sheet, column, [sheet.number(line, cells[column]) for line, cells in rows], unit)
        for key, column in (("indicated", indicated), ("actual", actual))
    }


def _rows_of(sheet: SideTable, names: int, channel: str) -> list[Cells]:
    """A blank name continues the one above, as under a merged cell."""
    rows = []
    name = ""
    wanted = simplified(channel)
    for line, cells in sheet.rows:
        name = cells[names] or name
        if name == channel or (len(name) < 2 * len(channel) + 2 and simplified(name) == wanted):
            rows.append((line, cells))
    if not rows:
        raise SteadyrunError(f"{sheet.name} has no rows for {quoted(channel)} under {quoted(sheet.headers[names])}")
    return rows


def _in_unit(sheet: SideTable, column: int, values: list[float], unit: str) -> list[float]:
    stated = known_unit(sheet.unit_text(column))
    planned = unit_or_label(unit)
    if stated is None or not units_clash(stated, planned):
        return values
    if stated.dimension != planned.dimension or {stated.datum, planned.datum} == {"absolute", "gauge"}:
        raise SteadyrunError(
            f'{sheet.name}: {quoted(sheet.headers[column])} is in "{stated.name}", but the channel is in '
            f'"{unit}"; give the table in the channel\'s unit'
        )
    return [planned.from_si(stated.to_si(value)) for value in values]


def read_curve(reference: CurveFile, files: Folder) -> dict[str, Any]:
    """A curve from two columns, or a family from three columns or a grid. Axes come out rising."""
    if reference.across:
        return _grid(reference, files.sheet(reference, _top_of_the_grid))
    sheet = files.sheet(reference, above_the_numbers)
    named = {"x": reference.x, "y": reference.y}
    if reference.z is not None or reference.z_unit is not None:
        named["z"] = reference.z
    filled = [column for column in range(len(sheet.headers)) if any(cells[column] for _, cells in sheet.rows)]
    by_letter = {word(header): column for column, header in enumerate(sheet.headers)}
    if all(name is not None or axis in by_letter for axis, name in named.items()):
        columns = [by_letter[axis] if name is None else sheet.column(name) for axis, name in named.items()]
    elif not any(named.values()) and len(filled) == len(named) and (len(named) == 2 or all(sheet.headers[:3])):
        columns = filled
    else:
        raise SteadyrunError(
            f'{sheet.name} has {len(filled)} columns. Name those of {" and ".join(named)}, as in x = "Load"; or, '
            'for a grid of z values, say which axis runs along its top with across = "x" or "y"'
        )
    units = {
        f"{axis}_unit": _unit(sheet, axis, sheet.unit_text(column), getattr(reference, f"{axis}_unit"))
        for axis, column in zip(named, columns, strict=True)
    }
    points = sorted(
        tuple(sheet.number(line, cells[column]) for column in columns)
        for line, cells in sheet.rows
        if cells[columns[-1]]
    )
    if len(named) == 3:
        return units | _family(sheet, points)
    return units | {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _unit(sheet: SideTable, axis: str, in_file: str, in_plan: str | None) -> str:
    stated = known_unit(in_file)
    if in_plan is None:
        if stated is None:
            raise SteadyrunError(f'{sheet.name} gives no unit for {axis}; add {axis}_unit, or {axis}_unit = ""')
        return stated.name
    if stated and (not in_plan or units_clash(stated, unit_or_label(in_plan))):
        raise SteadyrunError(f'{sheet.name} has {axis} in "{stated.name}", but {axis}_unit is "{in_plan}"; correct one')
    return in_plan


def _split(cell: str) -> tuple[str, str]:
    """A cell such as "80 %" as its number and its unit."""
    match = _NUMBER_AND_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and known_unit(match[2]) else (cell, "")


def _top_of_the_grid(rows: list[Cells]) -> tuple[int, int]:
    places = (at for at, (_, cells) in enumerate(rows) if sum(is_number(_split(cell)[0]) for cell in cells) >= 2)
    place = next(places, None)
    return (0, 0) if place is None else (place, 1)


def _grid(reference: CurveFile, sheet: SideTable) -> dict[str, Any]:
    top_axis, side_axis = ("x", "y") if reference.across == "x" else ("y", "x")
    side = next(column for column in range(len(sheet.headers)) if any(cells[column] for _, cells in sheet.rows))
    top = {column: _split(header) for column, header in enumerate(sheet.headers) if column > side and header}
    if is_number(sheet.headers[side]) or not top:
        raise SteadyrunError(f"{sheet.name}: the grid's top row must hold {top_axis}, after a corner with no number")
    in_file = {top_axis: next(iter(top.values()))[1], side_axis: _split(sheet.rows[0][1][side])[1], "z": ""}
    units = {f"{axis}_unit": _unit(sheet, axis, in_file[axis], getattr(reference, f"{axis}_unit")) for axis in "xyz"}
    points = []
    for line, cells in sheet.rows:
        for column, (number, _) in top.items():
            at = {top_axis: sheet.number(sheet.header_line, number)}
            at[side_axis] = sheet.number(line, _split(cells[side])[0])
            z = sheet.number(line, cells[column]) if cells[column].strip("-–") else math.nan
            points.append((at["x"], at["y"], z))
    return units | _family(sheet, points)


def _family(sheet: SideTable, points: Sequence[tuple[float, ...]]) -> dict[str, Any]:
    cells = {(x, y): z for x, y, z in points}
    if len(cells) < len(points):
        raise SteadyrunError(f"{sheet.name} has two values for the same x and y; keep one")
    xs = sorted({x for x, _ in cells})
    ys = sorted({y for _, y in cells})
    if len(xs) * len(ys) > 4 * len(cells):
        raise SteadyrunError(f"{sheet.name}: the curves share too few values of x; read each at the same ones")
    return {"x": xs, "y": ys, "z": [[cells.get((x, y), math.nan) for x in xs] for y in ys]}
