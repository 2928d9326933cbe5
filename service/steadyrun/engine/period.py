"""Everything about one period of signals, such as a run or a whole file, in memory that does not grow with it."""

from dataclasses import dataclass

import numpy as np

from steadyrun.core.readings import has_failed
from steadyrun.core.records import Columns, Scans, Times
from steadyrun.engine.conversion.interpolation import InterpolatedShares
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.criteria.stretches import PeriodCriteria
from steadyrun.engine.observations import InputTally, Results
from steadyrun.engine.statistics.summary import Summary, extended
from steadyrun.plan.model import Plan


@dataclass(frozen=True)
class Readings:
    """How one signal was read over a period.

    `count` is of its real readings, `longest_pause` the longest time without a usable value, and `share` how
    many of the values that were due it has.
    """

    count: int
    longest_pause: int
    share: float


class Silences:
    """The longest time without a usable value, for some columns. An exclusion is no silence."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._longest: Times = np.zeros(len(columns), np.int64)
        self._last: Times | None = None

    def push(self, signals: Scans, since: int) -> None:
        """`since` is when the period began."""
        quality = signals.quality.take(self._columns, axis=1)
        times = signals.times[:, None]
        before = np.full(len(self._columns), since) if self._last is None else self._last
        read_times = np.where(has_failed(quality), before, times)
        latest = np.maximum.accumulate(np.vstack([before, read_times]))
        silences = times - latest[:-1]
        self._longest = np.maximum(self._longest, silences.max(axis=0))
        self._last = latest[-1]

    def longest(self, since: int, end: int) -> Times:
        last = np.full(len(self._columns), since) if self._last is None else self._last
        return np.maximum(self._longest, end - last)


class Period:
    """The statistics, criteria and results of one period, gathered as its scans are pushed.

    It begins at `start`, or else with its first scan. Until that has come, `summary` is None and there are
    no verdicts or results to ask for.
    """

    def __init__(self, plan: Plan, start: int | None = None) -> None:
        self.summary: Summary | None = None
        self.interpolated = InterpolatedShares(plan.signals)
        self._plan = plan
        self._start = start
        self._longest_pause = 0
        self._watched = {name: place for place, name in enumerate(plan.watched)}
        self._silences = Silences(np.array([plan.index[name] for name in plan.watched], np.intp))
        self._criteria = PeriodCriteria(plan, plan.criteria)
        self._inputs = None if plan.method_inputs is None else InputTally(plan, plan.method_inputs, live=False)

    def push(self, signals: Scans) -> None:
        if self._start is None:
            self._start = int(signals.times[0])
        pauses = np.diff(signals.times, prepend=self._start if self.summary is None else self.summary.end)
        self._longest_pause = max(self._longest_pause, int(pauses.max()))
        self._silences.push(signals, since=self._start)
        self.summary = extended(self.summary, signals)
        self.interpolated.push(signals)
        self._criteria.push(signals.select(self._criteria.columns))
        if self._inputs is not None:
            self._inputs.push(signals.select(self._inputs.columns))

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
        pause = self._silences.longest(self._start, end)[self._watched[name]]
        share = self.summary.usable.count[column] / self._due(end)
        return Readings(int(self.summary.fresh.count[column]), int(pause), float(share))

    def _due(self, end: int) -> int:
        assert self.summary is not None
        assert self._start is not None
        return max((end - self._start) // self._plan.interval, self.summary.scans)

    def verdicts(self) -> CriteriaStates:
        return self._criteria.verdicts()

    def results(self) -> Results | None:
        return None if self._inputs is None else self._inputs.results()
