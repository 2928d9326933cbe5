"""Criteria over the trailing window, at every scan; and over a whole period, such as a run.

Both leave out the scans of an agreed pause, and ask for their share of readings only of the others.
"""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from steadyrun.core.records import SECOND, CriterionReading, Flags, Floats, Scans, Times
from steadyrun.engine.criteria.sequences import LargestSteps, Steps, TrailingMeans
from steadyrun.engine.criteria.states import MET, UNKNOWN, CriteriaCheck, CriteriaStates
from steadyrun.engine.pauses import excluded, pause_columns, paused
from steadyrun.engine.statistics.rolling import Moments, Rolling, RollingExtremes
from steadyrun.engine.statistics.tally import WeighingTally
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import Plan


def _trailing_means(judge: CriteriaCheck, plan: Plan) -> list[tuple[int, list[int], TrailingMeans]]:
    return [
        (span, numbers, TrailingMeans(len(numbers), span, plan.interval, plan.settings.coverage))
        for span, numbers in judge.averaged().items()
    ]


class WindowCriteria:
    """A plan's criteria over the trailing window.

    `observed_since` is when the present unbroken view of the plant began. `fewest_readings` is how many the window
    needs at each of the last scans.
    """

    def __init__(self, plan: Plan, window: int | None = None) -> None:
        self._plan = plan
        self._window = window or plan.window
        self._judge = judge = CriteriaCheck(plan.criteria, pause_columns(plan))
        self.columns = judge.columns
        self._rolling = Rolling(len(judge.columns), self._window)
        # A trailing mean counts while all of its readings are in the window.
        self._averages = [
            (numbers, means, RollingExtremes(len(numbers), max(self._window - span, 0) + 1))
            for span, numbers, means in _trailing_means(judge, plan)
        ]
        self._stepped = judge.stepped()
        self._steps = LargestSteps([plan.criteria[number].every for number in self._stepped], self._window)
        self._pauses = Rolling(1, self._window) if pause_columns(plan) else None
        self._fewest = math.floor(plan.settings.coverage * self._window / plan.interval)
        self.fewest_readings: Floats | int = self._fewest
        self.observed_since = 0
        self._last_time: int | None = None

    def push(self, signals: Scans) -> CriteriaStates:
        times = signals.times
        own = self._judge.own
        values = signals.values.take(self._judge.columns, axis=1)
        is_paused = self._leave_out_pauses(signals, values)
        moments = self._rolling.push(times, values)
        low = moments.low[:, own]
        high = moments.high[:, own]
        for numbers, means, extremes in self._averages:
            trailing = means.push(times, values[:, own[numbers]])
            low[:, numbers], high[:, numbers] = extremes.push(times, trailing)
        if self._stepped:
            high[:, self._stepped] = self._steps.push(times, values[:, own[self._stepped]])
        verdicts = self._judge.judge(moments, low, high)

        too_early = self._observed_for(times) < self._window
        too_few = moments.count[:, own] < self.fewest_readings
        silent = moments.last_age[:, own] > self._plan.longest_gap / SECOND
        if is_paused is not None:
            silent[is_paused] = False
        met_in_silence = silent & (verdicts.state == MET)
        verdicts.state[too_early[:, None] | too_few | met_in_silence] = UNKNOWN
        return verdicts

    def _leave_out_pauses(self, signals: Scans, values: Floats) -> Flags | None:
        """Blanks the paused scans' values, and gives which those are."""
        if self._pauses is None:
            return None
        is_paused = paused(self._plan, signals)
        values[is_paused] = np.nan
        in_window = self._pauses.push(signals.times, np.where(is_paused, 1.0, np.nan)[:, None]).count
        self.fewest_readings = np.floor(self._fewest - self._plan.settings.coverage * in_window)
        return is_paused

    def _observed_for(self, times: Times) -> Times:
        """How long the plant has been in view at each scan. After a gap as long as the window, that starts afresh."""
        previous = times[0] - self._window if self._last_time is None else self._last_time
        is_fresh_start = np.diff(times, prepend=previous) >= self._window
        earlier_start = times[0] if self._last_time is None else self.observed_since
        since = np.maximum.accumulate(np.where(is_fresh_start, times, earlier_start))
        self.observed_since = int(since[-1])
        self._last_time = int(times[-1])
        return times - since


