"""The calculation sheet as plain data: numbered lines in the units of display, with runs side by side."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from steadyrun.core.units import Kind, System, kinds
from steadyrun.methods.equations import Equation, EquationWriter
from steadyrun.methods.recording import PARTS, Entry, Part, Recording, Step

Figure = float | Mapping[int, float] | None
"""A line's value in one run: a number, a grid's by the number of each point, or None if the run has no such line."""

_LETTERS = {
    "temperature": "T",
    "temperature difference": "ΔT",
    "pressure": "p",
    "pressure difference": "Δp",
    "mass flow": "W",
    "volume flow": "V",
    "power": "Q",
    "energy per mass": "h",
    "specific heat": "c",
    "entropy": "s",
    "density": "ρ",
    "speed": "v",
    "length": "L",
    "area": "A",
    "volume": "V",
    "duration": "t",
    "mass ratio": "m",
    "molar mass": "M",
    "molar flow": "n",
    "amount per mass": "n",
    "viscosity": "μ",
    "current": "I",
    "voltage": "U",
    "resistance": "R",
}
"""By the name of a kind; any other is x. A symbol is its letter and its line's number."""


@dataclass(frozen=True)
class Form:
    """One equation of a line, with the symbols that it uses. Only where runs or points differ has a line several.

    `points` has, for each run, those of the line's points that it holds for: 0 for a single number.
    """

    equation: str
    operands: tuple[str, ...]
    points: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Line:
    """One quantity of the sheet. Its equation is true of the `values` of earlier lines, each in its own unit.

    `result` is the dotted name, if it is a result, and `in_words` then says what its equation amounts to.
    An input, a constant and a trial value have no `forms`. A line that proves a trial value `equals` another.
    """

    number: int
    symbol: str
    part: Part
    title: str
    source: str
    unit: str
    values: tuple[Figure, ...]
    forms: tuple[Form, ...]
    result: str = ""
    in_words: str = ""
    is_trial: bool = False
    equals: str = ""


_Row = dict[int, Entry]
"""One line's entry in each run that has it, by the run's place."""


def _title(entry: Entry) -> str:
    point = entry.steps[0].point
    is_derived = point is not None and entry.part != "inputs"
    return f"{entry.label.title}, by point of {point.table}" if point and is_derived else entry.label.title


def _key(entry: Entry) -> Hashable:
    first = entry.steps[0]
    return _title(entry), entry.label.kind, first.result, first.operation == "trial", first.point is None


def _merged(runs: Sequence[Sequence[Entry]]) -> list[_Row]:
    """Like entries in one row, and each run's in their own order."""
    rows: list[_Row] = []
    for run, entries in enumerate(runs):
        keys = [_key(next(iter(row.values()))) for row in rows]
        matcher = SequenceMatcher(None, keys, list(map(_key, entries)), autojunk=False)
        merged: list[_Row] = []
        for change, first, last, own_first, own_last in matcher.get_opcodes():
            own = [{run: entry} for entry in entries[own_first:own_last]]
            if change == "equal":
                merged += [row | more for row, more in zip(rows[first:last], own, strict=True)]
            else:
                merged += rows[first:last] + own
        rows = merged
    return rows


def _shown(step: Step, kind: Kind, system: System) -> float:
    value = kind.unit(system).from_si(0.0 if step.is_nil else step.value)
    return 0.0 if kind is kinds.TEMPERATURE and math.isclose(value, 0, abs_tol=1e-9) else value


def _figure(entry: Entry | None, system: System) -> Figure:
    if entry is None:
        return None
    by_point = {_point(step): _shown(step, entry.label.kind, system) for step in entry.steps}
    return by_point[0] if 0 in by_point else dict(sorted(by_point.items()))


def _point(step: Step) -> int:
    return step.point.number if step.point else 0


class _Sheet:
    def __init__(self, recordings: Sequence[Recording], system: System) -> None:
        self._recordings = recordings
        self._system: System = system
        self._rows = [
            row
            for part in PARTS
            for row in _merged([[one for one in each.entries if one.part == part] for each in recordings])
        ]
        self._symbols = {
            entry: f"{_LETTERS.get(entry.label.kind.name, 'x')}{number}"
            for number, row in enumerate(self._rows, start=1)
            for entry in row.values()
        }
        self._writer = EquationWriter(self._symbols, system)

    def lines(self) -> Iterator[Line]:
        for number, row in enumerate(self._rows, start=1):
            run, entry = next(iter(row.items()))
            step = entry.steps[0]
            estimate = self._recordings[run].estimates.get(step.result)
            yield Line(
                number=number,
                symbol=self._symbols[entry],
                part=entry.part,
                title=_title(entry),
                source=entry.label.source,
                unit=entry.label.kind.unit(self._system).name,
                values=tuple(_figure(row.get(run), self._system) for run in range(len(self._recordings))),
                forms=self._forms(row),
                result=step.result,
                in_words=estimate.declaration.equation if estimate else "",
                is_trial=step.operation == "trial",
                equals=self._writer.symbol(step.equals) if step.equals else "",
            )

    def _forms(self, row: _Row) -> tuple[Form, ...]:
        equations: dict[str, Equation] = {}
        points: dict[str, list[list[int]]] = {}
        for run, entry in row.items():
            for step in entry.steps:
                equation = self._writer.equation(step)
                equations.setdefault(equation.text, equation)
                points.setdefault(equation.text, [[] for _ in self._recordings])[run].append(_point(step))
        return tuple(
            Form(text, tuple(self._symbols[entry] for entry in equation.used), tuple(map(tuple, points[text])))
            for text, equation in equations.items()
            if text
        )


def sheet_lines(recordings: Sequence[Recording], system: System) -> list[Line]:
    """The sheet of some runs of one method. Each line has a value for each of them, in this order."""
    return list(_Sheet(recordings, system).lines())
