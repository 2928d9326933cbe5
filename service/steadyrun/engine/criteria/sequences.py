"""The series on which some rules act, in place of the readings: trailing means, and steps."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from steadyrun.core.records import FOREVER, Floats, Times
from steadyrun.engine.carry import carried_down, highest_down
from steadyrun.engine.statistics.rolling import RollingMeans


class TrailingMeans:
    """Means over `span`; NaN until a whole span has been seen, and wherever too much of it is missing."""

    def __init__(self, width: int, span: int, interval: int, coverage: float) -> None:
        self._rolling = RollingMeans(width, span)
        # Five readings five minutes apart fill 25 minutes: each stands for one interval.
        self._filling = span - interval
        self._fewest = max(math.floor(coverage * span / interval), 1)
        self._start: int | None = None

    def push(self, times: Times, values: Floats) -> Floats:
        if self._start is None:
            self._start = int(times[0])
        counts, means = self._rolling.push(times, values)
        span_seen = times >= self._start + self._filling
        full = (counts >= self._fewest) & span_seen[:, None]
        return np.where(full, means, np.nan)


class Steps:
    """Differences between each signal's successive good readings: all, or the first in each `every` of the clock."""

    def __init__(self, every: Sequence[int]) -> None:
        self._every = np.maximum(np.array(every, np.int64), 1)
        self._times: Times = np.full(len(every), -FOREVER)
        self._slots: Times = np.full(len(every), -FOREVER)
        self._values: Floats = np.full(len(every), np.nan)

    def push(self, times: Times, values: Floats) -> tuple[Floats, Times]:
        """The size of the step that ends in each cell, or NaN, and the time at which it began."""
        good = ~np.isnan(values)
        slots = times[:, None] // self._every
        latest_slots = highest_down(self._slots, slots, good)
        is_taken = good & (slots > latest_slots[:-1])
        taken = carried_down(self._values, values, is_taken)
        taken_times = highest_down(self._times, times[:, None], is_taken)
        self._slots = latest_slots[-1]
        self._values = taken[-1]
        self._times = taken_times[-1]
        return np.where(is_taken, np.abs(values - taken[:-1]), np.nan), taken_times[:-1]


class LargestSteps:
    """Each signal's largest step whose readings both lie in the window."""

    def __init__(self, every: Sequence[int], window: int) -> None:
        self._steps = Steps(every)
        self._window = window
        self._kept: list[deque[tuple[float, int]]] = [deque() for _ in every]

    def push(self, times: Times, values: Floats) -> Floats:
        sizes, starts = self._steps.push(times, values)
        edges = (times - self._window).tolist()
        by_signal = zip(self._kept, sizes.T.tolist(), starts.T.tolist(), strict=True)
        return np.array([_largest(*own, edges) for own in by_signal]).T


def _largest(kept: deque[tuple[float, int]], sizes: list[float], starts: list[int], edges: list[int]) -> list[float]:
    """`kept` has the size and the start of each step that no later one outdoes, so the largest comes first."""
    largest = []
    for size, start, edge in zip(sizes, starts, edges, strict=True):
        if size >= 0:  # NaN is no step
            while kept and kept[-1][0] <= size:
                kept.pop()
            kept.append((size, start))
        while kept and kept[0][1] <= edge:
            kept.popleft()
        largest.append(kept[0][0] if kept else math.nan)
    return largest
