"""Everything about one period of signals, such as a run or a whole file, in memory that does not grow with it."""

import numpy as np

from steadyrun.core.readings import has_failed
from steadyrun.core.records import Scans, Times
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.criteria.stretches import PeriodCriteria
from steadyrun.engine.observations import InputTally, Results
from steadyrun.engine.statistics.summary import Summary, extended
from steadyrun.plan.model import Plan


class Silences:
    """The longest time without a reading, for each polled signal of a criterion or an input. An exclusion is none."""

    def __init__(self, plan: Plan) -> None:
        names = [criterion.signal for criterion in plan.criteria]
        if plan.method_inputs:
            names.extend(plan.method_inputs.signals)
        self._names = [name for name in dict.fromkeys(names) if not plan.is_manual(name)]
        self._columns = np.array([plan.index[name] for name in self._names], np.intp)
        self._longest: Times = np.zeros(len(self._names), np.int64)
        self._last: Times | None = None

    def push(self, signals: Scans) -> None:
        quality = signals.quality.take(self._columns, axis=1)
        times = signals.times[:, None]
        before = np.full(len(self._names), signals.times[0]) if self._last is None else self._last
        is_read = ~has_failed(quality)
        read_times = np.where(is_read, times, before)
        latest = np.maximum.accumulate(np.vstack([before, read_times]))
        silences = times - latest[:-1]
        self._longest = np.maximum(self._longest, silences.max(axis=0))
        self._last = latest[-1]

    def longest(self) -> dict[str, int]:
        return dict(zip(self._names, self._longest.tolist(), strict=True))


class Period:
    """The statistics, criteria and results of one period, gathered as its scans are pushed.

    `summary` is None, and nothing else may be asked, until a scan has come.
    """

    def __init__(self, plan: Plan) -> None:
        self.summary: Summary | None = None
        self.longest_pause = 0
        self.silences = Silences(plan)
        self._criteria = PeriodCriteria(plan, plan.criteria)
        self._inputs = None if plan.method_inputs is None else InputTally(plan, plan.method_inputs, live=False)

    def push(self, signals: Scans) -> None:
        previous = signals.times[0] if self.summary is None else self.summary.end
        pauses = np.diff(signals.times, prepend=previous)
        self.longest_pause = max(self.longest_pause, int(pauses.max()))
        self.silences.push(signals)
        self.summary = extended(self.summary, signals)
        self._criteria.push(signals.select(self._criteria.columns))
        if self._inputs is not None:
            self._inputs.push(signals.select(self._inputs.columns))

    def verdicts(self) -> CriteriaStates:
        return self._criteria.verdicts()

    def results(self) -> Results | None:
        return None if self._inputs is None else self._inputs.results()
