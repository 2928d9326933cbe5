"""One calculation from constants: what `steadyrun calc` and the Python API do."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from steadyrun.core.errors import Fault, InputError, suggest
from steadyrun.core.records import ResultReading
from steadyrun.core.schema import Reader
from steadyrun.core.units import Kind, System, UnitError, parse_quantity
from steadyrun.methods.charts import Chart
from steadyrun.methods.evaluation import Evaluation
from steadyrun.methods.guarantee_table import read_guarantees
from steadyrun.methods.guarantees import write_margins
from steadyrun.methods.inputs import MethodInputs, read_amount, read_method_inputs
from steadyrun.methods.method import METHODS, Method, method_named
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.recording import Recording


@dataclass(frozen=True)
class _Expected:
    value: str | float
    tolerance: str | float


@dataclass(frozen=True)
class _File:
    method: str = ""
    title: str = ""
    source: str = ""
    units: System = "si"
    inputs: dict[str, Any] = field(default_factory=dict)
    uncertainty: dict[str, Any] = field(default_factory=dict)
    guarantees: dict[str, Any] = field(default_factory=dict)
    runs: dict[str, tuple[str | float, ...]] = field(default_factory=dict)
    expected: dict[str, _Expected] = field(default_factory=dict)


@dataclass(frozen=True)
class Comparison:
    """An expected figure beside ours, in the unit in which it was written."""

    name: str
    expected: float
    found: float | None
    tolerance: float
    unit: str

    @property
    def holds(self) -> bool:
        return self.found is not None and abs(self.found - self.expected) <= self.tolerance * (1 + 1e-9)


@dataclass(frozen=True)
class Calculation:
    """A calculation file, worked out. `results` are by dotted name; `withheld` says why others are not."""

    title: str
    results: dict[str, ResultReading]
    warnings: list[str]
    withheld: dict[str, str]
    comparisons: list[Comparison]
    outcome: Outcome = field(repr=False)
    method_inputs: MethodInputs = field(repr=False)

    def recording(self) -> Recording:
        """Its steps, for the calculation sheet."""
        return Evaluation(self.method_inputs, {}, self.outcome.system).recording(self.outcome)

    def charts(self) -> Sequence[Chart]:
        """The method's pictures."""
        return self.method_inputs.method.charts(self.method_inputs.inputs, self.outcome)


def find_method(name: str, faults: list[Fault]) -> Method[Any] | None:
    if name in METHODS:
        return method_named(name)
    if name:
        faults.append(Fault("method", f'"{name}" is not a method; {suggest(name, METHODS)}'))
    else:
        faults.append(Fault("method", f"missing; {suggest('', METHODS)}"))
    return None


def calculate_document(document: Mapping[str, Any], source: str = "the calculation") -> Calculation:
    """Raises `InputError` with every fault. An impossible state is no error: it withholds results."""
    faults: list[Fault] = []
    file = Reader(faults).salvage(_File, document)
    method = find_method(file.method, faults)
    if method is None:
        raise InputError(source, faults)
    method_inputs, slots = read_method_inputs(method, file.inputs, file.uncertainty, faults, {})
    for slot in slots:
        if slot.signal is not None:
            faults.append(Fault(f"inputs.{slot.key}", "a calculation takes constants; signals are for run and replay"))
    if method_inputs is not None and not faults:
        method_inputs = read_guarantees(file.guarantees, method_inputs, faults)
    if faults or method_inputs is None:
        raise InputError(source, faults)
    outcome = Evaluation(method_inputs, {}, file.units).outcome()
    if runs := _runs(file, outcome, faults):
        method.with_runs(outcome, runs)
        write_margins(method_inputs.headlines, method_inputs.guarantees, outcome)
    comparisons = []
    for name, expected in file.expected.items():
        try:
            comparisons.append(_compare(name, expected, outcome))
        except UnitError as error:
            faults.append(Fault(f"expected.{name}", str(error)))
    if faults:
        raise InputError(source, faults)
    warnings = outcome.reasons() + outcome.warnings
    return Calculation(file.title, outcome.readings(), warnings, outcome.withheld, comparisons, outcome, method_inputs)


def _runs(file: _File, outcome: Outcome, faults: list[Fault]) -> dict[str, list[float]]:
    runs = {}
    for name, written in file.runs.items():
        try:
            if name in outcome.estimates and len(written) > 1:
                runs[name] = [outcome.estimates[name].kind.to_si(parse_quantity(value)) for value in written]
            elif name in outcome.estimates:
                raise UnitError("give the values of at least two runs")
            elif not outcome.withheld:
                raise UnitError(f"is not a result; {suggest(name, outcome.estimates)}")
        except UnitError as error:
            faults.append(Fault(f"runs.{name}", str(error)))
    return runs


def _lookup(name: str, outcome: Outcome) -> tuple[float, Kind] | None:
    if estimate := outcome.estimates.get(name):
        return estimate.value, estimate.kind
    estimate = outcome.estimates.get(name.removesuffix(".uncertainty"))
    if estimate is None or estimate.uncertainty is None or estimate.uncertainty.by_run:
        return None
    return estimate.uncertainty.total, dataclasses.replace(estimate.kind, difference=True)


def _compare(name: str, expected: _Expected, outcome: Outcome) -> Comparison:
    wanted = parse_quantity(expected.value)
    as_written = Kind("result", wanted.unit.name, wanted.unit.name, difference=True)
    value, kind = _lookup(name, outcome) or (None, as_written)
    kind = dataclasses.replace(kind, plain=True)
    unit = kind.adopt(wanted.unit)
    tolerance = read_amount(expected.tolerance, kind)
    assert tolerance is not None
    size = tolerance.at(wanted.value) if tolerance.relative else tolerance.size / unit.scale
    found = None if value is None else unit.from_si(value)
    return Comparison(name, wanted.value, found, size, unit.name)
