"""The scans that are left out while the plan's `pause` signal is on, as when seals move (PTC 4.3 §3-3.3)."""

import numpy as np

from steadyrun.core.records import Columns, Flags, Scans, Times
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

_ON = 0.5


def pause_columns(plan: Plan) -> list[int]:
    """That of the plan's `pause` signal, if it has one."""
    signal = plan.settings.conduct.pause
    return [] if signal is None else [plan.index[signal]]


def paused(plan: Plan, scans: Scans, columns: Columns | None = None) -> Flags:
    """Of scans that have all signals, or only these sorted `columns`. Where the signal has no value, none is paused."""
    places = pause_columns(plan) if columns is None else columns.searchsorted(pause_columns(plan))
    return scans.values[:, places[0]] > _ON if len(places) else np.zeros(len(scans), bool)


def excluded(scans: Scans, is_paused: Flags) -> Scans:
    """The scans, with no reading in the paused ones."""
    if not is_paused.any():
        return scans
    values = scans.values.copy()
    quality = scans.quality.copy()
    values[is_paused] = np.nan
    quality[is_paused] = Quality.EXCLUDED
    return Scans(scans.times, values, quality)


class Pauses:
    """A period's pauses: how many `scans` they have, and their `length`. A scan stands for the time since the last."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._last_time: int | None = None
        self.scans = 0
        self.length = 0

    def net_times(self, signals: Scans, start: int) -> Times:
        """Takes in the next scans, and gives their times on a clock that stands still in a pause."""
        is_paused = paused(self._plan, signals)
        steps = np.diff(signals.times, prepend=start if self._last_time is None else self._last_time)
        lengths = self.length + np.cumsum(steps * is_paused)
        self.scans += int(is_paused.sum())
        self.length = int(lengths[-1])
        self._last_time = int(signals.times[-1])
        net: Times = signals.times - lengths
        return net

    def taken_out_of(self, signals: Scans, start: int) -> Scans:
        """Takes in the next scans, and gives them with the paused ones excluded."""
        if self._plan.settings.conduct.pause is None:
            return signals
        self.net_times(signals, start)
        return excluded(signals, paused(self._plan, signals))
