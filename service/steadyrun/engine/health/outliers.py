"""Finds spikes in each channel's own new readings, never across a grid. A flag removes nothing.

Channels miss different scans, so each counts its own readings, and rings hold them by that number. A cheap
screen on the second difference passes about two readings in a hundred to the test in `spikes`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.records import Flags, Floats, Scans
from steadyrun.engine.health.spikes import AFTER, BEFORE, ROUNDING, are_spikes
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

Numbers = NDArray[np.int64]
_BLOCK = 24  # readings between renewals of the screen; the first block is not judged
_SCREEN = 3.8  # times the median second difference
_SUSPECTS_AT_ONCE = 2000


@dataclass(frozen=True)
class Outlier:
    signal: str
    time: int
    value: float


class _Ring:
    """At least the last `depth` items of each channel, by their number."""

    def __init__(self, depth: int, width: int, empty: float) -> None:
        self._mask, self._width = (1 << (depth - 1).bit_length()) - 1, width
        self._items = np.full((self._mask + 1) * width, empty)

    def get(self, numbers: Numbers, columns: Numbers) -> Floats:
        return self._items.take((numbers & self._mask) * self._width + columns)

    def put(self, numbers: Numbers, columns: Numbers, items: Floats | Numbers) -> None:
        self._items[(numbers & self._mask) * self._width + columns] = items


def _bends(readings: Floats) -> Floats:
    """Second differences down the rows, with mere rounding as zero."""
    bends = np.diff(readings, 2, axis=0)
    bends[np.abs(bends) <= ROUNDING * np.abs(readings[1:-1])] = 0
    return bends


class OutlierDetector:
    """A reading is judged when four more have followed it, however the scans are split between calls."""

    def __init__(self, signals: SignalPlan) -> None:
        self._names = list(signals.channels)
        width = len(self._names)
        self._rows_at_once = min(max(40_000 // max(width, 1), 8), 8192)
        self._columns = np.arange(width)
        self._counts = np.zeros(width, dtype=np.int64)
        self._values = _Ring(BEFORE + AFTER + 1 + self._rows_at_once, width, np.nan)
        self._times = _Ring(AFTER + 1 + self._rows_at_once, width, 0)
        self._usual_bends = _Ring(self._rows_at_once // _BLOCK + 2, width, np.inf)
        self._resolution = np.full(width, np.inf)

    def update(self, scans: Scans) -> list[Outlier]:
        """The outliers that these converted scans confirm, in the order of their confirmation."""
        with np.errstate(all="ignore"):
            starts = range(0, len(scans), self._rows_at_once)
            return [found for start in starts for found in self._update(scans[start : start + self._rows_at_once])]

    def _update(self, scans: Scans) -> list[Outlier]:
        # A row for each reading that may now be judged: its number within its channel, and whether it is due.
        numbers = self._counts - AFTER + np.arange(len(scans))[:, None]
        self._store(scans)
        due = (numbers < self._counts - AFTER) & (numbers >= 0)
        readings = self._values.get(numbers[0] + np.arange(-5, len(scans) + 1)[:, None], self._columns)
        bends = _bends(readings)
        resolution = self._track_resolution(bends, due, readings[4:-2])
        self._renew_screens(numbers, due)
        usual = self._usual_bends.get(numbers // _BLOCK, self._columns)
        screen = np.where(usual > 0, _SCREEN * usual, 2.5 * resolution)
        suspect = np.nonzero(due & (np.abs(bends[4:]) > screen))
        return self._judge(numbers[suspect], suspect[1], resolution[suspect])

    def _store(self, scans: Scans) -> None:
        width = len(self._names)
        is_new = scans.quality[:, :width] == np.uint8(Quality.GOOD)
        counts = self._counts + np.cumsum(is_new, axis=0)
        numbers, columns = counts[is_new] - 1, np.broadcast_to(self._columns, is_new.shape)[is_new]
        self._values.put(numbers, columns, scans.values[:, :width][is_new])
        self._times.put(numbers, columns, np.broadcast_to(scans.times[:, None], is_new.shape)[is_new])
        self._counts = counts[-1]

    def _track_resolution(self, bends: Floats, due: Flags, levels: Floats) -> Floats:
        """A converter's step as known before each reading: the least jump yet seen out of a flat or straight run.

        Until there is one, a first move may be a single count, so a coarse step is supposed.
        """
        jumps = due & (bends[:-4] == 0) & (bends[1:-3] * bends[2:-2] < 0)
        least = np.minimum(np.minimum.accumulate(np.where(jumps, np.abs(bends[1:-3]), np.inf)), self._resolution)
        self._resolution = least[-1]
        return np.where(least < np.inf, least, np.maximum(0.02 * np.abs(levels), 1.0))

    def _renew_screens(self, numbers: Numbers, due: Flags) -> None:
        rows, columns = np.nonzero(due & (numbers // _BLOCK * _BLOCK == numbers) & (numbers > 0))
        if len(rows):
            starts = numbers[rows, columns]
            sizes = np.abs(_bends(self._values.get(starts + np.arange(-_BLOCK, 0)[:, None], columns)))
            self._usual_bends.put(starts // _BLOCK, columns, np.sort(sizes.T)[:, len(sizes) // 2])

    def _judge(self, numbers: Numbers, columns: Numbers, resolution: Floats) -> list[Outlier]:
        spikes = np.zeros(len(numbers), dtype=bool)
        for start in range(0, len(numbers), _SUSPECTS_AT_ONCE):
            part = slice(start, start + _SUSPECTS_AT_ONCE)
            readings = self._values.get(numbers[part, None] + np.arange(-BEFORE, AFTER + 1), columns[part, None])
            spikes[part] = are_spikes(readings, resolution[part])
        numbers, columns = numbers[spikes], columns[spikes]
        times, values = self._times.get(numbers, columns), self._values.get(numbers, columns)
        order = np.lexsort((columns, self._times.get(numbers + AFTER, columns)))
        return [Outlier(self._names[columns[place]], int(times[place]), float(values[place])) for place in order]
