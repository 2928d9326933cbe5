"""A laboratory's sheet of inputs by run: keys down and runs across, or rows of run, key, value and unit."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import quoted
from steadyrun.recordings.headers import UNIT, is_named
from steadyrun.recordings.numbers import is_reading
from steadyrun.recordings.settings import DecimalMark
from steadyrun.recordings.side_tables import Cells, SideTable, read_side_table, without_footnote
from steadyrun.recordings.stated_units import known_unit

_RUN = re.compile(r"(?:test\s*)?(?:run|r)?[\s_]*(?:no\.?|number|#)?\s*(\d{1,4})", re.IGNORECASE)
_RUN_HEADER = re.compile(r"(?:test\s*)?run[\s_]*(?:no\.?|number|#)?", re.IGNORECASE)
_KEY_HEADER = re.compile("key|input|name|parameter|property|quantity|component|constituent|analyte", re.IGNORECASE)
_VALUE_HEADER = re.compile("value|result", re.IGNORECASE)
_ASIDE_HEADER = re.compile(r"mean|average|uncertainty|method|remarks?|notes?|item|no\.?|#|date|sample.*", re.IGNORECASE)
_UNIT_IN_LABEL = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]+)[)\]]|,\s*([^,]+))")


@dataclass(frozen=True)
class SheetEntry:
    """One value as a plan would have it. `run` is None if the sheet names none; `place` is for messages."""

    run: int | None
    label: str
    value: str
    is_number: bool
    place: str


def read_run_inputs(path: Path, *, sheet: str | None = None, decimal: DecimalMark | None = None) -> list[SheetEntry]:
    return list(_entries(read_side_table(path, _find_header, sheet=sheet, encoding=None, decimal=decimal)))


def pasted_run_inputs(text: str) -> list[SheetEntry]:
    """Cells that were copied from a spreadsheet."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "the pasted sheet"
        path.write_text(text + "\n", encoding="utf-8", errors="replace")
        return read_run_inputs(path)


def _find_header(rows: list[Cells]) -> tuple[int, int]:
    """Bare numbers name runs only beside the heading of the keys: elsewhere they are a row of values."""
    for place, (_, cells) in enumerate(rows):
        has_keys = any(map(_KEY_HEADER.fullmatch, cells)) or bool(_RUN_HEADER.fullmatch(cells[0]))
        runs = [cell for cell in cells[1:] if _RUN.fullmatch(cell) and (has_keys or not cell.isdigit())]
        is_title = _RUN_HEADER.fullmatch(cells[0]) and len(runs) == 1
        if (runs and not is_title) or any(map(_VALUE_HEADER.fullmatch, cells[1:])):
            return place, 2
    return -1, 1


def _column(table: SideTable, header: re.Pattern[str]) -> int | None:
    return next((at for at, text in enumerate(table.headers) if header.fullmatch(text)), None)


def _entries(table: SideTable) -> Iterator[SheetEntry]:
    value_column = _column(table, _VALUE_HEADER)
    run_column = None if value_column is None else _column(table, _RUN_HEADER)
    key_column = _column(table, _KEY_HEADER)
    if key_column is None:
        key_column = 1 if run_column == 0 else 0
    unit_column = next((at for at, text in enumerate(table.headers) if is_named(UNIT, text)), None)
    runs: dict[int, int | None]
    if not any(table.headers):
        if len(table.headers) not in (2, 3):
            raise SteadyrunError(
                f'{table.name} needs a header: "key", "unit", "Run 1", "Run 2", or else "run", "key", "value", "unit"'
            )
        runs = {1: None}
        unit_column = 2 if len(table.headers) == 3 else None
    elif value_column is not None:
        runs = {value_column: None}
    else:
        runs = {at: int(found[1]) for at, text in enumerate(table.headers) if (found := _RUN.fullmatch(text))}
    _check_unused(table, {*runs, run_column, key_column, unit_column})
    for line, cells in table.rows:
        unit = "" if unit_column is None else cells[unit_column].strip("-–")
        for column, run in runs.items():
            if cells[column].strip("-–"):
                own_run = run if run_column is None else _run_number(table, line, cells[run_column])
                yield _entry(table, line, own_run, cells[key_column], cells[column], unit or table.units[column])


def _check_unused(table: SideTable, used: set[int | None]) -> None:
    for column, header in enumerate(table.headers):
        if column not in used and table.has_numbers(column) and not _ASIDE_HEADER.fullmatch(header):
            raise SteadyrunError(
                f"{table.name}: column {quoted(header) if header else column + 1} has numbers, but names no run; "
                'head it as in "Run 2", or delete it'
            )


def _run_number(table: SideTable, line: int, cell: str) -> int:
    if (found := _RUN.fullmatch(cell)) is None:
        raise SteadyrunError(f"{table.name}, line {line}: {quoted(cell)} is not the number of a run")
    return int(found[1])


def _entry(table: SideTable, line: int, run: int | None, label: str, cell: str, unit: str) -> SheetEntry:
    """A blank unit is not taken from the row above, which would make a pure number a percentage."""
    place = f"{table.name}, line {line}"
    units = [unit] if unit else []
    if (found := _UNIT_IN_LABEL.fullmatch(label)) and known_unit(found[2] or found[3]):
        label = found[1]
        units.append(found[2] or found[3])
    if not is_reading(without_footnote(cell)):
        return SheetEntry(run, label, cell, False, place)
    number, own_unit = table.cell_quantity(line, cell)
    units += [own_unit.name] if own_unit else []
    names = {known.name if (known := known_unit(text)) else text for text in units}
    if len(names) > 1:
        raise SteadyrunError(f"{place} gives {label} in {' and in '.join(sorted(names))}; keep one")
    return SheetEntry(run, label, " ".join([f"{number:.15g}", *names]), True, place)
