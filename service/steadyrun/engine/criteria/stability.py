"""The plant's overall state, how long it has held, and when it allows a run to start."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core import figures
from steadyrun.core.events import Event, Gap, StateChanged
from steadyrun.core.records import Floats, PlantState, Times, microseconds
from steadyrun.engine.criteria.states import MET, UNKNOWN, VIOLATED, CriteriaStates
from steadyrun.plan.model import Plan

_NAMES: tuple[PlantState, ...] = ("stable", "unknown", "unstable")
NEVER = -(2**62)


@dataclass(frozen=True)
class StabilityState:
    """At each scan: the state's code, since when it has held, and the last time that it was unstable.

    Criteria that are met vouch for the readings in the window before `since`. `steady_since` is so much earlier.
    """

    codes: NDArray[np.int8]
    since: Times
    steady_since: Times
    last_upset: Times

    def state(self, row: int = -1) -> PlantState:
        return _NAMES[int(self.codes[row])]

    def waits(self, plan: Plan) -> tuple[Times, Times]:
        """When stabilisation ends, and when the wait after an upset does, supposing that the plant is stable."""
        rules = plan.agreement.rules
        return (
            self.steady_since + microseconds(rules.stabilisation),
            self.last_upset - plan.window + microseconds(rules.after_upset),
        )


def observed(plan: Plan, verdicts: CriteriaStates) -> Times:
    """At each scan, how much of the window had readings for every criterion. The rest is not stable time."""
    fewest: Floats = verdicts.count.min(axis=1, initial=-(-plan.window // plan.interval))
    return np.minimum(fewest.astype(np.int64) * plan.interval, plan.window)


def _change(time: int, code: int, code_before: int, previous_scan: int) -> StateChanged:
    message = "The plant's state is unknown" if code == UNKNOWN else f"The plant is {_NAMES[code]}"
    previous = _NAMES[code_before] if code_before >= 0 else None
    return StateChanged(time, state=_NAMES[code], previous=previous, previous_scan=previous_scan, message=message)


class Stability:
    """Stable when there are criteria and all are met. A gap in the scans ends any state."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._steady_since = plan, NEVER
        self._code, self._since, self._last_upset = -1, NEVER, NEVER
        self._last_time: int | None = None

    def push(self, times: Times, verdicts: CriteriaStates) -> tuple[StabilityState, list[Event]]:
        codes = verdicts.state.max(axis=1) if verdicts.criteria else np.full(len(times), UNKNOWN, np.int8)
        previous = np.concatenate([[times[0] if self._last_time is None else self._last_time], times[:-1]])
        gaps = times - previous > self._plan.longest_gap
        changes = gaps | (codes != np.concatenate([[self._code], codes[:-1]]))
        last_change = np.maximum.accumulate(np.where(changes, np.arange(len(times)), -1))
        steady_since = times - observed(self._plan, verdicts)
        standing = StabilityState(
            codes,
            np.maximum.accumulate(np.where(changes, times, self._since)),
            np.where(last_change < 0, self._steady_since, steady_since[last_change]),
            np.maximum.accumulate(np.where(codes == VIOLATED, times, self._last_upset)),
        )
        events: list[Event] = []
        for row in np.flatnonzero(changes).tolist():
            time, before = int(times[row]), int(previous[row])
            if gaps[row]:
                message = f"No scans for {figures.duration(time - before)}"
                events.append(Gap(time, start=before, end=time, message=message))
            events.append(_change(time, int(codes[row]), int(codes[row - 1]) if row else self._code, before))
        self._code, self._last_time = int(codes[-1]), int(times[-1])
        self._since, self._last_upset = int(standing.since[-1]), int(standing.last_upset[-1])
        self._steady_since = int(standing.steady_since[-1])
        return standing, events

    def take_over(self, previous: StabilityState) -> list[Event]:
        """A state that is unchanged keeps its age, if that goes back further than the scans that were recalled."""
        if (now := self._last_time) is None:
            return []
        if self._code != previous.codes[-1]:
            return [_change(now, self._code, int(previous.codes[-1]), now)]
        if self._since <= now - self._plan.lead_in + self._plan.window + self._plan.longest_gap:
            self._since = min(self._since, int(previous.since[-1]))
            self._steady_since = min(self._steady_since, int(previous.steady_since[-1]))
        return []


def may_start(plan: Plan, times: Times, standing: StabilityState) -> NDArray[np.bool_]:
    """Whether a run could start at each scan."""
    if not plan.needs_stability:
        return np.ones(len(times), bool)
    ready: NDArray[np.bool_] = (standing.codes == MET) & (times >= np.maximum(*standing.waits(plan)))
    return ready
