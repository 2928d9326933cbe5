"""Fills a problem's inputs, runs its calculation, and finds each input's sensitivity through all of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from steadyrun.core.schema import Slot, Take
from steadyrun.core.units import System, Unit
from steadyrun.methods.inputs import MethodInputs, Stated, barometer_doubt, with_value
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.sheet import Absent, Sheet
from steadyrun.methods.uncertainty import UncertainInput, propagate
from steadyrun.physics import scatter

_STEP = 0.01
"""Perturbations are this share of an input's uncertainty: small, so that a curve's knots are not smoothed over."""


@dataclass(frozen=True, kw_only=True)
class Observation:
    """A signal over a window or a run, in the signal's own unit.

    `taken` has a value for each `Take`, and `random` the standard deviation of that value, if it is known.
    `points` are a grid's time means. `systematic` is the signed 95 % effect of each instrument behind it.
    `inflation` is how much correlation between scans widens the random part.
    """

    unit: Unit
    taken: Mapping[Take, float]
    random: Mapping[Take, float] = field(default_factory=dict)
    points: tuple[float, ...] = ()
    systematic: Mapping[str, float] = field(default_factory=dict)
    readings: int | None = None
    inflation: float = 1.0


Observations = Mapping[str, Observation | str]
"""By signal: what was observed, or why nothing was."""


@dataclass(frozen=True)
class _Filling:
    """What a slot holds, in SI, before any barometer is added."""

    points: tuple[float, ...]
    gauge: bool


class Evaluation:
    """One calculation of a problem. `inputs` are the numbers that went in."""

    def __init__(self, method_inputs: MethodInputs, observations: Observations, system: System) -> None:
        self._method_inputs, self._observations, self._system = method_inputs, observations, system
        self._fillings = {key: self._fill(slot) for key, slot in method_inputs.slots.items()}
        self.inputs: Any = method_inputs.inputs
        for key, slot in method_inputs.slots.items():
            if slot.signal is not None or slot.gauge:
                self.inputs = with_value(self.inputs, slot.path, self._value(key, {}))
        self._sheet = self._calculate(self.inputs, None)

    def outcome(self, *, with_uncertainty: bool = True) -> Outcome:
        sheet = self._sheet
        outcome = Outcome(self._system, {}, dict(sheet.withheld), list(sheet.warnings), list(sheet.breaches))
        uncertain_inputs = self._uncertain_inputs() if with_uncertainty else []
        outcome.from_signals = bool(self._method_inputs.signals) or any(
            one.signal for one in self._method_inputs.stated.values()
        )
        outcome.systematic_stated = any(uncertain.systematic for uncertain in uncertain_inputs)
        uncertain_inputs = [uncertain for uncertain in uncertain_inputs if uncertain.size]
        slopes = [self._sensitivities(uncertain) for uncertain in uncertain_inputs] if sheet.values else []
        found = propagate(
            list(sheet.values), uncertain_inputs, slopes, uses_student=self._method_inputs.method.uses_student
        )
        outcome.estimates = {
            name: Estimate(value, sheet.kinds[name], found.get(name)) for name, value in sheet.values.items()
        }
        if uncertain_inputs and (unknown := [name for name in sheet.values if name not in found]):
            outcome.warnings.append(
                f"no uncertainty for {', '.join(unknown)}: it is at the edge of what can be calculated"
            )
        if found and (unstated := self._unstated()):
            outcome.warnings.append(f"the uncertainty is too low: no systematic part is known for {unstated}")
        concluding = Sheet()
        concluding.attempt("final results", lambda: self._method_inputs.method.conclude(self.inputs, outcome))
        outcome.withheld |= concluding.withheld
        return outcome

    def _fill(self, slot: Slot) -> _Filling | Absent:
        if slot.signal is None:
            return _Filling(slot.points, slot.gauge)
        seen = self._observations.get(slot.signal, "has no reading")
        if isinstance(seen, str):
            return Absent(f"input {slot.key} is missing: signal {slot.signal} {seen}")
        take = slot.measured.take
        if take == "span":
            return _Filling((seen.taken[take],), False)
        unit = slot.measured.kind.adopt(seen.unit)
        points = seen.points if seen.points and take == "mean" else (seen.taken[take],)
        filling = _Filling(tuple(map(unit.to_si, points)), unit.datum == "gauge")
        doubt = barometer_doubt(slot.key, filling.points)
        return Absent(f"input {slot.key}, signal {slot.signal}: {doubt}") if doubt else filling

    def _value(self, key: str, shifts: Mapping[str, float]) -> Any:
        """The slot's value with the barometer added, when the keyed slots are shifted."""
        filling, shift = self._fillings[key], shifts.get(key, 0.0)
        if isinstance(filling, Absent):
            return filling
        if filling.gauge:
            barometer = self._value(self._method_inputs.barometer_for(key), shifts)
            if isinstance(barometer, Absent):
                return barometer
            shift += barometer
        points = tuple(point + shift for point in filling.points)
        return points if self._method_inputs.slots[key].is_grid else scatter.mean(points)

    def _calculate(self, inputs: Any, decisions: Mapping[str, Any] | None) -> Sheet:
        sheet = Sheet(self._system, decisions)
        sheet.attempt("results", lambda: self._method_inputs.method.calculate(inputs, sheet))
        return sheet

    def _uncertain_inputs(self) -> list[UncertainInput]:
        """What can be in error on its own: each constant, and each signal, however many inputs it fills."""
        groups: dict[object, list[str]] = {}
        for key, slot in self._method_inputs.slots.items():
            if slot.measured.take != "span" or slot.signal is None:
                signal = self._signal(key)
                groups.setdefault(key if signal is None else (signal, slot.measured.take), []).append(key)
        if not self._method_inputs.stated and not self._method_inputs.signals:
            return []
        return [uncertain for keys in groups.values() if (uncertain := self._uncertain_input(keys)) is not None]

    def _signal(self, key: str) -> str | None:
        return self._method_inputs.slots[key].signal or self._method_inputs.stated.get(key, Stated()).signal

    def _uncertain_input(self, keys: list[str]) -> UncertainInput | None:
        key = next((key for key in keys if key in self._method_inputs.stated), keys[0])
        slot, filling, stated = self._method_inputs.slots[key], self._fillings[key], self._method_inputs.stated.get(key)
        if isinstance(filling, Absent):
            return None
        uncertain = UncertainInput(self._signal(key) or key, tuple(keys))
        value = scatter.mean(filling.points)
        # A percentage of a temperature is of the reading in its own unit, not of kelvins.
        zero = slot.measured.kind.unit(self._system).offset if slot.zero is None else slot.zero
        if isinstance(seen := self._observations.get(slot.signal or ""), Observation):
            unit = slot.measured.kind.adopt(seen.unit)
            zero = unit.offset
            known = {name: size for name, size in seen.systematic.items() if math.isfinite(size)}
            uncertain.systematic = {name: (size * unit.factor,) * 2 for name, size in known.items()}
            uncertain.random = seen.random.get(slot.measured.take, 0.0) * unit.scale
            uncertain.readings, uncertain.inflation = seen.readings, seen.inflation
        elif stated:
            uncertain.systematic = {name: (size, size) for name, size in stated.instruments.items()}
            uncertain.readings = stated.readings
        if stated and stated.above and stated.below:
            uncertain.systematic = {uncertain.name: (stated.above.of(value - zero), stated.below.of(value - zero))}
        if stated and stated.random and not (isinstance(seen, Observation) and seen.random):
            uncertain.random = stated.random.of(value - zero)
        if len(filling.points) > 1:
            spatial = Sheet().attempt(
                key, lambda: self._method_inputs.method.spatial(self.inputs, slot.path, filling.points)
            )
            uncertain.spatial = 0.0 if isinstance(spatial, Absent) else spatial
        return uncertain

    def _sensitivities(self, uncertain: UncertainInput) -> dict[str, float]:
        """Central differences; one-sided for a result that exists on only one side, as at the end of a curve."""
        step, middle = _STEP * uncertain.size, self._sheet.values
        moved = [
            key
            for key, filling in self._fillings.items()
            if key in uncertain.keys
            or (
                isinstance(filling, _Filling)
                and filling.gauge
                and self._method_inputs.barometer_for(key) in uncertain.keys
            )
        ]
        sides = []
        for shift in (step, -step):
            inputs, shifts = self.inputs, dict.fromkeys(uncertain.keys, shift)
            for key in moved:
                inputs = with_value(inputs, self._method_inputs.slots[key].path, self._value(key, shifts))
            sides.append(self._calculate(inputs, self._sheet.decisions).values)
        high, low = sides
        return {
            name: (high.get(name, value) - low.get(name, value)) / (step * count) if count else math.nan
            for name, value in middle.items()
            for count in ((name in high) + (name in low),)
        }

    def _unstated(self) -> str:
        """The signals without a systematic part, and the instruments whose effect on one could not be found."""
        stated = {
            self._method_inputs.slots[key].signal for key, entry in self._method_inputs.stated.items() if entry.above
        }
        names = [
            instrument
            for name in self._method_inputs.signals
            if name not in stated and isinstance(seen := self._observations.get(name), Observation)
            for instrument, size in (seen.systematic or {name: math.nan}).items()
            if not math.isfinite(size)
        ]
        return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
