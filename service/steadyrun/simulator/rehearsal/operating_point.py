"""Where a rehearsed plant runs in one case: each instrument's output, its noise, and what an upset does to it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from steadyrun.core import figures
from steadyrun.core.records import Columns, Floats
from steadyrun.core.units import parse_unit
from steadyrun.engine.criteria.states import describe
from steadyrun.engine.criteria.stretches import steady_verdicts
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import Plan
from steadyrun.plan.samplers import Sampler
from steadyrun.simulator.rehearsal.design import DesignValues
from steadyrun.simulator.rehearsal.steady import SteadyConversion

# All of these are our choices. They make a plant that is plainly steady, and an upset that plainly is one.
NOISE_BOUND = 3.0
"""No reading lies further from its mean than so many standard deviations."""
_NOISE = 0.001  # standard deviation, as a share of the reading
_NOISES_IN_A_LIMIT = 4 * NOISE_BOUND  # so that even the range of the readings takes only half of a limit
_NOISES_IN_AN_ERROR = 4  # a single reading by hand then lies within its stated systematic uncertainty
_UPSET_LIMITS = 3  # the size of an upset, in limits of the criterion that it breaks
_UPSET_UNJUDGED = 0.01  # share of the reading that stands in for a limit, where no criterion can be broken
_SAMPLE_ROWS = 24  # give a standard deviation to about 15 %
_NUDGE = 1e-6
_AGREEING = 1e-3  # a design value that is written with four digits
_SEED = 19
_WITHOUT_TRUE_ZERO = (parse_unit("m").dimension, parse_unit("K").dimension)
"""A level or a temperature moves about zero too. A flow of zero is shut off, and has no noise."""


@dataclass(frozen=True, eq=False)
class Stops:
    """For each of a sampler's points, the outputs of its analyser and of its selector."""

    analyser: Floats
    selector: Floats


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """Arrays by channel, in the unit of each instrument's output (see `SteadyConversion`).

    A channel without an output has NaN, and gives no readings. `upset` moves the signal `upset_signal`.
    `stops` are by sampler. `lacking` has the keys that `[design]` lacks, each with its channels.
    """

    plan: Plan
    outputs: Floats
    noise: Floats
    upset: Floats
    upset_signal: str | None
    stops: dict[str, Stops]
    lacking: dict[str, list[str]]
    remarks: tuple[str, ...]


def operating_point(plan: Plan, time: int) -> OperatingPoint:
    design = DesignValues(plan)
    state = _SteadyState(plan, design.values, time)
    upset_signal, upset = state.upset()
    stops = {name: state.stops(sampler) for name, sampler in plan.signals.samplers.items()}
    remarks = (*design.remarks, *state.out_of_reach(), *state.contradictions(), *state.broken_criteria())
    return OperatingPoint(plan, state.outputs, state.noise(), upset, upset_signal, stops, design.lacking(), remarks)


