"""Follows each error source from the channel on which it acts, through grids and derived signals, to an input.

A source has one signed effect on a signal: how far the signal moves when the source is high by its 95 % size.
The effects of one source add with their signs. The effect of a source whose size nobody has stated is NaN.
"""

import copy
import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.core.schema import Take
from steadyrun.core.units import Unit
from steadyrun.methods.evaluation import Observation
from steadyrun.methods.inputs import BAROMETER, MethodInputs
from steadyrun.methods.outcome import Amount, Source
from steadyrun.physics import accuracy, thermocouples
from steadyrun.plan.accuracy_checks import checked_error
from steadyrun.plan.channels import Thermocouple, WaterLeg
from steadyrun.plan.grids import Grid
from steadyrun.plan.signals import BAROMETER_STEP, SignalPlan

BySource = dict[str, float]

_CHECKS = "{} (accuracy check)"
_FREEZING = 273.15  # K
USUAL_JUNCTION = 25.0  # degC; before the test, for a cold junction without a design value


class ErrorSources:
    """The error sources of a plan's signals, at the `means` of all signals. Effects are in a signal's own unit.

    `method_inputs` tell which grids are in use, and the error of a barometer that is a constant.
    """

    def __init__(self, signals: SignalPlan, means: Floats, method_inputs: MethodInputs | None = None) -> None:
        self._signals = signals
        self._means = means
        self._signs = np.where(means < 0, -1.0, 1.0)
        self._barometer = _barometer_errors(method_inputs) if method_inputs else {}
        self._common_names = _common_names(signals, method_inputs.signals) if method_inputs else {}
        self._effects: dict[str, BySource] = {}
        self._sources: dict[str, Source] = {}

    def effects(self, name: str) -> BySource:
        for part in self._signals.parts(name):
            if part not in self._effects:
                self._effects[part] = self._find(part)
        return self._effects[name]

    def added_to(self, seen: Observation, name: str, ends: Mapping[Take, Floats] | None = None) -> Observation:
        """The observation of a signal, with its systematic parts. `ends` has all signals' values for other takes."""
        effects = self._joined(self.effects(name))
        at_ends = {take: self._joined(self._at(values).effects(name)) for take, values in (ends or {}).items()}
        grid = self._signals.grids.get(name)
        return dataclasses.replace(
            seen,
            systematic=effects,
            systematic_at=at_ends,
            sources={source: self._sources[source] for source in effects if source in self._sources},
            redundant=grid is not None and grid.is_redundant,
        )

    def _at(self, values: Floats) -> "ErrorSources":
        """The same sources at other values of the signals."""
        other = copy.copy(self)
        other._means = values
        other._effects = {}
        return other

    def _joined(self, effects: BySource) -> BySource:
        joined: BySource = {}
        for source, effect in effects.items():
            name = source if math.isnan(effect) else self._common_names.get(source, source)
            joined[name] = joined.get(name, 0.0) + effect
        return joined

    def _find(self, name: str) -> BySource:
        if name in self._signals.grids:
            return self._of_grid(name, self._signals.grids[name])
        if name in self._signals.derived:
            return self._of_derived(name)
        return self._of_channel(name)

    def _mean(self, name: str) -> float:
        return float(self._means[self._signals.index[name]])

    def _unit(self, name: str) -> Unit:
        return self._signals.signals[self._signals.index[name]].unit

    def _stated(self, source: str, amount: Amount | None, signal: str) -> BySource:
        if amount is None:
            return {}
        self._sources[source] = Source(amount, self._unit(signal).name)
        if not amount.relative:
            return {source: amount.size}
        # An error of gain: it raises the mean, and so lowers a reading on the other side of zero.
        return {source: amount.size * self._mean(signal) * float(self._signs[self._signals.index[signal]])}

    def _own(self, name: str) -> BySource:
        return self._stated(name, self._signals.stated.get(name), name)

    def _shared(self, name: str) -> BySource:
        effects = {}
        for source, amount in self._signals.shared.get(name, {}).items():
            self._sources.setdefault(source, Source(amount, self._unit(name).name, shared=True))
            # A shared percentage is an error of gain, which takes a negative reading further below zero.
            effects[source] = amount.size * self._mean(name) if amount.relative else amount.size
        return effects

    def _of_channel(self, name: str) -> BySource:
        if sampler := self._signals.sampled.get(name):
            return self._of_sampled(name, sampler.analyser)
        channel = self._signals.channels[name]
        calibration = self._stated(f"{name} (calibration)", self._signals.calibrations.get(name), name)
        effects = (self._own(name) | calibration | self._of_checks(name, [name]) | self._shared(name)) or {
            name: math.nan
        }
        if channel.water_leg:
            effects |= self._of_water_leg(name, channel.water_leg)
        if channel.thermocouple and (junction := channel.junction_channel):
            _add(effects, self.effects(junction), self._junction_slope(name, channel.thermocouple, junction))
        return effects

    def _of_checks(self, name: str, channels: Sequence[str]) -> BySource:
        """The accuracy checks of a channel, or of a grid's points, as one source: the greater of its two sides.

        Points are pooled by PTC 4.3 III-2.2, so that their error does not shrink with their number.
        """
        sides = []
        for channel in channels:
            unit = self._unit(channel)
            if error := checked_error(self._signals.channels[channel], unit, self._mean(channel)):
                scale = unit.scale / self._unit(name).scale
                sides.append(accuracy.Sides(scale * error.too_high, scale * error.too_low))
        if not sides:
            return {}
        pooled = accuracy.pooled(sides)
        size = max(pooled.too_high, pooled.too_low) * len(sides) / len(channels)
        return self._stated(_CHECKS.format(name), Amount(size), name)

    def _of_sampled(self, point: str, analyser: str) -> BySource:
        """The analyser's errors at the point's mean. They are the same sources at every point that it reads."""
        means = self._means.copy()
        means[self._signals.index[analyser]] = self._mean(point)
        return self._at(means).effects(analyser) | self._shared(point)

    def _of_water_leg(self, name: str, leg: WaterLeg) -> BySource:
        """A height that is stated too great takes too much off the pressure."""
        from steadyrun.physics.water_legs import head  # loads the steam tables

        source = f"{name} (water leg)"
        if leg.systematic is None:
            return {source: math.nan}
        self._sources[source] = Source(Amount(leg.systematic), "m")
        unit = self._unit(name)
        pressure = unit.to_si(np.array([self._mean(name)]))
        return {source: -float(head(leg.systematic, leg.temperature, pressure)[0]) / unit.factor}

    def _junction_slope(self, name: str, thermocouple: Thermocouple, junction: str) -> float:
        """The tip's change for one unit at the cold junction: the ratio of their Seebeck coefficients."""
        tip_unit = self._unit(name)
        junction_unit = self._unit(junction)
        at_tip = tip_unit.to_si(self._mean(name)) - _FREEZING
        at_junction = junction_unit.to_si(self._mean(junction)) - _FREEZING
        if math.isnan(at_junction):
            at_junction = USUAL_JUNCTION
        letter = thermocouple.type
        ratio = thermocouples.seebeck(letter, at_junction) / thermocouples.seebeck(letter, at_tip)
        return ratio * junction_unit.factor / tip_unit.factor

    def _of_grid(self, name: str, grid: Grid) -> BySource:
        """The sensors' own errors are one source, which does not shrink with their number (PTC 4.4 §7-3.3)."""
        working = np.isfinite(self._means[grid.columns])
        total_weight = grid.weights[working].sum()
        effects: BySource = {}
        sizes = np.full(len(grid.points), np.nan)
        for place in np.flatnonzero(working).tolist():
            point = grid.points[place]
            others = dict(self.effects(point))
            others.pop(_CHECKS.format(point), None)
            if point in self._signals.stated or name in self._signals.stated:
                sampler = self._signals.sampled.get(point)
                sensor = sampler.analyser if sampler else point
                sizes[place] = others.pop(sensor, math.nan) * abs(grid.factors[place])
            _add(effects, others, float(grid.factors[place] * grid.weights[place] / total_weight))
        checks = self._of_checks(name, [grid.points[place] for place in np.flatnonzero(working)])
        return (self._own(name) or self._of_sensors(name, grid, sizes)) | checks | effects

    def _of_sensors(self, name: str, grid: Grid, sizes: Floats) -> BySource:
        """The mean of the points' own errors."""
        known = np.isfinite(sizes)
        if not known.any():
            return {}
        size = float(np.average(sizes[known], weights=grid.weights[known]))
        if len(grid.points) == 1:
            return {grid.points[0]: math.copysign(size, grid.factors[0])}
        self._sources.setdefault(name, Source(Amount(size), self._unit(name).name))
        return {name: size}

    def _of_derived(self, name: str) -> BySource:
        derived = self._signals.derived[name]
        effects = self._own(name)
        shared = self._shared(name)
        if derived.meter and not (effects or shared):
            effects[f"{name} (meter)"] = math.nan
        for signal in derived.inputs:
            _add(effects, self._effects[signal], self._slope(name, signal))
        if self._barometer and (slope := self._barometer_slope(name)):
            _add(effects, self._barometer, slope)
        return effects | shared

    def _barometer_slope(self, name: str) -> float:
        """A derived signal's change for 1 Pa of the constant barometer."""
        formulas = (self._signals.derived[name], self._signals.at_higher_barometer[name])
        with np.errstate(all="ignore"):
            before, after = (formula.evaluate(lambda other: np.array([self._mean(other)])) for formula in formulas)
        return np.asarray(after - before).item() / BAROMETER_STEP

    def _slope(self, name: str, signal: str) -> float:
        """The partial derivative of a derived signal, over a step that is small beside the input's error."""
        error = max((abs(effect) for effect in self._effects[signal].values() if math.isfinite(effect)), default=0.0)
        if not error:
            return 0.0
        step = max(1e-4 * error, 1e-9 * abs(self._mean(signal)))
        with np.errstate(all="ignore"):
            before, after = self._signals.derived[name].evaluate(
                lambda other: self._mean(other) + np.array([0.0, step if other == signal else 0.0])
            )
            return float((after - before) / step)


