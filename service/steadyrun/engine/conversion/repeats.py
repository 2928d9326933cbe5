"""Recognises a channel that is read more often than its source updates, and marks the repeats as held.

A *rest* is a row of equal readings. A coarse converter rests for uneven times and then moves by a count, and on a ramp
it rests evenly but always moves alike. Only a slow source rests evenly and then jumps by any amount.

Such a channel has a reading whenever its value changes, and whenever an update is due: a source may well give the
same value twice.
"""

from collections.abc import Collection

import numpy as np

from steadyrun.core.readings import is_new
from steadyrun.core.records import FOREVER, Flags, Floats, Qualities, Scans, Times
from steadyrun.engine.carry import accumulate_down, carried_down, highest_down
from steadyrun.plan.model import JITTER
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

# No code gives these figures. They were chosen on our benchmark, tests/bench/freezes.py (docs/inside/detection.md).
_SHORTEST_REST = 3  # readings; noise makes shorter ones all the time
_FEWEST_RESTS = 4  # even ones in a row,
_FEWEST_READINGS = 60  # and the readings in them
_MOST_JITTER = 2  # readings by which even rests may differ,
_READINGS_A_JITTER = 4  # if the shortest has so many for each
_FEWEST_SIZES = 3  # of jumps; single counts that were converted and then rounded have two
_OTHER_SIZE = 1.1  # the ratio of two jumps that are not the same number of counts


class _EvenRests:
    """Rests in a row, of which the first begins with the reading that has the number `first`."""

    def __init__(self, first: int) -> None:
        self._first = first
        self._last = first
        self._count = 0
        self._lengths: set[int] = set()
        self._end: int | None = None
        self._shortest_span = FOREVER
        self._longest_span = 0
        self._sizes: list[float] = []

    def goes_on_with(self, first: int, length: int) -> bool:
        lengths = self._lengths | {length}
        allowed = min(min(lengths) // _READINGS_A_JITTER, _MOST_JITTER)
        return first == self._last and max(lengths) - min(lengths) <= allowed

    def add(self, length: int, end: int, jump: float) -> None:
        """A rest of so many readings, and the time and the size of the jump that ends it."""
        self._last += length
        self._count += 1
        self._lengths.add(length)
        if self._end is not None:
            self._shortest_span = min(self._shortest_span, end - self._end)
            self._longest_span = max(self._longest_span, end - self._end)
        self._end = end
        is_wanted = len(self._sizes) < _FEWEST_SIZES
        if is_wanted and all(max(jump, size) > _OTHER_SIZE * min(jump, size) for size in self._sizes):
            self._sizes.append(jump)

    def period(self) -> int | None:
        """That of the source, if these rests show one.

        Where scans are too coarse to time the updates, counting some twice is better than making a pause of them.
        """
        are_enough = self._count >= _FEWEST_RESTS and self._last - self._first >= _FEWEST_READINGS
        if not are_enough or len(self._sizes) < _FEWEST_SIZES:
            return None
        is_timed = self._longest_span <= JITTER * self._shortest_span
        return self._longest_span if is_timed else self._shortest_span


class _Changes:
    """The latest value of some channels, from one block of scans to the next."""

    def __init__(self, width: int) -> None:
        self._last = np.full(width, np.nan)

    def jumps(self, values: Floats, new: Flags) -> Floats:
        """From the reading before. Zero without a new reading, and NaN until there has been one."""
        latest = carried_down(self._last, values, new)
        self._last = latest[-1]
        return np.abs(latest[1:] - latest[:-1])


class _Search:
    """The search for even rests in some columns. `periods` is in microseconds, and NaN where none is known."""

    def __init__(self, width: int) -> None:
        self.periods = np.full(width, np.nan)
        self._changes = _Changes(width)
        self._count = np.zeros(width, np.int64)
        self._count_at_change = np.zeros(width, np.int64)
        self._rests: dict[int, _EvenRests] = {}

    def push(self, times: Times, values: Floats, new: Flags) -> None:
        jumps = self._changes.jumps(values, new)
        changed = jumps > 0
        numbers = new.astype(np.int64)
        numbers[0] += self._count
        accumulate_down(np.add, numbers)
        firsts = highest_down(self._count_at_change, numbers, changed)
        self._count = numbers[-1]
        self._count_at_change = firsts[-1]
        lengths = numbers - firsts[:-1]
        ends_rest = changed & (lengths >= _SHORTEST_REST)
        if ends_rest.any():
            rows, columns = ended = np.nonzero(ends_rest & np.isnan(self.periods))
            facts = (columns, firsts[ended], lengths[ended], times[rows], jumps[ended])
            for rest in zip(*(fact.tolist() for fact in facts), strict=True):
                self._follow(*rest)

    def _follow(self, column: int, first: int, length: int, end: int, jump: float) -> None:
        rests = self._rests.get(column)
        if rests is None or not rests.goes_on_with(first, length):
            rests = self._rests[column] = _EvenRests(first)
        rests.add(length, end, jump)
        if period := rests.period():
            self.periods[column] = period


class Repeats:
    """The step that marks repeated values among the channels `names`. It reaches back as `Interpolation` does."""

    def __init__(self, signals: SignalPlan, names: Collection[str]) -> None:
        # A sampler takes each visit for one reading, however often its channels were read in it.
        sampling = {name for sampler in signals.samplers.values() for name in (sampler.analyser, sampler.selector)}
        searched = [name for name in names if name not in sampling and not signals.channels[name].constant]
        self._columns = np.array([signals.index[name] for name in searched], np.intp)
        self._search = _Search(len(searched))
        self._changes = _Changes(len(searched))
        self._changed_at: Times = np.full(len(searched), -FOREVER)
        self._read_at: Times = np.full(len(searched), -FOREVER)

    def search(self, raw: Scans) -> None:
        if len(self._columns):
            own = raw.select(self._columns)
            self._search.push(own.times, own.values, is_new(own.quality) & np.isfinite(own.values))

    def mark(self, raw: Scans, quality: Qualities) -> None:
        """Changes `quality`, which is that of the same scans' channels."""
        periods = self._search.periods
        if np.isnan(periods).all():
            return
        values = raw.values.take(self._columns, axis=1)
        own = quality.take(self._columns, axis=1)
        new = is_new(own) & np.isfinite(values)
        changed = new & (self._changes.jumps(values, new) != 0)
        times = raw.times[:, None]
        changed_at = highest_down(self._changed_at, times, changed)[1:]
        read_at = highest_down(self._read_at, times, new)
        self._changed_at = changed_at[-1]
        self._read_at = read_at[-1]
        updates_by_now = np.floor((times - changed_at) / periods)
        updates_before = np.floor((read_at[:-1] - changed_at) / periods)
        own[new & ~changed & (updates_by_now == updates_before)] = Quality.HELD
        quality[:, self._columns] = own
