"""Criteria over the trailing window, at every scan; and over a whole period, such as a run."""

import math
from collections.abc import Sequence

import numpy as np

from steadyrun.core.records import SECOND, Scans
from steadyrun.engine.criteria.sequences import LargestStep, Steps, TrailingMeans
from steadyrun.engine.criteria.states import MET, UNKNOWN, CriteriaCheck, CriteriaStates
from steadyrun.engine.statistics.rolling import Rolling
from steadyrun.engine.statistics.summary import Summary, extended
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import Plan


def _trailing_means(judge: CriteriaCheck, plan: Plan) -> list[tuple[int, list[int], TrailingMeans]]:
    return [
        (span, numbers, TrailingMeans(len(numbers), span, plan.interval, plan.settings.coverage))
        for span, numbers in judge.averaged().items()
    ]


class WindowCriteria:
    """`observed_since` is when the present unbroken view of the plant began."""

    def __init__(self, plan: Plan, window: int | None = None) -> None:
        self._plan, self._window = plan, window or plan.window
        self._judge = judge = CriteriaCheck(plan.criteria)
        self._rolling = Rolling(len(judge.columns), self._window)
        # A trailing mean counts while all of its readings are in the window.
        self._averages = [
            (numbers, means, Rolling(len(numbers), max(self._window - span, 0) + 1))
            for span, numbers, means in _trailing_means(judge, plan)
        ]
        self._steps = {number: LargestStep(plan.criteria[number].every, self._window) for number in judge.stepped()}
        self.fewest_readings = math.floor(plan.settings.coverage * self._window / plan.interval)
        self.observed_since = 0
        self._last_time: int | None = None

    def push(self, signals: Scans) -> CriteriaStates:
        times, own = signals.times, self._judge.own
        values = signals.values.take(self._judge.columns, axis=1)
        moments = self._rolling.push(times, values)
        low, high = moments.low[:, own], moments.high[:, own]
        for numbers, means, extremes in self._averages:
            found = extremes.push(times, means.push(times, values[:, own[numbers]]))
            low[:, numbers], high[:, numbers] = found.low, found.high
        for number, steps in self._steps.items():
            high[:, number] = steps.push(times, values[:, own[number]])
        verdicts = self._judge.judge(moments, low, high)

        # After a gap as long as the window, the plant is as unknown as at the start.
        pauses = np.diff(times, prepend=times[0] - self._window if self._last_time is None else self._last_time)
        starts = np.where(pauses >= self._window, times, times[0] if self._last_time is None else self.observed_since)
        since = np.maximum.accumulate(starts)
        self.observed_since, self._last_time = int(since[-1]), int(times[-1])
        unseen = (times - since < self._window)[:, None] | (moments.count[:, own] < self.fewest_readings)
        silent = moments.last_age[:, own] > self._plan.longest_gap / SECOND
        verdicts.state[unseen | (silent & (verdicts.state == MET))] = UNKNOWN
        return verdicts


class PeriodCriteria:
    """Memory does not grow with the period. Scans have the columns of `columns` only."""

    def __init__(self, plan: Plan, criteria: Sequence[Criterion]) -> None:
        self._coverage, self._judge = plan.settings.coverage, CriteriaCheck(criteria)
        self.columns = self._judge.columns
        self._averages = _trailing_means(self._judge, plan)
        self._steps = {number: Steps(criteria[number].every) for number in self._judge.stepped()}
        self._low, self._high = np.full((2, 1, len(criteria)), np.nan)
        self._summary: Summary | None = None

    def push(self, scans: Scans) -> None:
        self._summary = extended(self._summary, scans)
        series = scans.values[:, self._judge.own]
        for _, numbers, means in self._averages:
            series[:, numbers] = means.push(scans.times, series[:, numbers])
        for number, steps in self._steps.items():
            rows, sizes, _ = steps.push(scans.times, series[:, number])
            series[:, number] = np.nan
            series[rows, number] = sizes
        self._low, self._high = np.fmin(self._low, np.fmin.reduce(series)), np.fmax(self._high, np.fmax.reduce(series))

    def verdicts(self) -> CriteriaStates:
        """Needs at least one scan. A violation stands however few the readings; meeting a limit needs enough."""
        assert self._summary is not None
        moments = self._summary.moments()
        verdicts = self._judge.judge(moments, self._low, self._high)
        sparse = moments.count[:, self._judge.own] < self._coverage * self._summary.scans
        verdicts.state[sparse & (verdicts.state == MET)] = UNKNOWN
        return verdicts
