"""Finds spikes in each channel's own new readings, never across a grid. A flag removes nothing.

Channels miss different scans, so each counts its own readings, and rings hold them by that number. A cheap
screen on the second difference passes about two readings in a hundred to the test in `spikes`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.readings import is_new
from steadyrun.core.records import Flags, Floats, Scans
from steadyrun.engine.carry import carried_down
from steadyrun.engine.health.spikes import AFTER, BEFORE, ROUNDING, are_spikes
from steadyrun.plan.signals import SignalPlan

Numbers = NDArray[np.int64]

# No code gives these figures. They were tuned only on our benchmark, tests/bench/outliers.py.
_BLOCK = 24  # readings between renewals of the screen; the first block is not judged
_SCREEN = 3.8  # times the median second difference
_COARSE_SCREEN = 2.5  # converter steps, where that median is zero; a hop of one count and back bends by two
_SUPPOSED_STEP_SHARE = 0.02  # of the reading, for a converter whose step is not known yet
_LEAST_SUPPOSED_STEP = 1.0  # in the channel's unit
_SAME_JUMP = 0.2  # of a jump; counts that were converted and then rounded are not quite equal

# These bound the working arrays, and change no verdict.
_SUSPECTS_AT_ONCE = 2000
_READINGS_AT_ONCE = 40_000
_FEWEST_ROWS_AT_ONCE = 8
_MOST_ROWS_AT_ONCE = 8192

_EARLIER_BENDS = 4  # before a reading's own, from which a converter's step is learnt


@dataclass(frozen=True)
class Outlier:
    """A reading that was found to be a spike."""

    signal: str
    time: int
    value: float


class _Ring:
    """A store of at least the last `depth` items of each channel, by their number."""

    def __init__(self, depth: int, width: int, empty: float) -> None:
        rows = 1 << (depth - 1).bit_length()  # a power of two, so that a mask gives the remainder
        self._mask = rows - 1
        self._width = width
        self._items = np.full(rows * width, empty)

    def get(self, numbers: Numbers, columns: Numbers) -> Floats:
        return self._items.take(self._places(numbers, columns))

    def around(self, numbers: Numbers, offsets: Numbers) -> Floats:
        """Of every channel, a row for each offset from its own number. Most channels have missed no reading."""
        usual = numbers.max(initial=0)
        rows: Floats = self._items.reshape(self._mask + 1, self._width)[(usual + offsets) & self._mask]
        others = np.flatnonzero(numbers != usual)
        rows[:, others] = self.get(numbers[others] + offsets[:, None], others)
        return rows

    def put(self, numbers: Numbers, columns: Numbers, items: Floats | Numbers) -> None:
        self._items[self._places(numbers, columns)] = items

    def _places(self, numbers: Numbers, columns: Numbers) -> Numbers:
        """In place, since with many channels a new array costs more than the arithmetic."""
        places = numbers & self._mask
        places *= self._width
        places += columns
        return places


def _bends(readings: Floats) -> Floats:
    """Second differences down the rows, with mere rounding as zero."""
    bends = np.diff(readings, 2, axis=0)
    rounding = np.abs(readings[1:-1])
    rounding *= ROUNDING
    bends *= np.abs(bends) > rounding  # a missing reading stays NaN
    return bends


class _ConverterSteps:
    """Each channel's converter step: the size of the last jump that equalled the two before it.

    So neither an odd reading between two counts nor a spike is taken for the step. Until three jumps have been
    equal, it is the largest of the last three.
    """

    def __init__(self, width: int) -> None:
        self._last = np.full(width, np.nan)
        self._before_last = np.full(width, np.nan)
        self._largest = np.full(width, np.nan)
        self._repeated = np.full(width, np.nan)

    def push(self, sizes: Floats, is_jump: Flags) -> tuple[Floats, Floats]:
        """The step and the last jump as of each row; NaN while there is none."""
        steps = np.tile(np.where(np.isnan(self._repeated), self._largest, self._repeated), (len(sizes), 1))
        last_jumps = np.tile(self._last, (len(sizes), 1))
        if len(columns := np.flatnonzero(is_jump.any(axis=0))):
            steps[:, columns], last_jumps[:, columns] = self._learn(columns, sizes[:, columns], is_jump[:, columns])
        return steps, last_jumps

    def _learn(self, columns: Numbers, sizes: Floats, is_jump: Flags) -> tuple[Floats, Floats]:
        last = carried_down(self._last[columns], sizes, is_jump)
        before_last = carried_down(self._before_last[columns], last[:-1], is_jump)
        three = np.stack([sizes, last[:-1], before_last[:-1]])
        are_equal = np.ptp(three, axis=0) <= _SAME_JUMP * sizes
        largest = carried_down(self._largest[columns], three.max(axis=0), is_jump)
        repeated = carried_down(self._repeated[columns], sizes, is_jump & are_equal)
        self._last[columns] = last[-1]
        self._before_last[columns] = before_last[-1]
        self._largest[columns] = largest[-1]
        self._repeated[columns] = repeated[-1]
        return np.where(np.isnan(repeated), largest, repeated)[1:], last[1:]


class OutlierDetector:
    """The search for spikes in all channels.

    A reading is judged when four more have followed it, however the scans are split between calls.
    """

    def __init__(self, signals: SignalPlan) -> None:
        self._names = list(signals.channels)
        width = len(self._names)
        rows = _READINGS_AT_ONCE // max(width, 1)
        self._rows_at_once = min(max(rows, _FEWEST_ROWS_AT_ONCE), _MOST_ROWS_AT_ONCE)
        self._columns = np.arange(width)
        self._counts = np.zeros(width, dtype=np.int64)
        self._values = _Ring(BEFORE + AFTER + 1 + self._rows_at_once, width, np.nan)
        self._times = _Ring(AFTER + 1 + self._rows_at_once, width, 0)
        self._usual_bends = _Ring(self._rows_at_once // _BLOCK + 2, width, np.inf)
        self._steps = _ConverterSteps(width)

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
        rows = np.arange(-_EARLIER_BENDS - 1, len(scans) + 1)  # a bend needs a reading on each side
        readings = self._values.around(numbers[0], rows)
        bends = _bends(readings)
        own_bends = bends[_EARLIER_BENDS:]
        previous_readings = readings[_EARLIER_BENDS:-2]
        resolution = self._track_resolution(bends, due, previous_readings)
        self._renew_screens(numbers, due)
        usual = self._usual_bends.get(numbers // _BLOCK, self._columns)
        screen = np.where(usual > 0, _SCREEN * usual, _COARSE_SCREEN * resolution)
        suspects = np.nonzero(due & (np.abs(own_bends) > screen))
        _, columns = suspects
        return self._judge(numbers[suspects], columns, resolution[suspects])

    def _store(self, scans: Scans) -> None:
        width = len(self._names)
        new = is_new(scans.quality[:, :width])
        counts = self._counts + np.cumsum(new, axis=0)
        numbers = counts[new] - 1
        columns = np.broadcast_to(self._columns, new.shape)[new]
        self._values.put(numbers, columns, scans.values[:, :width][new])
        self._times.put(numbers, columns, np.broadcast_to(scans.times[:, None], new.shape)[new])
        self._counts = counts[-1]

    def _track_resolution(self, bends: Floats, due: Flags, levels: Floats) -> Floats:
        """A converter's step as known before each reading, from the jumps out of flat or straight runs.

        Before the third, any move may be a single count, so a step at least as coarse as the last jump is supposed.
        """
        # The first three of the four earlier bends: none, then one way, then the other.
        before = bends[:-4]
        into = bends[1:-3]
        out_of = bends[2:-2]
        is_jump = due & (before == 0) & (into * out_of < 0)
        steps, last_jumps = self._steps.push(np.abs(into), is_jump)
        supposed = np.maximum(_SUPPOSED_STEP_SHARE * np.abs(levels), _LEAST_SUPPOSED_STEP)
        return np.where(np.isnan(steps), np.fmax(last_jumps, supposed), steps)

    def _renew_screens(self, numbers: Numbers, due: Flags) -> None:
        starts_block = numbers // _BLOCK * _BLOCK == numbers
        rows, columns = np.nonzero(due & starts_block & (numbers > 0))
        if len(rows):
            starts = numbers[rows, columns]
            last_block = self._values.get(starts + np.arange(-_BLOCK, 0)[:, None], columns)
            sizes = np.abs(_bends(last_block))
            medians = np.sort(sizes.T)[:, len(sizes) // 2]
            self._usual_bends.put(starts // _BLOCK, columns, medians)

    def _judge(self, numbers: Numbers, columns: Numbers, resolution: Floats) -> list[Outlier]:
        spikes = np.zeros(len(numbers), dtype=bool)
        for start in range(0, len(numbers), _SUSPECTS_AT_ONCE):
            part = slice(start, start + _SUSPECTS_AT_ONCE)
            readings = self._values.get(numbers[part, None] + np.arange(-BEFORE, AFTER + 1), columns[part, None])
            spikes[part] = are_spikes(readings, resolution[part])
        numbers = numbers[spikes]
        columns = columns[spikes]
        times = self._times.get(numbers, columns)
        values = self._values.get(numbers, columns)
        confirmed = self._times.get(numbers + AFTER, columns)
        order = np.lexsort((columns, confirmed))
        return [Outlier(self._names[columns[place]], int(times[place]), float(values[place])) for place in order]
