"""Readings that come at different times, as scans in which a reading is held until the next or its age limit."""

from collections.abc import Iterator

import numpy as np

from steadyrun.core.records import Flags, Scans, Times
from steadyrun.recordings.times.sorter import TimedReadings
from steadyrun_drivers import Quality

STEPS_HELD = 5  # of a channel's usual steps, without `max_age`; our choice: a few lost readings pass


class Holder:
    """The latest reading of each channel. It keeps its quality in its own scan alone, and so is counted once."""

    def __init__(self, ages: Times) -> None:
        self._ages = ages
        self._times = np.zeros(len(ages), np.int64)
        self._values = np.full(len(ages), np.nan)
        self._is_good = np.zeros(len(ages), bool)
        self.went_stale = np.zeros(len(ages), bool)

    def scans(self, readings: TimedReadings, most: int, *, fills_empty_cells: bool) -> Iterator[Scans]:
        """Blocks of at most `most` scans, from single readings in the order of time."""
        times, rows = np.unique(readings.times, return_inverse=True)
        for start in range(0, len(times), most):
            part = slice(*np.searchsorted(rows, [start, start + most]))
            shape = (len(times[start : start + most]), len(self._ages))
            values = np.full(shape, np.nan)
            quality = np.full(shape, Quality.NO_DATA, np.uint8)
            is_new = np.zeros(shape, bool)
            cells = rows[part] - start, readings.channels[part]
            values[cells] = readings.values[part, 0]
            quality[cells] = readings.quality[part, 0]
            is_new[cells] = True
            if fills_empty_cells:
                is_new &= quality != Quality.NO_DATA
            yield self.hold(Scans(times[start : start + most], values, quality), is_new)

    def hold(self, scans: Scans, is_new: Flags) -> Scans:
        """Fills the cells that are not new. A bad reading ends the hold on the good one before it."""
        latest = np.maximum.accumulate(np.where(is_new, np.arange(1, len(scans) + 1)[:, None], 0), axis=0)
        values = np.take_along_axis(np.vstack([self._values, scans.values]), latest, 0)
        is_good = np.take_along_axis(np.vstack([self._is_good, scans.quality == Quality.GOOD]), latest, 0)
        times = np.where(latest > 0, scans.times[latest - 1], self._times)
        self._times = times[-1]
        self._values = values[-1]
        self._is_good = is_good[-1]
        carried = is_good & ~is_new
        held = carried & (scans.times[:, None] - times <= self._ages)
        quality = scans.quality.copy()
        quality[carried] = Quality.STALE
        quality[held] = Quality.HELD
        self.went_stale |= (carried & ~held).any(axis=0)
        return Scans(scans.times, np.where(held, values, scans.values), quality)
