"""A table of the vendor's model runs from a file beside the plan."""

from dataclasses import dataclass, field
from typing import Any

from steadyrun.core.errors import SteadyrunError
from steadyrun.plan.attached_files import Attached, Folder
from steadyrun.recordings.headers import split_brackets
from steadyrun.recordings.side_tables import Cells, SideTable, above_the_numbers
from steadyrun.recordings.stated_units import is_convertible, units_clash

_LABELS = ("", "run", "case", "balance", "no", "no.", "number", "#")


@dataclass(frozen=True, kw_only=True)
class ModelFile(Attached):
    """A reference to model runs in a file, one to a row.

    `headers` gives the vendor's header for each of the method's names. Without it, the headers are those names.
    """

    headers: dict[str, str] = field(default_factory=dict)


def read_model(reference: ModelFile, files: Folder) -> dict[str, Any]:
    sheet = files.sheet(reference, above_the_numbers)
    columns = [(name, sheet.column(header)) for name, header in reference.headers.items()] or _by_own_name(sheet)
    rows = [row for row in sheet.rows if not sheet.is_remark(row, [column for _, column in columns])]
    return {"columns": [_column(sheet, rows, name, column) for name, column in columns]}


def _by_own_name(sheet: SideTable) -> list[tuple[str, int]]:
    names = [split_brackets(header)[0].strip() for header in sheet.headers]
    return [
        (name, column) for column, name in enumerate(names) if name.lower() not in _LABELS and sheet.has_numbers(column)
    ]


def _column(sheet: SideTable, rows: list[Cells], name: str, column: int) -> dict[str, Any]:
    quantities = [sheet.quantity(row, column) for row in rows]
    units = [unit for _, unit in quantities if unit and is_convertible(unit)]
    if not units:
        raise SteadyrunError(f'{sheet.name} gives no unit for {name}; put it in the header, as in "{name} (kg/s)"')
    if any(units_clash(unit, units[0]) for unit in units):
        raise SteadyrunError(f"{sheet.name} has {name} in several units; give it in one")
    return {"name": name, "unit": units[0].name, "values": [value for value, _ in quantities]}