def _barometer_errors(method_inputs: MethodInputs) -> BySource:
    """In Pa, under the names that the constant's sources have as an input. A measured one is a signal like any."""
    slot = method_inputs.slots.get(BAROMETER)
    stated = method_inputs.stated.get(BAROMETER)
    if slot is None or slot.signal is not None or len(slot.points) > 1 or stated is None:
        return {}
    errors = dict(stated.instruments)
    if stated.above and stated.below:
        errors[stated.signal or BAROMETER] = max(side.at(slot.points[0]) for side in (stated.above, stated.below))
    return errors


def _common_names(signals: SignalPlan, used: Iterable[str]) -> dict[str, str]:
    """By grid or channel: the grid whose sensors' error it has.

    A grid's sensors err together, also where one of them serves alone or in another grid. A grid that no input
    rests on joins nothing, and neither does one that states an error of its own.
    """
    parts = {part for name in used for part in signals.parts(name)}
    names: dict[str, str] = {}
    for name, grid in reversed(signals.grids.items()):
        if name in parts and grid.systematic is None and len(grid.points) > 1:
            sensors = [point for point in grid.points if point in signals.stated]
            overlapping = {names[sensor] for sensor in sensors if sensor in names}
            members = [member for member, common in names.items() if common in overlapping]
            names |= dict.fromkeys([name, *sensors, *members], name)
    return names


def _add(effects: BySource, more: BySource, slope: float) -> None:
    for source, effect in more.items():
        effects[source] = effects.get(source, 0.0) + slope * effect
