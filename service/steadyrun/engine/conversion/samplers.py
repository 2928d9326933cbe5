"""Sorts an analyser's readings by the position of its valve. A visit to a probe gives one reading of that point."""

from itertools import pairwise

import numpy as np

from steadyrun.core.readings import is_excluded, is_new, is_unusable
from steadyrun.core.records import FOREVER, Floats, Qualities, Times, microseconds
from steadyrun.engine.conversion.manual import SPOT_MAX_AGE
from steadyrun.engine.conversion.sensors import ScanBuffer
from steadyrun.plan.samplers import Sampler
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

_PARKED = -1
_UNKNOWN = -2
_SCANS_IN_A_GAP = 3.5  # in a longer pause between scans, the valve may have gone away and come back
_NEAR_POSITION = 0.25  # a selector that comes as a current is never exactly whole; further off, the valve is moving


class SamplerVisits:
    """The step that fills one sampler's points. A visit's mean is new in the scan that finds the valve moved on.

    After a time in which the valve's position is not known, the purge begins again.
    """

    def __init__(self, sampler: Sampler, signals: SignalPlan, interval: int) -> None:
        self._analyser = signals.index[sampler.analyser]
        self._selector = signals.index[sampler.selector]
        self._columns = np.array([signals.index[point] for point in sampler.points], np.intp)
        self._purge = microseconds(sampler.purge) if sampler.purge else 0
        self._max_age = microseconds(sampler.max_age or SPOT_MAX_AGE)
        self._longest_gap = max(_SCANS_IN_A_GAP * interval, self._purge)
        self._values = np.full(len(self._columns), np.nan)
        self._quality: Qualities = np.full(len(self._columns), Quality.NO_DATA, np.uint8)
        self._read_at: Times = np.zeros(len(self._columns), np.int64)
        self._last_time = -FOREVER
        self._point = _PARKED
        self._was_unknown = False
        self._purged_at = 0
        self._begin_afresh()

    def _begin_afresh(self) -> None:
        self._sum = 0.0
        self._count = 0
        self._has_failed = False

    def apply(self, buffer: ScanBuffer, run_start: int | None = None) -> None:
        """What the analyser read before `run_start` enters no visit that ends within the run."""
        times = buffer.times
        points = self._points(buffer.values[:, self._selector])
        before = np.append(self._last_time, times[:-1])
        follows_gap = times - before > self._longest_gap
        starts_run = np.zeros(len(times), bool) if run_start is None else (before < run_start) & (times >= run_start)
        changes = np.flatnonzero((np.diff(points) != 0) | follows_gap[1:] | starts_run[1:]) + 1
        for first, end in pairwise([0, *changes.tolist(), len(times)]):
            if starts_run[first]:
                self._begin_afresh()
            ended = self._move(int(points[first]), int(times[first]), follows_gap=bool(follows_gap[first]))
            rows = slice(first, end)
            if points[first] >= 0:
                self._gather(buffer, rows)
            self._fill(buffer, rows, ended)
        self._last_time = int(times[-1])

    def _points(self, selector: Floats) -> Times:
        """The place of the point that the valve is on, at each scan."""
        position = np.rint(selector)
        is_on_a_point = (np.abs(selector - position) <= _NEAR_POSITION) & (position >= 1)
        is_on_a_point &= position <= len(self._columns)
        elsewhere = np.where(np.isnan(selector), _UNKNOWN, _PARKED)
        return np.where(is_on_a_point, position - 1, elsewhere).astype(np.int64)

    def _move(self, point: int, time: int, *, follows_gap: bool) -> int | None:
        """The point whose visit ends with a reading, if any does."""
        if point != self._point or self._was_unknown or follows_gap:
            self._purged_at = time + self._purge
        self._was_unknown = point == _UNKNOWN
        if point in (self._point, _UNKNOWN):
            return None
        ended = self._point if self._count else None
        if ended is not None:
            self._values[ended] = self._sum / self._count
            self._quality[ended] = Quality.HELD
            self._read_at[ended] = time
        elif self._has_failed:
            self._quality[self._point] = Quality.BAD_INPUT
        self._point = point
        self._begin_afresh()
        return ended

    def _gather(self, buffer: ScanBuffer, rows: slice) -> None:
        quality = buffer.quality[rows, self._analyser]
        counts = (buffer.times[rows] >= self._purged_at) & ~is_excluded(
            buffer.quality[rows, self._columns[self._point]]
        )
        readings = buffer.values[rows, self._analyser][counts & is_new(quality)]
        self._sum += float(readings.sum())
        self._count += len(readings)
        self._has_failed |= bool((counts & is_unusable(quality)).any())

    def _fill(self, buffer: ScanBuffer, rows: slice, ended: int | None) -> None:
        quality = np.tile(self._quality, (rows.stop - rows.start, 1))
        ages = buffer.times[rows, None] - self._read_at
        quality[(quality == Quality.HELD) & (ages > self._max_age)] = Quality.STALE
        if ended is not None:
            quality[0, ended] = Quality.GOOD
        quality[is_excluded(buffer.quality[rows, self._columns])] = Quality.EXCLUDED
        if ended is not None and quality[0, ended] == Quality.EXCLUDED:
            quality[:, ended] = self._quality[ended] = Quality.EXCLUDED  # an excluded reading is not held either
        buffer.values[rows, self._columns] = np.where(is_unusable(quality), np.nan, self._values)
        buffer.quality[rows, self._columns] = quality