class _SteadyState:
    """The plant at its design values, as the plan's own conversions and criteria see it."""

    def __init__(self, plan: Plan, wanted: Floats, time: int) -> None:
        self._plan = plan
        self._wanted = wanted
        self._conversion = SteadyConversion(plan, time)
        self.outputs = self._conversion.outputs_for(wanted)
        self._scans = self._conversion.signals(np.tile(self.outputs, (2, 1)))
        self._values = self._scans.values[0]
        self._verdicts = steady_verdicts(self._conversion.plan, self._scans)
        self._slopes = self._output_slopes()

    def _room(self, criterion: Criterion) -> float:
        """How far its signal may move, with the sign of the nearer bound. NaN if it is unknown, or broken already."""
        reading = self._verdicts[criterion]
        if reading.limit is None or reading.state == "violated" or math.isnan(self._values[criterion.column]):
            return math.nan
        if criterion.rule != "bounds":
            return reading.limit
        return math.nan if reading.value is None else reading.limit - reading.value

    def _output_slopes(self) -> Floats:
        """Output for each unit of the channel's value; zero for a channel that must not move."""
        is_junction = np.zeros(len(self.outputs), bool)
        is_junction[self._columns(one.junction_channel for one in self._plan.signals.channels.values())] = True
        nudged = self.outputs + _NUDGE * (1 + np.abs(self.outputs)) * np.array([~is_junction, is_junction])
        moved = self._conversion.channels(nudged)
        rise = np.where(is_junction, moved[1], moved[0]) - self._wanted
        with np.errstate(all="ignore"):
            slopes = _NUDGE * (1 + np.abs(self.outputs)) / rise
        slopes[self._columns(self._unmoving())] = 0.0
        return np.where(np.isfinite(slopes), slopes, 0.0)

    def _unmoving(self) -> Iterator[str | None]:
        signals = self._plan.signals
        yield from (sampler.selector for sampler in signals.samplers.values())
        for name, channel in signals.channels.items():
            is_total = channel.counter is not None and not channel.counter.size(self._plan.unit(name))[1]
            if channel.constant or is_total:
                yield name

    def _columns(self, names: Iterable[str | None]) -> Columns:
        """Of those that are channels."""
        channels = self._plan.signals.channels
        return np.array(sorted({self._plan.index[name] for name in names if name in channels}), np.intp)

    def noise(self) -> Floats:
        """Standard deviations that keep each channel within its range, and each signal well within its limits."""
        units = map(self._plan.unit, self._plan.signals.channels)
        is_on_a_scale = np.array([unit.dimension in _WITHOUT_TRUE_ZERO for unit in units])
        sizes = np.maximum(np.abs(self._wanted), is_on_a_scale)
        noise: Floats = np.nan_to_num(_NOISE * sizes * np.abs(self._slopes))
        for share in (0.1, 0.1, 0.0):
            extremes = self._conversion.channels(self.outputs + np.outer([-2, 2], NOISE_BOUND * noise))
            noise[np.isnan(extremes).any(axis=0)] *= share
        draws = np.random.default_rng(_SEED).standard_normal((_SAMPLE_ROWS, len(noise)))
        scatter = self._conversion.signals(self.outputs + noise * draws).values.std(axis=0)
        shares = np.ones(len(noise))
        for name, most in self._most_scatter():
            if (found := scatter[self._plan.index[name]]) > most:
                np.minimum.at(shares, self._columns(self._plan.behind(name)), most / found)
        return noise * shares

    def _most_scatter(self) -> Iterator[tuple[str, float]]:
        for criterion in self._plan.criteria:
            yield criterion.signal, abs(self._room(criterion)) / _NOISES_IN_A_LIMIT
        for name, stated in self._plan.signals.stated.items():
            size = stated.size * (abs(self._values[self._plan.index[name]]) if stated.relative else 1.0)
            if size:
                yield name, size / _NOISES_IN_AN_ERROR

    def upset(self) -> tuple[str | None, Floats]:
        """The first signal that can be moved far enough, and the move of each output. A sampler would miss it."""
        for name, room, either_way in self._ways_to_upset():
            if abs(room) > 0 and self._plan.signals.sampled.keys().isdisjoint(self._plan.behind(name)):
                for change in (_UPSET_LIMITS * room, -_UPSET_LIMITS * room)[: 1 + either_way]:
                    if (move := self._move(name, change)) is not None:
                        return name, move
        return None, np.zeros(len(self.outputs))

    def _ways_to_upset(self) -> Iterator[tuple[str, float, bool]]:
        """A limit on each reading of a logged signal is the surest to be broken by a short upset."""

        def doubts(criterion: Criterion) -> tuple[bool, ...]:
            return criterion.signal in self._plan.on_spot_readings, criterion.rule == "bounds", criterion.average != 0

        for criterion in sorted(self._plan.criteria, key=doubts):
            yield criterion.signal, self._room(criterion), criterion.rule != "bounds"
        for name, value in zip(self._plan.signals.channels, self._wanted.tolist(), strict=True):
            yield name, _UPSET_UNJUDGED * value, True

    def _move(self, name: str, change: float) -> Floats | None:
        """Moves one measured signal behind `name`, with all its points, if no channel leaves its range by that."""
        plan = self._plan
        column = plan.index[name]
        measured = plan.behind(name) - plan.signals.derived.keys()
        junctions = {plan.signals.channels[part].junction_channel for part in measured & plan.signals.channels.keys()}
        for part in sorted(measured - junctions, key=lambda part: (part not in plan.signals.grids, plan.index[part])):
            grid = plan.signals.grids.get(part)
            columns = grid.columns if grid else self._columns([part])
            trial = np.zeros(len(self.outputs))
            trial[columns] = (_NOISE * (1 + np.abs(self._wanted)) * self._slopes)[columns]
            effect = self._conversion.signals((self.outputs + trial)[None]).values[0, column] - self._values[column]
            if abs(effect) > _NUDGE * abs(change):
                move: Floats = trial * change / effect
                moved = self._conversion.signals((self.outputs + move)[None]).values[0]
                is_far_enough = (moved[column] - self._values[column]) / change > 1 / 2
                if is_far_enough and not (np.isnan(moved) & ~np.isnan(self._values)).any():
                    return move
        return None

    def stops(self, sampler: Sampler) -> Stops:
        index = self._plan.index
        gases = self._wanted[[index[point] for point in sampler.points]]
        positions = np.arange(1.0, len(gases) + 1)
        return Stops(
            self._conversion.outputs_of(index[sampler.analyser], gases, self.outputs),
            self._conversion.outputs_of(index[sampler.selector], positions, self.outputs),
        )

    def out_of_reach(self) -> Iterator[str]:
        channels = self._plan.signals.channels
        for name in np.array(list(channels))[np.isnan(self.outputs) & ~np.isnan(self._wanted)].tolist():
            junction = channels[name].junction_channel
            if junction is not None and math.isnan(self.outputs[self._plan.index[junction]]):
                continue  # the junction is named, as lacking or as out of reach
            amount = self._amount(name, self._wanted[self._plan.index[name]])
            yield (
                f"{name} cannot read {amount}, which lies outside its range or its `valid`. It gives no readings; "
                f"mend channels.{name}, or the design value."
            )

    def contradictions(self) -> Iterator[str]:
        """A signal with a design value of its own, which its inputs do not give it."""
        for name, wanted in self._plan.design.items():
            found = self._values[self._plan.index[name]]
            is_read = not np.isnan(self.outputs[self._columns(self._plan.behind(name))]).any()
            agrees = math.isclose(found, wanted, rel_tol=_AGREEING, abs_tol=_NUDGE)
            if is_read and not agrees:
                gives = "no value" if math.isnan(found) else self._amount(name, found)
                yield f"The design values behind {name} give it {gives}, not {self._amount(name, wanted)}. They hold."

    def broken_criteria(self) -> Iterator[str]:
        for criterion, reading in self._verdicts.items():
            if reading.state == "violated":
                yield f"The design values break the criterion {criterion.name}. {describe(criterion, reading)}."

    def _amount(self, name: str, value: float) -> str:
        return figures.quantity(float(value), self._plan.unit(name).name, 6)