class PeriodCriteria:
    """Criteria over a whole period, in memory that does not grow with it. Scans have only the `columns`."""

    def __init__(self, plan: Plan, criteria: Sequence[Criterion]) -> None:
        self._plan = plan
        self._coverage = plan.settings.coverage
        self._paused_scans = 0
        self._judge = CriteriaCheck(criteria, pause_columns(plan))
        self.columns = self._judge.columns
        self._averages = _trailing_means(self._judge, plan)
        self._stepped = self._judge.stepped()
        self._steps = Steps([criteria[number].every for number in self._stepped])
        self._low = np.full((1, len(criteria)), np.nan)
        self._high = np.full((1, len(criteria)), np.nan)
        names = [plan.columns[column].name for column in self.columns]
        integrators = [place for place, name in enumerate(names) if name in plan.signals.integrators]
        self._tally = WeighingTally(len(names), plan.interval, plan.longest_standing, integrators)
        self._is_spot = np.array([name in plan.signals.spot for name in names], bool)
        self._is_seldom = np.array([plan.is_seldom_read(criterion.signal) for criterion in criteria], bool)
        self._is_averaged = np.array([criterion.average > 0 for criterion in criteria], bool)

    def push(self, scans: Scans) -> None:
        is_paused = paused(self._plan, scans, self.columns)
        self._paused_scans += int(is_paused.sum())
        scans = excluded(scans, is_paused)
        self._tally.push(scans)
        series = scans.values[:, self._judge.own]
        for _, numbers, means in self._averages:
            series[:, numbers] = means.push(scans.times, series[:, numbers])
        if self._stepped:
            series[:, self._stepped], _ = self._steps.push(scans.times, series[:, self._stepped])
        self._low = np.fmin(self._low, np.fmin.reduce(series))
        self._high = np.fmax(self._high, np.fmax.reduce(series))

    def verdicts(self) -> CriteriaStates:
        """Needs at least one scan. A violation stands however few the readings; meeting a limit needs enough.

        Of a signal that is seldom read, any reading is enough. Where they are too few for trailing means, each is one.
        """
        moments = self._moments()
        own = self._judge.own
        sparse = moments.count[:, own] < self._coverage * max(self._tally.summary.scans - self._paused_scans, 1)
        by_reading = self._is_seldom & self._is_averaged & sparse
        low = np.where(by_reading, moments.low[:, own], self._low)
        high = np.where(by_reading, moments.high[:, own], self._high)
        verdicts = self._judge.judge(moments, low, high)
        verdicts.state[sparse & ~self._is_seldom & (verdicts.state == MET)] = UNKNOWN
        return verdicts

    def _moments(self) -> Moments:
        """With the period's means, and with lines through the readings alone wherever there are two."""
        of_values = self._tally.summary.moments()
        of_readings = self._tally.own.moments()
        has_line = of_readings.count > 1
        line = {
            name: np.where(has_line, getattr(of_readings, name), getattr(of_values, name))
            for name in ("slope", "first_age", "mean_age", "last_age")
        }
        return dataclasses.replace(of_values, mean=self._tally.means(self._is_spot)[None, :], **line)


def steady_verdicts(plan: Plan, signals: Scans) -> dict[Criterion, CriterionReading]:
    """As if the signals stayed so for good, and so each trailing mean were the reading."""
    plain = [dataclasses.replace(criterion, average=0) for criterion in plan.criteria]
    if not plain:
        return {}
    period = PeriodCriteria(plan, plain)
    period.push(signals.select(period.columns))
    return dict(zip(plan.criteria, period.verdicts().readings().values(), strict=True))
