"""What `calc --json` gives."""

from dataclasses import dataclass

from steadyrun.core.records import ResultReading
from steadyrun.methods.calculation import Calculation
from steadyrun.methods.sweep import Sweep


@dataclass(frozen=True)
class ComparisonDocument:
    """An expected figure beside ours, in the unit in which it was written."""

    name: str
    expected: float
    found: float | None
    tolerance: float
    unit: str
    holds: bool


@dataclass(frozen=True)
class SweepPointDocument:
    """The calculation at one value of the input."""

    value: float
    results: dict[str, ResultReading]
    warnings: list[str]
    withheld: dict[str, str]


@dataclass(frozen=True)
class SweepDocument:
    """An input moved over a range. Its values are in `unit`."""

    key: str
    unit: str
    points: list[SweepPointDocument]


@dataclass(frozen=True)
class CalcDocument:
    """One calculation. `withheld` gives the reason for what is not among the results."""

    results: dict[str, ResultReading]
    warnings: list[str]
    withheld: dict[str, str]
    expected: list[ComparisonDocument]
    sweep: SweepDocument | None = None


def calc_document(calculation: Calculation, sweep: Sweep | None = None) -> CalcDocument:
    expected = [
        ComparisonDocument(one.name, one.expected, one.found, one.tolerance, one.unit, one.holds)
        for one in calculation.comparisons
    ]
    swept = None if sweep is None else _sweep_document(sweep)
    return CalcDocument(calculation.results, calculation.warnings, calculation.withheld, expected, swept)


def _sweep_document(sweep: Sweep) -> SweepDocument:
    points = [
        SweepPointDocument(value, one.results, one.warnings, one.withheld) for value, one in sweep.calculations.items()
    ]
    return SweepDocument(sweep.key, sweep.unit, points)
