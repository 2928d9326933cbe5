"""The scans that a run leaves out while the plan's `pause` signal is on, as when seals move (PTC 4.3 §3-3.3)."""

import numpy as np

from steadyrun.core.records import Scans
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

_ON = 0.5


class Pauses:
    """A period's pauses: how many `scans` they have, and their `length`. A scan stands for the time since the last."""

    def __init__(self, plan: Plan) -> None:
        signal = plan.settings.conduct.pause
        self._column = None if signal is None else plan.index[signal]
        self._last_time: int | None = None
        self.scans = 0
        self.length = 0

    def taken_out_of(self, signals: Scans, start: int) -> Scans:
        """The scans with the paused ones excluded. Where the signal has no value, nothing is paused."""
        if self._column is None:
            return signals
        is_paused = signals.values[:, self._column] > _ON
        steps = np.diff(signals.times, prepend=start if self._last_time is None else self._last_time)
        self.scans += int(is_paused.sum())
        self.length += int(steps[is_paused].sum())
        self._last_time = int(signals.times[-1])

        values = signals.values.copy()
        quality = signals.quality.copy()
        values[is_paused] = np.nan
        quality[is_paused] = Quality.EXCLUDED
        return Scans(signals.times, values, quality)
