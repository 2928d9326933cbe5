"""Puts a logger's scans on our ticks. Live and late scans both come this way, so it is no matter which they were."""

from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import Flags, Floats, Qualities
from steadyrun_drivers import Quality
from steadyrun_drivers.logger import TimedReading


@dataclass(frozen=True)
class Standing:
    """A logger's scan as it stands for some of our `ticks`. Only the first has new readings."""

    ticks: range
    values: Floats
    quality: Qualities

    def quality_at(self, tick: int) -> Qualities:
        return self.quality if tick == self.ticks[0] else np.maximum(self.quality, np.uint8(Quality.HELD))


class Resampler:
    """A scan stands for the ticks from its own time until the logger's next is due.

    A faster logger has scans that stand for none. A reading that was new in one of those, and is still held, is new
    at the next tick.
    """

    def __init__(self, interval: int) -> None:
        self._interval = interval
        self._newest: int | None = None
        self._whole_after = 0
        self._free_from = 0
        self._passed_over: tuple[int, Flags] | None = None

    def take(self, reading: TimedReading) -> Standing | None:
        """Scans come in the order of time. None if this one stands for no tick, or a lost one has a say in it."""
        if self._newest is None or reading.after > self._newest:
            self._whole_after = reading.after
        self._newest = reading.time
        first = max(-(-reading.time // self._interval) * self._interval, self._free_from)
        ticks = range(first, reading.time + reading.interval, self._interval)
        is_new = reading.quality == Quality.GOOD
        if self._passed_over is not None and self._passed_over[0] == first:
            is_new |= self._passed_over[1]
        self._passed_over = None if ticks else (first, is_new)
        if not ticks or (reading.interval < self._interval and self._whole_after > first - self._interval):
            return None
        self._free_from = ticks[-1] + self._interval
        quality = reading.quality.copy()
        quality[is_new & (quality == Quality.HELD)] = Quality.GOOD
        return Standing(ticks, reading.values, quality)
