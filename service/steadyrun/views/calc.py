"""What `calc --json` gives."""

from dataclasses import dataclass

from steadyrun.core.records import ResultReading
from steadyrun.methods.calculation import Calculation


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
class CalcDocument:
    """One calculation. `withheld` gives the reason for what is not among the results."""

    results: dict[str, ResultReading]
    warnings: list[str]
    withheld: dict[str, str]
    expected: list[ComparisonDocument]


def calc_document(calculation: Calculation) -> CalcDocument:
    expected = [
        ComparisonDocument(one.name, one.expected, one.found, one.tolerance, one.unit, one.holds)
        for one in calculation.comparisons
    ]
    return CalcDocument(calculation.results, calculation.warnings, calculation.withheld, expected)
