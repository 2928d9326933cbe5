"""Ties a method's inputs to the plan's signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from steadyrun.core.errors import Fault, suggest
from steadyrun.core.records import Floats
from steadyrun.core.schema import Slot
from steadyrun.core.units import Unit, UnitError
from steadyrun.methods.inputs import BAROMETER, MethodInputs, gauge_fault
from steadyrun.methods.standard_volumes import basis_faults
from steadyrun.physics import scatter
from steadyrun.plan.settings import Tables
from steadyrun.plan.signals import Signal, SignalPlan


@dataclass(frozen=True)
class Feed:
    """Where an input's SI value comes from: a constant, or a signal's column; a gauge pressure has a barometer."""

    constant: float = 0.0
    column: int | None = None
    unit: Unit | None = None
    barometer: "Feed | None" = None

    def values(self, readings: Callable[[int], Floats], rows: int) -> Floats:
        """`readings` gives a column's values in the signal's unit."""
        if self.column is None or self.unit is None:
            own = np.full(rows, self.constant)
        else:
            own = self.unit.to_si(readings(self.column))
        return own if self.barometer is None else own + self.barometer.values(readings, rows)

    @property
    def columns(self) -> tuple[int, ...]:
        own = () if self.column is None else (self.column,)
        return own + (self.barometer.columns if self.barometer else ())


@dataclass(frozen=True)
class FormedSignal:
    """A signal that the method forms at each scan for one of its criteria. `formula` works in SI."""

    signal: Signal
    feeds: tuple[Feed, ...]
    formula: Callable[..., Floats]


def feed_for(key: str, method_inputs: MethodInputs, signals: SignalPlan) -> Feed:
    slot = method_inputs.slots[key]
    column = None if slot.signal is None else signals.index[slot.signal]
    unit = None if column is None else slot.measured.kind.adopt(signals.signals[column].unit)
    gauge = slot.gauge if unit is None else unit.datum == "gauge"
    barometer = feed_for(method_inputs.barometer_for(key), method_inputs, signals) if gauge else None
    return Feed(scatter.mean(slot.points) if column is None else 0.0, column, unit, barometer)


def gather_lists(inputs: Mapping[str, Any], grids: Tables, prefix: str = "") -> dict[str, Any]:
    """The inputs with each list of signals replaced by a grid, which is added under the input's dotted key."""
    gathered = dict(inputs)
    for key, value in inputs.items():
        if isinstance(value, dict):
            gathered[key] = gather_lists(value, grids, f"{prefix}{key}.")
        elif isinstance(value, list) and value and all(isinstance(item, str) and item[:1] == "@" for item in value):
            gathered[key] = value[0]
            if len(value) > 1:
                grids[f"inputs.{prefix}{key}"] = {"channels": [item[1:] for item in value]}
                gathered[key] = f"@inputs.{prefix}{key}"
    return gathered


def binding_faults(slots: Sequence[Slot], signals: SignalPlan) -> list[Fault]:
    faults = []
    keys = {slot.key for slot in slots}
    standards = {slot.key: slot.standard for slot in slots}
    for slot in slots:
        if slot.signal is None:
            continue
        if slot.signal not in signals.index:
            advice = suggest(slot.signal, signals.index)
            faults.append(Fault(f"inputs.{slot.key}", f'there is no signal "{slot.signal}"; {advice}'))
        elif slot.measured.take != "span":
            try:
                unit = slot.measured.kind.adopt(signals.signals[signals.index[slot.signal]].unit)
            except UnitError as error:
                faults.append(Fault(f"inputs.{slot.key}", f"signal {slot.signal}: {error}"))
                continue
            standards[slot.key] = unit.standard
            if unit.datum == "gauge" and (BAROMETER not in keys or slot.key.endswith(BAROMETER)):
                faults.append(gauge_fault(slot.key))
    of_constants = set(basis_faults(slots, lambda slot: slot.standard))
    return faults + [one for one in basis_faults(slots, lambda slot: standards[slot.key]) if one not in of_constants]


def weighting_faults(method_inputs: MethodInputs, signals: SignalPlan) -> list[Fault]:
    return [
        Fault(f"inputs.{key}", f"would be weighted twice: remove the areas and velocities of grid {slot.signal}")
        for key, slot in method_inputs.slots.items()
        if (grid := signals.grids.get(slot.signal or ""))
        and grid.weighted
        and method_inputs.method.weights_points(method_inputs.inputs, slot.path)
    ]
