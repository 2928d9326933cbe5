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
        self._filling = span - interval
        self._fewest = max(math.floor(coverage * span / interval), 1)
        self._start: int | None = None

    def push(self, times: Times, values: Floats) -> Floats:
        if self._start is None:
            self._start = int(times[0])
        moments = self._rolling.push(times, values)
        span_seen = times >= self._start + self._filling
        full = (moments.count >= self._fewest) & span_seen[:, None]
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
        slots = times[rows] // self._every
        previous_slot = self._times[0] // self._every if len(self._times) else times[0] // self._every - 1
        first_in_slot = np.diff(slots, prepend=previous_slot) > 0
        rows = rows[first_in_slot]
        taken_times = np.concatenate([self._times, times[rows]])
        taken = np.concatenate([self._values, values[rows]])
        self._times = taken_times[-1:]
        self._values = taken[-1:]
        sizes = np.abs(np.diff(taken))
        end_rows = rows[len(rows) - len(sizes) :]  # the very first reading ends no step
        return end_rows, sizes, taken_times[:-1]


class LargestStep:
    """The largest step whose readings both lie in the window. Only steps that no later one outdoes are kept."""

    def __init__(self, every: int, window: int) -> None:
        self._steps = Steps(every)
        self._window = window
        self._sizes: Floats = np.empty(0)
        self._starts: Times = np.empty(0, np.int64)

    def push(self, times: Times, values: Floats) -> Floats:
        rows, new_sizes, new_starts = self._steps.push(times, values)
        # The closing NaN is no step. It lets a range end after the last one.
        sizes = np.concatenate([self._sizes, new_sizes, [np.nan]])
        starts = np.concatenate([self._starts, new_starts])

        # The window of each scan holds the steps sizes[first:end].
        firsts = starts.searchsorted(times - self._window, "right")
        ends = len(self._sizes) + rows.searchsorted(np.arange(len(times)), "right")
        ranges = np.column_stack([firsts, ends]).ravel()
        largest = np.maximum.reduceat(sizes, ranges)[::2]  # the odd entries lie between two ranges

        largest_from_here = np.fmax.accumulate(sizes[::-1])[::-1]
        outdone = sizes[:-1] <= largest_from_here[1:]
        kept = np.flatnonzero(~outdone)
        kept = kept[kept >= firsts[-1]]
        self._sizes = sizes[kept]
        self._starts = starts[kept]
        return np.where(firsts < ends, largest, np.nan)
