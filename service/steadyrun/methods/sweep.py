"""One calculation repeated while an input moves over a range."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from steadyrun.core.errors import InputError, SteadyrunError, suggest
from steadyrun.core.units import Kind, UnitError, parse_quantity
from steadyrun.methods.calculation import Calculation, calculate_document
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.inputs import with_value

MOST_POINTS = 200
_AS_WRITTEN = Kind("input as written", "", "", plain=True)


@dataclass(frozen=True)
class Sweep:
    """Calculations by the value of the input `key`, which is in `unit`. `shown` are the results to tabulate."""

    key: str
    unit: str
    calculations: Mapping[float, Calculation]
    shown: Sequence[str]

    def written(self, value: float) -> str:
        return f"{value:.6g} {self.unit}".strip()

    def heading(self, name: str) -> str:
        """A result's name with its unit."""
        units = (one.results[name].unit for one in self.calculations.values() if name in one.results)
        return f"{name}, {unit}" if (unit := next(units, "")) else name

    def remarks(self) -> list[str]:
        """Each warning or reason for a missing result once, with the values at which it arises."""
        values: dict[str, list[str]] = {}
        for value, calculation in self.calculations.items():
            for warning in calculation.warnings:
                values.setdefault(warning, []).append(self.written(value))
        return [
            f"at {'every value' if len(at) == len(self.calculations) else ', '.join(at)}: {warning}"
            for warning, at in values.items()
        ]

    def charts(self) -> list[Chart]:
        """Points without a line, if the result is missing anywhere: a line would bridge the gap."""
        charts = []
        for name in self.shown:
            found = {value: one.outcome.estimates.get(name) for value, one in self.calculations.items()}
            known = {value: estimate for value, estimate in found.items() if estimate is not None}
            if not known:
                continue
            declaration = next(iter(known.values())).declaration
            results = tuple(estimate.value for estimate in known.values())
            errors = tuple(one.uncertainty.total if one.uncertainty else 0.0 for one in known.values())
            trace = Trace(name, "line" if len(known) == len(found) else "points", tuple(known), results, errors)
            across = Axis(f"{self.key}, {self.unit}" if self.unit else self.key, _AS_WRITTEN)
            title = declaration.title
            charts.append(Chart(f"{title} against {self.key}", across, Axis(title, declaration.kind), (trace,)))
        return charts


def sweep(
    document: Mapping[str, Any], base: Calculation, key: str, ends: Sequence[str], points: int, shown: Sequence[str]
) -> Sweep:
    """`base` is the document's own calculation. Without `shown`, the headlines and their margins are shown."""
    path = _path(document, base, key)
    if not 2 <= points <= MOST_POINTS:
        raise SteadyrunError(f"a sweep has 2 to {MOST_POINTS} points")
    first, last = map(parse_quantity, ends)
    if first.unit != last.unit or first.relative or last.relative or first.value == last.value:
        raise UnitError('give a sweep two different values in one unit, such as "20 bara" "80 bara"')
    results = [*base.results, *base.withheld]
    for name in shown:
        if name not in results:
            raise SteadyrunError(f'"{name}" is not a result; {suggest(name, results)}')

    calculations = {}
    for value in np.linspace(first.value, last.value, points).tolist():
        written = f"{value!r} {first.unit.name}".strip()
        varied = {**document, "inputs": with_value(document["inputs"], path, written), "expected": {}, "runs": {}}
        try:
            calculations[value] = calculate_document(varied)
        except InputError as error:
            raise InputError(f"the sweep at {key} = {written}", error.faults) from None
    return Sweep(key, first.unit.name, calculations, shown or _headlines(base))


def _path(document: Mapping[str, Any], base: Calculation, key: str) -> tuple[str, ...]:
    """Of a quantity that the file gives."""
    written = written_inputs(document["inputs"])
    keys = [one for one in base.method_inputs.slots if one in written]
    if key not in keys:
        raise SteadyrunError(f'"{key}" is not a quantity under [inputs]; {suggest(key, keys)}')
    return base.method_inputs.slots[key].path


def _headlines(base: Calculation) -> list[str]:
    names = [headline.name for headline in base.method_inputs.headlines]
    return names + [f"margin.{guarantee.name}" for guarantee in base.method_inputs.guarantees]


def written_inputs(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Each value under its dotted key."""
    values: dict[str, Any] = {}
    for name, value in table.items():
        values |= written_inputs(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return values
