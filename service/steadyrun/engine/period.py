"""Everything about one period of signals, such as a run or a whole file, in memory that does not grow with it."""

from dataclasses import dataclass

import numpy as np

from steadyrun.core.readings import has_failed, is_excluded, is_new
from steadyrun.core.records import SECOND, Flags, Scans, Times
from steadyrun.engine.conversion.interpolation import InterpolatedShares
from steadyrun.engine.coverage import Coverage, coverage_of
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.criteria.stretches import PeriodCriteria
from steadyrun.engine.observations import InputTally, Results
from steadyrun.engine.pauses import Pauses
from steadyrun.engine.statistics.summary import Summary
from steadyrun.engine.statistics.tally import Tally
from steadyrun.plan.model import Plan


@dataclass(frozen=True)
class Readings:
    """How one signal was read over a period.

    `count` is of its real readings or, if it `is_traverse`, of its complete traverses. `longest_pause` is the longest
    time without a usable value, `longest_wait` that without a new reading, and `share` how many of the values that
    were due it has. It `spans` the period if it has a reading in each half. `held` values are no readings.
    """

    count: int
    longest_pause: int
    share: float
    longest_wait: int = 0
    spans: bool = True
    is_traverse: bool = False
    held: int = 0


class Silences:
    """The longest time for which each of some signals was silent."""

    def __init__(self, width: int) -> None:
        self._longest: Times = np.zeros(width, np.int64)
        self._last: Times | None = None

    def push(self, times: Times, is_silent: Flags, since: int) -> None:
        """`since` is when the period began."""
        before = np.full(len(self._longest), since) if self._last is None else self._last
        if not is_silent.any():  # as nearly always, and much cheaper
            self._longest = np.maximum(self._longest, np.maximum(times[0] - before, np.diff(times).max(initial=0)))
            self._last = np.full_like(before, times[-1])
            return
        read_times = np.where(is_silent, before, times[:, None])
        latest = np.maximum.accumulate(np.vstack([before, read_times]))
        silences = times[:, None] - latest[:-1]
        self._longest = np.maximum(self._longest, silences.max(axis=0))
        self._last = latest[-1]

    def longest(self, since: int, end: int) -> Times:
        last = np.full(len(self._longest), since) if self._last is None else self._last
        return np.maximum(self._longest, end - last)


class Period:
    """The statistics, criteria and results of one period, gathered as its scans are pushed.

    It begins at `start`, or else with its first scan. Until that has come, `summary` is None and there are
    no verdicts or results to ask for. An exclusion is no silence.
    """

    def __init__(self, plan: Plan, start: int | None = None) -> None:
        self.summary: Summary | None = None
        self.interpolated = InterpolatedShares(plan.signals)
        self.paused = Pauses(plan)
        self._plan = plan
        self._start = start
        self._longest_pause = 0
        self._watched = {name: place for place, name in enumerate(plan.watched)}
        self._columns = np.array([plan.index[name] for name in plan.watched], np.intp)
        self._pauses = Silences(len(self._columns))
        self._waits = Silences(len(self._columns))
        self._tally = Tally()
        self._criteria = PeriodCriteria(plan, plan.criteria)
        self._inputs = None if plan.method_inputs is None else InputTally(plan, plan.method_inputs, live=False)

    def push(self, signals: Scans) -> None:
        if self._start is None:
            self._start = int(signals.times[0])
        self._criteria.push(signals.select(self._criteria.columns))
        signals = self.paused.taken_out_of(signals, self._start)
        pauses = np.diff(signals.times, prepend=self._start if self.summary is None else self.summary.end)
        self._longest_pause = max(self._longest_pause, int(pauses.max()))
        self._note_silences(signals, self._start)
        self._tally.push(signals)
        self.summary = self._tally.summary
        self.interpolated.push(signals)
        if self._inputs is not None:
            self._inputs.push(signals.select(self._inputs.columns))

    def _note_silences(self, signals: Scans, start: int) -> None:
        """A grid is being read while any of its points is, also before it has a value."""
        quality = signals.quality.take(self._columns, axis=1)
        self._pauses.push(signals.times, has_failed(quality), since=start)
        is_read = is_new(quality) | is_excluded(quality)
        for name, grid in self._plan.signals.grids.items():
            if name in self._watched and not is_read[:, self._watched[name]].all():
                is_read[:, self._watched[name]] |= is_new(signals.quality[:, grid.columns]).any(axis=1)
        self._waits.push(signals.times, ~is_read, since=start)

    def coverage(self, name: str) -> Coverage:
        """Of a grid. Needs at least one scan."""
        grid = self._plan.signals.grids[name]
        return coverage_of(self._plan, grid, self._tally, grid.columns.tolist())

    def scans(self, end: int) -> Readings:
        """The scans themselves, in the period up to `end`."""
        if self.summary is None:
            return Readings(0, 0, 0.0)
        pause = max(self._longest_pause, end - self.summary.end)
        return Readings(self.summary.scans, pause, self.summary.scans / self._due(end))

    def readings(self, name: str, end: int) -> Readings:
        """Of a watched signal, in the period up to `end`."""
        if self.summary is None or self._start is None:
            return Readings(0, 0, 0.0)
        column = self._plan.index[name]
        place = self._watched[name]
        own = self._tally.own
        middle = ((self._start + end) / 2 - own.start) / SECOND
        return Readings(
            count=self._count(name),
            longest_pause=int(self._pauses.longest(self._start, end)[place]),
            share=float(self.summary.usable.count[column] / self._readings_due(end)),
            longest_wait=int(self._waits.longest(self._start, end)[place]),
            spans=bool(own.first_time[column] <= middle <= own.last_time[column]),
            is_traverse=self._traverses(name) is not None,
            held=int(self.summary.usable.count[column] - own.usable.count[column]),
        )

    def _traverses(self, name: str) -> int | None:
        """Of a traversed grid, or of a formula of such grids alone."""
        signals = self._plan.signals
        if name in signals.derived:
            counts = [self._traverses(source) for source in signals.derived[name].inputs]
            return None if None in counts else min((count or 0 for count in counts), default=None)
        return self.coverage(name).traverses if name in signals.grids else None

    def _count(self, name: str) -> int:
        """A formula of spot readings is read once when each of them is."""
        signals = self._plan.signals
        if name in signals.spot and name in signals.derived:
            return min(map(self._count, signals.derived[name].inputs))
        traverses = self._traverses(name)
        return int(self._tally.own.usable.count[self._plan.index[name]]) if traverses is None else traverses

    def _due(self, end: int) -> int:
        assert self.summary is not None
        assert self._start is not None
        return max((end - self._start) // self._plan.interval, self.summary.scans)

    def _readings_due(self, end: int) -> int:
        return max(self._due(end) - self.paused.scans, 1)

    def verdicts(self) -> CriteriaStates:
        return self._criteria.verdicts()

    def results(self) -> Results | None:
        return None if self._inputs is None else self._inputs.results()
