"""The plant's overall state, how long it has held, and when it allows a run to start."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core import figures
from steadyrun.core.events import Event, Gap, StateChanged
from steadyrun.core.records import Flags, Floats, PlantState, Times, microseconds
from steadyrun.engine.criteria.states import MET, UNKNOWN, VIOLATED, CriteriaStates
from steadyrun.plan.model import Plan

_NAMES: tuple[PlantState, ...] = ("stable", "unknown", "unstable")
"""The plant's state by its code, which is that of its worst criterion: `MET`, `UNKNOWN` or `VIOLATED`."""
_NO_STATE = -1  # the code before the first scan
NEVER = -(2**62)
"""A time before every scan, with room left in an int64 to add or subtract a duration."""


@dataclass(frozen=True)
class StabilityState:
    """The plant's state at each of some scans: its code, since when it has held, and when it was last unstable.

    When the plant first shows stable, it has already been steady for the part of a window that had readings.
    `steady_since` is that much earlier than `since`.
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
        stabilised = self.steady_since + microseconds(rules.stabilisation)
        # A criterion stays violated until the reading that broke it has left the window.
        upset_ended = self.last_upset - plan.window
        recovered = upset_ended + microseconds(rules.after_upset)
        return stabilised, recovered


def observed(plan: Plan, verdicts: CriteriaStates) -> Times:
    """At each scan, how much of the window had readings for every criterion. The rest is not stable time."""
    scans_in_window = -(-plan.window // plan.interval)  # rounded up
    fewest_readings: Floats = verdicts.count.min(axis=1, initial=scans_in_window)
    return np.minimum(fewest_readings.astype(np.int64) * plan.interval, plan.window)


def _change(time: int, code: int, code_before: int, previous_scan: int) -> StateChanged:
    message = "The plant's state is unknown" if code == UNKNOWN else f"The plant is {_NAMES[code]}"
    previous = None if code_before == _NO_STATE else _NAMES[code_before]
    return StateChanged(time, state=_NAMES[code], previous=previous, previous_scan=previous_scan, message=message)


class Stability:
    """The plant's state, followed from scan to scan.

    It is stable when there are criteria and all are met. A gap in the scans ends any state.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._code = _NO_STATE
        self._since = NEVER
        self._steady_since = NEVER
        self._last_upset = NEVER
        self._last_time: int | None = None

    def push(self, times: Times, verdicts: CriteriaStates) -> tuple[StabilityState, list[Event]]:
        """The state at each of these scans, and an event for each gap and each change."""
        codes = verdicts.state.max(axis=1) if verdicts.criteria else np.full(len(times), UNKNOWN, np.int8)
        last_time = times[0] if self._last_time is None else self._last_time
        times_before = np.concatenate([[last_time], times[:-1]])
        codes_before = np.concatenate([[self._code], codes[:-1]])
        follows_gap = times - times_before > self._plan.longest_gap
        begins_state = follows_gap | (codes != codes_before)
        stability = self._state(times, codes, begins_state, verdicts)

        events: list[Event] = []
        for row in np.flatnonzero(begins_state).tolist():
            time = int(times[row])
            before = int(times_before[row])
            if follows_gap[row]:
                message = f"No scans for {figures.duration(time - before)}"
                events.append(Gap(time, start=before, end=time, message=message))
            events.append(_change(time, int(codes[row]), int(codes_before[row]), before))

        self._code = int(codes[-1])
        self._since = int(stability.since[-1])
        self._steady_since = int(stability.steady_since[-1])
        self._last_upset = int(stability.last_upset[-1])
        self._last_time = int(times[-1])
        return stability, events

    def _state(
        self, times: Times, codes: NDArray[np.int8], begins_state: Flags, verdicts: CriteriaStates
    ) -> StabilityState:
        """Times rise, so a running maximum carries each beginning, and each upset, on to the scans after it."""
        since = np.maximum.accumulate(np.where(begins_state, times, self._since))
        last_upset = np.maximum.accumulate(np.where(codes == VIOLATED, times, self._last_upset))
        rows = np.arange(len(times))
        first_row_of_state = np.maximum.accumulate(np.where(begins_state, rows, -1))
        began_earlier = first_row_of_state < 0
        observed_from = times - observed(self._plan, verdicts)
        steady_since = np.where(began_earlier, self._steady_since, observed_from[first_row_of_state])
        return StabilityState(codes, since, steady_since, last_upset)

    def take_over(self, previous: StabilityState) -> list[Event]:
        """A state that is unchanged keeps its age, if that goes back further than the scans that were recalled."""
        if (now := self._last_time) is None:
            return []
        if self._code != previous.codes[-1]:
            return [_change(now, self._code, int(previous.codes[-1]), now)]
        # The recalled scans give no verdict until they have filled a window.
        first_verdict = now - self._plan.lead_in + self._plan.window
        if self._since <= first_verdict + self._plan.longest_gap:
            self._since = min(self._since, int(previous.since[-1]))
            self._steady_since = min(self._steady_since, int(previous.steady_since[-1]))
        return []


def may_start(plan: Plan, times: Times, stability: StabilityState) -> Flags:
    """Whether a run could start at each scan."""
    if not plan.needs_stability:
        return np.ones(len(times), bool)
    stabilised, recovered = stability.waits(plan)
    has_waited = times >= np.maximum(stabilised, recovered)
    ready: Flags = (stability.codes == MET) & has_waited
    return ready
