"""Vendors' curves from files beside the plan."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, Literal

from steadyrun.core.errors import Fault, SteadyrunError
from steadyrun.core.units import Unit, unit_or_label
from steadyrun.plan.attached_files import Attached, Folder
from steadyrun.recordings.headers import word
from steadyrun.recordings.numbers import is_number, is_reading
from steadyrun.recordings.side_tables import Cells, SideTable, above_the_numbers
from steadyrun.recordings.stated_units import is_convertible, unit_in_header, units_clash, units_mentioned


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


def read_curve(reference: CurveFile, files: Folder) -> dict[str, Any]:
    """A curve from two columns, or a family from three columns or a grid. Axes come out rising."""
    if reference.across:
        sheet = files.sheet(reference, _top_of_the_grid)
        family = _grid(reference, sheet)
        _doubt(files, sheet, _title_doubts(sheet, [unit_or_label(family[f"{axis}_unit"]) for axis in "xyz"]))
        return family
    sheet = files.sheet(reference, above_the_numbers)
    named = {"x": reference.x, "y": reference.y}
    if reference.z is not None or reference.z_unit is not None:
        named["z"] = reference.z
    filled = [column for column in range(len(sheet.headers)) if sheet.has_numbers(column)]
    has_names = all(header and not is_reading(header) for header in sheet.headers[:3])  # a grid's top row has none
    by_letter = {word(header): column for column, header in enumerate(sheet.headers)}
    if all(name is not None or axis in by_letter for axis, name in named.items()):
        columns = [by_letter[axis] if name is None else sheet.column(name) for axis, name in named.items()]
    elif not any(named.values()) and len(filled) == len(named) and (len(named) == 2 or has_names):
        columns = filled
    else:
        raise SteadyrunError(
            f'{sheet.name} has {len(filled)} columns. Name those of {" and ".join(named)}, as in x = "Load"; or, '
            'for a grid of z values, say which axis runs along its top with across = "x" or "y"'
        )
    rows = [row for row in sheet.rows if row[1][columns[-1]].strip("-–") and not sheet.is_remark(row, columns)]
    axes = [[sheet.quantity(row, column) for row in rows] for column in columns]
    units = {f"{axis}_unit": _unit(reference, sheet, axis, own) for axis, own in zip(named, axes, strict=True)}
    points = sorted(zip(*([value for value, _ in own] for own in axes), strict=True))
    _doubt(files, sheet, _header_doubts(sheet, columns, list(units.values())))
    if len(named) == 3:
        return units | _family(sheet, points)
    _doubt(files, sheet, _section_doubts(sheet, columns, rows))
    return units | {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _doubt(files: Folder, sheet: SideTable, messages: Iterable[str]) -> None:
    files.doubts.extend(Fault("inputs", f"{sheet.name}: {message}") for message in messages)


def _title_doubts(sheet: SideTable, axes: list[Unit]) -> Iterator[str]:
    """A grid has its units in its corner or its title, where they cannot be tied to an axis."""
    for stated in units_mentioned(" ".join(cell for _, cells in sheet.title for cell in cells)):
        alike = [unit for unit in axes if unit.dimension == stated.dimension]
        if alike and all(units_clash(stated, unit) for unit in alike):
            yield f"its heading speaks of {stated.name}, but the numbers were taken as {alike[0].name}; check the units"


def _header_doubts(sheet: SideTable, columns: list[int], units: list[str]) -> Iterator[str]:
    for column, unit in zip(columns, units, strict=True):
        stated = unit_in_header(sheet.headers[column])
        if stated and stated.unit is None and stated.text != unit:
            yield f'the unit "{stated.text}" is not known, and was taken as "{unit}"; if that is right, head it so'


def _section_doubts(sheet: SideTable, columns: list[int], points: list[Cells]) -> Iterator[str]:
    """Sections over the same range of x are different curves, such as fired and unfired."""
    lines = {line for line, _ in points}
    spans = []
    for _, rows in groupby(sheet.rows, lambda row: sheet.is_remark(row, columns)):
        if xs := [sheet.quantity(row, columns[0])[0] for row in rows if row[0] in lines]:
            spans.append((min(xs), max(xs)))
    if any(after[0] < before[1] for before, after in pairwise(sorted(spans))):
        yield "its sections cover the same x, and were merged into one curve; keep the one that applies"


def _unit(reference: CurveFile, sheet: SideTable, axis: str, quantities: Sequence[tuple[float, Unit | None]]) -> str:
    in_plan: str | None = getattr(reference, f"{axis}_unit")
    in_file = list(dict.fromkeys(unit for _, unit in quantities if unit and is_convertible(unit)))
    if any(units_clash(unit, in_file[0]) for unit in in_file):
        raise SteadyrunError(f"{sheet.name} has {axis} in several units; give it in one")
    stated = in_file[0] if in_file else None
    if in_plan is None:
        if stated is None:
            raise SteadyrunError(f'{sheet.name} gives no unit for {axis}; add {axis}_unit, or {axis}_unit = ""')
        return stated.name
    if stated and (not in_plan or units_clash(stated, unit_or_label(in_plan))):
        raise SteadyrunError(f'{sheet.name} has {axis} in "{stated.name}", but {axis}_unit is "{in_plan}"; correct one')
    return in_plan


def _top_of_the_grid(rows: list[Cells]) -> tuple[int, int]:
    places = (at for at, (_, cells) in enumerate(rows) if sum(map(is_reading, cells)) >= 2)
    place = next(places, None)
    return (0, 0) if place is None else (place, 1)


def _grid(reference: CurveFile, sheet: SideTable) -> dict[str, Any]:
    top_axis, side_axis = ("x", "y") if reference.across == "x" else ("y", "x")
    side = next((column for column in range(len(sheet.headers)) if sheet.has_numbers(column)), 0)
    columns = [column for column, header in enumerate(sheet.headers) if column > side and header]
    if is_number(sheet.headers[side]) or not columns:
        raise SteadyrunError(f"{sheet.name}: the grid's top row must hold {top_axis}, after a corner with no number")
    rows = [row for row in sheet.rows if not sheet.is_remark(row, [side, *columns])]
    axes = {
        top_axis: [sheet.cell_quantity(sheet.header_line, sheet.headers[column]) for column in columns],
        side_axis: [sheet.cell_quantity(line, cells[side]) for line, cells in rows],
        "z": [],
    }
    points = []
    for (line, cells), (beside, _) in zip(rows, axes[side_axis], strict=True):
        for column, (above, _) in zip(columns, axes[top_axis], strict=True):
            at = {top_axis: above, side_axis: beside}
            z = sheet.cell_quantity(line, cells[column]) if cells[column].strip("-–") else (math.nan, None)
            axes["z"].append(z)
            points.append((at["x"], at["y"], z[0]))
    units = {f"{axis}_unit": _unit(reference, sheet, axis, axes[axis]) for axis in "xyz"}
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
