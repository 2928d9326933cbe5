"""Keeps the alert of a criterion that hovers at its limit from clearing and coming back again and again.

A spell of violations ends, and with it the alert, as soon as the criterion is met after a clear upset, or is well
inside its limit. Otherwise it ends once the criterion has been met for a long time.
"""

import math
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import Flags, Floats, Times
from steadyrun.engine.criteria.states import MET, VIOLATED, CriteriaStates
from steadyrun.plan.model import Plan

# No code gives these figures. The largest deviation of steady noise varies by about a quarter from window to window.
_UPSET = 1.5  # of the limit
_WELL_INSIDE = 0.6  # of the limit
_WINDOWS_TO_SETTLE = 12
_MOST_RETURNS = 2  # spells that each began soon after the last; from then on, only time ends a spell


@dataclass
class _Spell:
    """One criterion's present or last spell of violations."""

    peak: float = 0.0
    last_violated: float = -math.inf
    returns: int = 0


class Hovering:
    """The spells of all criteria. `on` marks those whose alerts are active from before a restart."""

    def __init__(self, plan: Plan, on: Flags) -> None:
        self._settling_time = _WINDOWS_TO_SETTLE * plan.window
        self._in_spell = on.copy()
        self._spells = [_Spell() for _ in plan.criteria]
        self._bounds_readings = [criterion.rule == "bounds" and not criterion.average for criterion in plan.criteria]

    def has_settled(self, times: Times, verdicts: CriteriaStates) -> Flags:
        """Where a criterion is met, and no spell of it is under way."""
        settled: Flags = verdicts.state == MET
        may_be_in_spell = self._in_spell | (verdicts.state == VIOLATED).any(axis=0)
        for number in np.flatnonzero(may_be_in_spell).tolist():
            states = verdicts.state[:, number].tolist()
            scans = zip(times.tolist(), states, self._used(verdicts, number).tolist(), strict=True)
            settled[:, number] &= [not self._goes_on(number, *scan) for scan in scans]
        return settled

    def _used(self, verdicts: CriteriaStates, number: int) -> Floats:
        """The share of the limit taken up. For bounds on single readings, that of the room beyond their mean."""
        if not self._bounds_readings[number]:
            return verdicts.used[:, number]
        mean = verdicts.mean[:, number]
        reach = verdicts.value[:, number] - mean
        room = verdicts.limit[:, number] - mean
        with np.errstate(all="ignore"):
            return np.where(reach * room >= 0, np.abs(reach / room), np.inf)

    def _goes_on(self, number: int, time: int, state: int, used: float) -> bool:
        """Whether a spell is under way after this scan."""
        spell = self._spells[number]
        if self._in_spell[number] and spell.last_violated == -math.inf:  # from before a restart
            spell.last_violated = time
        if state == VIOLATED:
            if not self._in_spell[number]:
                has_returned = time - spell.last_violated < self._settling_time
                spell.returns = spell.returns + 1 if has_returned else 0
                spell.peak = 0.0
            spell.peak = max(spell.peak, used)
            spell.last_violated = time
            self._in_spell[number] = True
        elif state == MET and self._in_spell[number]:
            is_over = spell.peak >= _UPSET or used <= _WELL_INSIDE
            has_settled = time - spell.last_violated >= self._settling_time
            self._in_spell[number] = not (has_settled or (is_over and spell.returns < _MOST_RETURNS))
        return bool(self._in_spell[number])
