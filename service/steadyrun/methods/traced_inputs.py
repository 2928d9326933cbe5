"""Where the trace of a calculation begins: its inputs, and the uncertainties that its final results may use."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from steadyrun.core.schema import Slot, Take
from steadyrun.core.tracing import GridPoint, Label, given, note
from steadyrun.methods.input_titles import input_title
from steadyrun.methods.inputs import Filling, MethodInputs, with_value
from steadyrun.methods.outcome import Outcome, Uncertainty
from steadyrun.physics import scatter

_TAKEN: dict[Take, str] = {
    "mean": "mean of",
    "first": "first reading of",
    "last": "last reading of",
    "line_start": "start of the line through",
    "line_end": "end of the line through",
    "span": "time between the readings of",
    "bearing": "mean direction of",
}


def _origin(slot: Slot) -> str:
    if slot.signal is not None:
        return f"{slot.key}, {_TAKEN[slot.measured.take]} {slot.signal}"
    return f"{slot.key}, by default" if slot.zero is None else slot.key


def _points(inputs: Any, slot: Slot, filling: Filling) -> list[float]:
    """A failed point stays plain. So does a default of zero, which then drops out of the equations."""
    if slot.signal is None and slot.zero is None and not any(filling.points):
        return list(filling.points)
    label = Label(input_title(inputs, slot.path), slot.measured.kind, _origin(slot))
    if filling.gauge:
        label = Label(f"{label.title}, gauge", label.kind.of_difference, label.source)
    if len(filling.points) == 1:
        return [given(filling.points[0], label)]
    table = ".".join(slot.path[:-1]) or slot.key
    return [
        point if math.isnan(point) else given(point, label, GridPoint(table, number))
        for number, point in enumerate(filling.points, start=1)
    ]


def traced_inputs(method_inputs: MethodInputs, inputs: Any, fillings: Mapping[str, Filling]) -> Any:
    """The inputs with each quantity traced. One that has no filling, or no barometer, stays absent."""
    points = {key: _points(inputs, method_inputs.slots[key], filling) for key, filling in fillings.items()}
    for key, own in points.items():
        slot = method_inputs.slots[key]
        if fillings[key].gauge:
            if (barometer := points.get(method_inputs.barometer_for(key))) is None:
                continue
            absolute = (point if math.isnan(point) else point + scatter.mean(barometer) for point in own)
            own = [
                note(point, f"{input_title(inputs, slot.path)}, absolute", slot.measured.kind, "") for point in absolute
            ]
        inputs = with_value(inputs, slot.path, tuple(own) if slot.is_grid else scatter.mean(own))
    return inputs


def traced_uncertainties(outcome: Outcome) -> dict[str, Uncertainty]:
    """Each result's, with the code's figure as something given: its budget shows where that comes from."""
    traced = {}
    for name, uncertainty in outcome.uncertainties.items():
        declaration = outcome.estimates[name].declaration
        label = Label(f"{declaration.title}, uncertainty at 95 %", declaration.kind.of_difference, f"budget of {name}")
        traced[name] = replace(uncertainty, total=given(uncertainty.total, label))
    return traced
