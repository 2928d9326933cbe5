"""The series on which some rules act, in place of the readings: trailing means, and steps."""

import math

import numpy as np

from steadyrun.core.records import Columns, Floats, Times
from steadyrun.engine.statistics.rolling import Rolling


class TrailingMeans:
    """Means over `span`; NaN until a whole span has been seen, and wherever too much of it is missing."""

    def __init__(self, width: int, span: int, interval: int, coverage: float) -> None:
        self._rolling = Rolling(width, span)
        # Five readings five minutes apart fill 25 minutes: each stands for one interval.
        self._filling, self._fewest = span - interval, max(math.floor(coverage * span / interval), 1)
        self._start: int | None = None

    def push(self, times: Times, values: Floats) -> Floats:
        if self._start is None:
            self._start = int(times[0])
        moments = self._rolling.push(times, values)
        full = (moments.count >= self._fewest) & (times >= self._start + self._filling)[:, None]
        return np.where(full, moments.mean, np.nan)


class Steps:
    """Differences between one signal's successive good readings: all, or the first in each `every` of the clock."""

    def __init__(self, every: int) -> None:
        self._every = max(every, 1)
        self._times: Times = np.empty(0, np.int64)
        self._values: Floats = np.empty(0)

    def push(self, times: Times, values: Floats) -> tuple[Columns, Floats, Times]:
        """The rows at which steps end, their sizes, and the times at which they began."""
        rows = np.flatnonzero(~np.isnan(values))
        previous = self._times[0] // self._every if len(self._times) else times[0] // self._every - 1
        rows = rows[np.diff(times[rows] // self._every, prepend=previous) > 0]
        taken_times, taken = np.concatenate([self._times, times[rows]]), np.concatenate([self._values, values[rows]])
        self._times, self._values = taken_times[-1:], taken[-1:]
        sizes = np.abs(np.diff(taken))
        return rows[len(rows) - len(sizes) :], sizes, taken_times[:-1]


class LargestStep:
    """The largest step whose readings both lie in the window. Only steps that no later one outdoes are kept."""

    def __init__(self, every: int, window: int) -> None:
        self._steps, self._window = Steps(every), window
        self._sizes: Floats = np.empty(0)
        self._starts: Times = np.empty(0, np.int64)

    def push(self, times: Times, values: Floats) -> Floats:
        rows, new_sizes, new_starts = self._steps.push(times, values)
        sizes, starts = np.concatenate([self._sizes, new_sizes, [np.nan]]), np.concatenate([self._starts, new_starts])
        firsts = starts.searchsorted(times - self._window, "right")
        ends = len(self._sizes) + rows.searchsorted(np.arange(len(times)), "right")
        largest = np.maximum.reduceat(sizes, np.column_stack([firsts, ends]).ravel())[::2]
        kept = np.flatnonzero(~(sizes[:-1] <= np.fmax.accumulate(sizes[::-1])[-2::-1]))
        kept = kept[kept >= firsts[-1]]
        self._sizes, self._starts = sizes[kept], starts[kept]
        return np.where(firsts < ends, largest, np.nan)
