"""A run's inputs as constants: the file with which `steadyrun calc` repeats its calculation."""

import copy
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.core.schema import FAILED, Slot
from steadyrun.core.units import System, Unit, parse_unit
from steadyrun.methods.evaluation import Observation
from steadyrun.methods.inputs import MethodInputs, Stated
from steadyrun.methods.outcome import Amount
from steadyrun.physics import scatter
from steadyrun.plan.binding import gather_lists


@dataclass(frozen=True)
class InputMean:
    """An input that a signal filled, in `unit`. A grid has a value for each point, and NaN for a failed one.

    `above` and `below` are the systematic limits at 95 %, and `random` the standard deviation of the mean.
    The limits are made up of the signed effects of `instruments`, and of any that [uncertainty] has `stated`.
    """

    slot: Slot
    unit: Unit
    points: tuple[float, ...]
    readings: int | None
    above: float = 0.0
    below: float = 0.0
    random: float = 0.0
    instruments: Mapping[str, float] = field(default_factory=dict)
    stated: tuple[float, float] | None = None
    redundant: bool = False

    @property
    def value(self) -> float:
        return scatter.mean(self.points)


def _input_mean(method_inputs: MethodInputs, slot: Slot, seen: Observation) -> InputMean:
    points = seen.points_for(slot.measured.take)
    if slot.measured.take == "span":
        return InputMean(slot, parse_unit("s"), points, seen.readings)
    unit = slot.measured.kind.adopt(seen.unit)
    stated = method_inputs.stated.get(method_inputs.leading_key(slot.key), Stated())
    reading = scatter.mean(points) * unit.scale
    parts = seen.error_parts(slot.measured.take).with_stated(stated, reading, unit.scale)
    above, below = (math.hypot(side, *parts.instruments.values()) for side in parts.limits or (0.0, 0.0))
    return InputMean(
        slot=slot,
        unit=unit,
        points=points,
        readings=seen.readings,
        above=above,
        below=below,
        random=parts.random or 0.0,
        instruments=parts.instruments,
        stated=parts.limits,
        redundant=seen.redundant,
    )


def input_means(each: RunAssessment) -> Iterator[InputMean]:
    """Of the signals that were observed."""
    if (method_inputs := each.plan.method_inputs) is None or each.results is None:
        return
    for slot in method_inputs.slots.values():
        if isinstance(seen := each.results.observations.get(slot.signal or ""), Observation):
            yield _input_mean(method_inputs, slot, seen)


def _written(value: float, unit: Unit) -> str | float:
    return f"{value:.13g} {unit.name}" if unit.name else float(value)


def _entry(above: str | float | None, below: str | float | None, random: str | float | None) -> dict[str, Any]:
    parts = {"systematic": above if above == below else {"above": above, "below": below}, "random": random}
    return {key: part for key, part in parts.items() if part is not None}


def _stated_entry(stated: Stated, unit: Unit) -> dict[str, Any]:
    def written(amount: Amount | None) -> str | float | None:
        if amount is None:
            return None
        return f"{100 * amount.size:.13g} %rel" if amount.relative else _written(amount.size / unit.scale, unit)

    effects = {name: _written(effect / unit.factor, unit) for name, effect in stated.instruments.items()}
    shared = {
        "signal": stated.signal,
        "instruments": effects,
        "readings": stated.readings,
        "redundant": stated.redundant,
    }
    return _entry(*map(written, (stated.above, stated.below, stated.random))) | {
        key: part for key, part in shared.items() if part
    }


def _measured_entry(mean: InputMean) -> dict[str, Any]:
    above, below = (_written(side, mean.unit) if mean.stated else None for side in mean.stated or (0.0, 0.0))
    entry = _entry(above, below, _written(mean.random, mean.unit) if mean.random else None)
    if list(mean.instruments) == [mean.slot.signal]:
        entry["systematic"] = _written(mean.above, mean.unit)
    elif mean.instruments:
        entry["instruments"] = {name: _written(effect, mean.unit) for name, effect in mean.instruments.items()}
    if mean.redundant:
        entry["redundant"] = True
    return entry and entry | {"signal": mean.slot.signal} | ({"readings": mean.readings} if mean.readings else {})


def calculation_file(each: RunAssessment, title: str, system: System) -> dict[str, Any] | None:
    """None without a method, or if an input had no reading, since a calculation file cannot say that."""
    plan, method_inputs, means = each.plan, each.plan.method_inputs, list(input_means(each))
    if method_inputs is None or len(means) < sum(slot.signal is not None for slot in method_inputs.slots.values()):
        return None
    inputs = copy.deepcopy(method_inputs.method.prepare(gather_lists(plan.settings.inputs, {})))
    uncertainty = {
        key: _stated_entry(stated, method_inputs.kind_of(key).unit(system))
        for key, stated in method_inputs.stated.items()
    }
    for mean in means:
        table = inputs
        for name in mean.slot.path[:-1]:
            table = table[name]
        points = [FAILED if math.isnan(point) else _written(point, mean.unit) for point in mean.points]
        table[mean.slot.path[-1]] = points if len(points) > 1 else points[0]
        uncertainty[mean.slot.key] = _measured_entry(mean)
    return {
        "title": title,
        "method": method_inputs.method.name,
        "units": system,
        "inputs": inputs,
        "uncertainty": {key: entry for key, entry in uncertainty.items() if entry},
    }
