"""The plant's overall state over the live window, and how long it has held."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core import figures
from steadyrun.core.events import Event, Gap, StateChanged
from steadyrun.core.records import FOREVER, PlantState, Times
from steadyrun.engine.criteria.states import UNKNOWN, CriteriaStates
from steadyrun.plan.model import Plan

_NAMES: tuple[PlantState, ...] = ("stable", "unknown", "unstable")
"""The plant's state by its code, which is that of its worst criterion: `MET`, `UNKNOWN` or `VIOLATED`."""
_NO_STATE = -1  # the code before the first scan


@dataclass(frozen=True)
class StabilityState:
    """The plant's state at each of some scans: its code, and since when it has held."""

    codes: NDArray[np.int8]
    since: Times

    @staticmethod
    def of(state: PlantState, since: int) -> "StabilityState":
        return StabilityState(np.array([_NAMES.index(state)], np.int8), np.array([since], np.int64))

    def state(self, row: int = -1) -> PlantState:
        return _NAMES[int(self.codes[row])]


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
        self._since = -FOREVER
        self._last_time: int | None = None

    def push(self, times: Times, verdicts: CriteriaStates) -> tuple[StabilityState, list[Event]]:
        """The state at each of these scans, and an event for each gap and each change."""
        codes = verdicts.state.max(axis=1) if verdicts.criteria else np.full(len(times), UNKNOWN, np.int8)
        last_time = times[0] if self._last_time is None else self._last_time
        times_before = np.concatenate([[last_time], times[:-1]])
        codes_before = np.concatenate([[self._code], codes[:-1]])
        follows_gap = times - times_before > self._plan.longest_gap
        begins_state = follows_gap | (codes != codes_before)
        # Times rise, so a running maximum carries each beginning on to the scans after it.
        stability = StabilityState(codes, np.maximum.accumulate(np.where(begins_state, times, self._since)))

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
        self._last_time = int(times[-1])
        return stability, events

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
        return []
