"""The calculation sheet as it is printed: for each line its equation, the values put in, and the result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from steadyrun.core.units import System
from steadyrun.methods.lines import Figure, Form, Line, sheet_lines
from steadyrun.methods.recording import Part
from steadyrun.report.tables import in_groups, number
from steadyrun.report.worked_runs import WorkedRun

_MOST_RUNS = 6
_DIGITS = 7
_BY_POINT = "by point"
_PARTS: dict[Part, str] = {
    "inputs": "Inputs",
    "constants": "Constants",
    "tested": "As tested",
    "corrected": "Corrections and final results",
}


@dataclass(frozen=True)
class ValueRow:
    """A quantity with a cell for each run. A value that is the same in all has one cell."""

    symbol: str
    title: str
    unit: str
    cells: Sequence[str]


@dataclass(frozen=True)
class PrintedLine:
    """`equations` each come with where they hold, unless that is everywhere. `lists` are a grid's points, by run."""

    line: Line
    result: ValueRow
    equations: Sequence[tuple[str, str]]
    operands: Sequence[ValueRow]
    lists: Sequence[tuple[str, Sequence[tuple[int, str]]]]


@dataclass(frozen=True)
class PrintedSheet:
    """The lines of some runs, under the headings of the sheet's parts."""

    runs: Sequence[str]
    parts: Mapping[str, Sequence[PrintedLine]]


def _cell(figure: Figure) -> str:
    return _BY_POINT if isinstance(figure, Mapping) else number(figure, _DIGITS)


def _row(line: Line, *, joined: bool) -> ValueRow:
    cells = [_cell(figure) for figure in line.values]
    return ValueRow(line.symbol, line.title, line.unit, cells[:1] if joined and len(set(cells)) == 1 else cells)


def _where(form: Form, line: Line, runs: Sequence[str]) -> str:
    places = []
    for run, points, figure in zip(runs, form.points, line.values, strict=True):
        if isinstance(figure, Mapping) and 0 < len(points) < len(figure):
            places.append(f"{run} at points {', '.join(map(str, sorted(points)))}")
        elif points:
            places.append(run)
    return "; ".join(places) if len(line.forms) > 1 else ""


def _lists(line: Line, runs: Sequence[str]) -> Iterator[tuple[str, Sequence[tuple[int, str]]]]:
    by_run = {
        run: [(point, number(value, _DIGITS)) for point, value in figure.items()]
        for run, figure in zip(runs, line.values, strict=True)
        if isinstance(figure, Mapping)
    }
    listed = list(by_run.values())
    if len(listed) == len(runs) and all(one == listed[0] for one in listed):
        yield "", listed[0]
    else:
        yield from by_run.items()


def _printed(lines: Sequence[Line], runs: Sequence[str]) -> PrintedSheet:
    by_symbol = {line.symbol: line for line in lines}
    parts: dict[str, list[PrintedLine]] = {}
    for line in lines:
        used = dict.fromkeys(symbol for form in line.forms for symbol in form.operands)
        printed = PrintedLine(
            line=line,
            result=_row(line, joined=line.part in ("inputs", "constants")),
            equations=[(form.equation, _where(form, line, runs)) for form in line.forms],
            operands=[_row(by_symbol[symbol], joined=True) for symbol in used],
            lists=list(_lists(line, runs)),
        )
        parts.setdefault(_PARTS[line.part], []).append(printed)
    return PrintedSheet(runs, parts)


def lines_of(runs: Sequence[WorkedRun], system: System) -> list[Line]:
    """The sheet as plain data, with a value for each of the runs in each line."""
    return sheet_lines([run.recording for run in runs], system)


def printed_sheets(runs: Sequence[WorkedRun], system: System) -> list[PrintedSheet]:
    """One for as many runs as fit side by side."""
    return [_printed(lines_of(some, system), [run.heading for run in some]) for some in in_groups(runs, _MOST_RUNS)]
