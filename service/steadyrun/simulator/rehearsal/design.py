"""The value that `[design]` gives each channel, directly or through a grid, a sampler or a formula."""

import math
from collections.abc import Iterator

import numpy as np

from steadyrun.core import figures
from steadyrun.core.records import Floats
from steadyrun.core.units import parse_unit
from steadyrun.plan.error_sources import USUAL_JUNCTION
from steadyrun.plan.model import Plan
from steadyrun.simulator.rehearsal.roots import roots


class DesignValues:
    """`values` has each channel's value in its own unit, and NaN where the design does not settle it.

    `remarks` say what was assumed, and which design value nothing can give.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._signals = plan.signals
        self.values: Floats = np.array([plan.design.get(name, np.nan) for name in plan.signals.channels])
        self.remarks: list[str] = []
        self._unsolved = [name for name in plan.signals.derived if name in plan.design]
        for name in sorted(plan.signals.grids.keys() & plan.design.keys(), key=self._size):
            self._settle(name, plan.design[name])
        self._settle_sampled_points()
        while self._solve_a_formula():
            pass
        self._settle_fixed_points()
        self._settle_samplers()
        self._settle_junctions()

    def _size(self, grid: str) -> tuple[int, str]:
        """A grid that is part of another is settled first."""
        return len(self._signals.grids[grid].points), grid

    def _mean(self, name: str) -> float:
        """Of a channel or a grid."""
        if grid := self._signals.grids.get(name):
            return float(np.average(grid.in_grid_unit(self.values[grid.columns]), weights=grid.weights))
        return float(self.values[self._signals.index[name]])

    def _settle(self, name: str, value: float) -> None:
        """A channel, or a grid's open points. These read alike, and make up for those with a value of their own."""
        if (grid := self._signals.grids.get(name)) is None:
            self.values[self._signals.index[name]] = value
            return
        points = grid.in_grid_unit(self.values[grid.columns])
        is_open = np.isnan(points)
        if is_open.any():
            level = value + np.nansum((value - points) * grid.weights) / grid.weights[is_open].sum()
            self.values[grid.columns[is_open]] = ((level - grid.shifts) / grid.factors)[is_open]

    def _fill(self, name: str, value: float) -> None:
        if math.isnan(self._mean(name)):
            self._settle(name, value)

    def _open_parts(self, name: str) -> list[str]:
        measured = (part for part in self._signals.parts(name) if part not in self._signals.derived)
        return [part for part in measured if math.isnan(self._mean(part))]

    def _solve_a_formula(self) -> bool:
        """For its one open input, such as a meter's differential. False if no formula has just one."""
        name = next((name for name in self._unsolved if len(self._open_parts(name)) == 1), None)
        if name is None:
            return False
        self._unsolved.remove(name)
        (unknown,) = self._open_parts(name)
        wanted = self._plan.design[name]
        (value,) = roots(lambda trials: self._formula(name, unknown, trials[:, 0])[:, None], np.array([wanted]))
        if math.isnan(value):
            amount = figures.quantity(wanted, self._plan.unit(name).name, 6)
            self.remarks.append(f"No value of {unknown} gives {name} its design value of {amount}.")
        else:
            self._settle(unknown, value)
        return True

    def _formula(self, name: str, unknown: str, trials: Floats) -> Floats:
        known = {unknown: trials}
        for part in self._signals.parts(name):
            if derived := self._signals.derived.get(part):
                known[part] = derived.evaluate(known.__getitem__)
            elif part != unknown:
                known[part] = np.full(len(trials), self._mean(part))
        return known[name]

    def _settle_sampled_points(self) -> None:
        for point, sampler in self._signals.sampled.items():
            self._fill(point, self._mean(sampler.analyser))

    def _settle_fixed_points(self) -> None:
        """Such a channel lies in the plane of its traverse."""
        for name, grid in self._signals.grids.items():
            if grid.fixed_point is not None:
                self._fill(
                    grid.fixed_point, self._plan.unit(grid.fixed_point).from_si(grid.unit.to_si(self._mean(name)))
                )

    def _settle_samplers(self) -> None:
        """An analyser reads its points in turn, and its valve begins at the first."""
        for sampler in self._signals.samplers.values():
            settled = [value for value in map(self._mean, sampler.points) if not math.isnan(value)]
            if settled:
                self._settle(sampler.analyser, sum(settled) / len(settled))
            self._settle(sampler.selector, 1.0)

    def _settle_junctions(self) -> None:
        """The temperature of a cold junction cancels out, unless the plan uses it for something else too."""
        signals = self._signals
        used = {*self._plan.watched, *(point for grid in signals.grids.values() for point in grid.points)}
        used.update(*(derived.inputs for derived in signals.derived.values()))
        for name in dict.fromkeys(channel.junction_channel for channel in signals.channels.values()):
            if name is not None and name not in used and math.isnan(self._mean(name)):
                self._settle(name, self._plan.unit(name).from_si(parse_unit("degC").to_si(USUAL_JUNCTION)))
                self.remarks.append(
                    f"The cold junction {name} has no design value, and reads {USUAL_JUNCTION:g} degC. "
                    "No result depends on that."
                )

    def lacking(self) -> dict[str, list[str]]:
        """The fewest keys that would settle the rest, each with the open channels that it is for."""
        signals = self._signals
        still_open = {name for name, value in zip(signals.channels, self.values, strict=True) if math.isnan(value)}
        still_open -= {sampler.analyser for sampler in signals.samplers.values()}
        keys = {}
        for key, channels in self._possible_keys():
            if settled := [name for name in channels if name in still_open]:
                keys[key] = settled
                still_open.difference_update(settled)
        return keys

    def _possible_keys(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        """People know a meter's flow, not its differential. A flow that has its value only awaits its other inputs."""
        signals = self._signals
        for name, derived in signals.derived.items():
            is_hopeless = name in self._plan.design and name not in self._unsolved
            if derived.meter and derived.inputs[0] not in signals.derived and not is_hopeless:
                yield name, signals.sources(derived.inputs[0])
        for name, grid in signals.grids.items():
            yield name, (*grid.points, *filter(None, [grid.fixed_point]))
        for sampler in signals.samplers.values():
            yield sampler.analyser, sampler.points
        for name in signals.channels:
            yield name, (name,)
