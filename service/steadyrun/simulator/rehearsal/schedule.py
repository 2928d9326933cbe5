"""When things happen in a rehearsal. Times are in microseconds, and count from its start."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import Flags, Floats, Times, microseconds
from steadyrun.engine.conversion.manual import SPOT_MAX_AGE
from steadyrun.plan.model import Plan

_READINGS_IN_AN_EPISODE = 10  # at least, so that an upset or a failure is more than an outlier
_READINGS_IN_A_VISIT = 4  # of a sampler's analyser, after the purge


@dataclass(frozen=True)
class Schedule:
    """The plant holds until it is stable. It is upset for one `episode`, and then a sensor fails for another.

    Manual channels are read at each `round`. Each sampler's valve rests on a point for its time in `dwells`.
    `reading` is the time between two polls of the slowest device.
    """

    upset: int
    episode: int
    round: int
    dwells: Mapping[str, int]
    reading: int

    @staticmethod
    def of(plans: Sequence[Plan], reading: int) -> "Schedule":
        """It suits all of a plan's cases."""
        plan = plans[0]
        episode = max(plan.window // 2, _READINGS_IN_AN_EPISODE * reading, 2 * plan.longest_gap)
        purges = {name: microseconds(one.purge) if one.purge else 0 for name, one in plan.signals.samplers.items()}
        dwells = {name: whole_scans(purge + _READINGS_IN_A_VISIT * reading, plan) for name, purge in purges.items()}
        between_rounds = min(longest for each in plans for longest in _longest_rounds(each))
        return Schedule(
            upset=max(max(each.window, each.stabilisation) for each in plans) + _traverse(plan, dwells) + episode,
            episode=episode,
            round=max(between_rounds // plan.interval, 1) * plan.interval,
            dwells=dwells,
            reading=reading,
        )

    @property
    def failure(self) -> int:
        return self.upset + self.episode

    @property
    def calm(self) -> int:
        """From then on nothing more happens."""
        return self.failure + self.episode

    def upset_share(self, times: Times) -> Floats:
        """It comes at once, holds for half of the episode, and fades."""
        left = (self.failure - times) / self.episode
        return np.where(times < self.upset, 0.0, np.clip(2 * left, 0.0, 1.0))

    def has_failed(self, times: Times) -> Flags:
        return (self.failure <= times) & (times < self.calm)

    def wait(self, plan: Plan) -> int:
        """From the plant's last move until a run may start."""
        return whole_scans(plan.lead_in + _traverse(plan, self.dwells) + self.round, plan)

    def run_length(self, plan: Plan) -> int:
        """The shortest run that has all the readings that the rules ask for."""
        rules = plan.agreement.rules
        traverses = max((need.fewest for name, need in plan.sampling.items() if _is_sampled(plan, name)), default=0)
        lengths = (
            microseconds(rules.shortest_run),
            (rules.fewest_readings + 1) * self.reading,
            (traverses + 1) * _traverse(plan, self.dwells),
        )
        return whole_scans(max(lengths), plan)


def whole_scans(span: int, plan: Plan) -> int:
    """Rounded up."""
    return -(-span // plan.interval) * plan.interval


def _is_sampled(plan: Plan, name: str) -> bool:
    return not plan.signals.sampled.keys().isdisjoint(plan.behind(name))


def _traverse(plan: Plan, dwells: Mapping[str, int]) -> int:
    """How long the slowest sampler takes for all its points."""
    return max((dwells[name] * len(sampler.points) for name, sampler in plan.signals.samplers.items()), default=0)


def _longest_rounds(plan: Plan) -> Iterator[int]:
    """What each rule allows between two readings by hand."""
    shortest_run = microseconds(plan.agreement.rules.shortest_run)
    yield plan.window // 4  # so that a round meets the upset at its height
    for name, need in plan.sampling.items():
        if any(map(plan.is_manual, plan.behind(name))):
            yield shortest_run // (need.fewest + 2)  # an integrator's first rate begins before the run
            if need.every:
                yield microseconds(need.every)
    for channel in plan.signals.channels.values():
        if channel.manual:
            yield microseconds(channel.max_age or SPOT_MAX_AGE) // 2
