"""The run that would start now, if the plant and its instruments held as they are."""

import dataclasses
import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from steadyrun.conduct.stabilisation import LeadIn, violated
from steadyrun.conduct.stretch import Stretch
from steadyrun.core.readings import is_held, is_new
from steadyrun.core.records import SECOND, Columns, Scans, Times, microseconds
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.engine.coverage import ENOUGH
from steadyrun.engine.criteria.stretches import PeriodCriteria
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.observations import Results
from steadyrun.engine.period import Readings, Silences
from steadyrun.engine.statistics.summary import Summary
from steadyrun.methods.evaluation import Evaluation, Observation
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import Plan

_MOST_FORECASTS = 30
"""Finding when a criterion will hold takes a search. Beyond so many, the whole wait is forecast."""


class Forecast(Stretch):
    """The shortest run from the snapshot on. The newest `sample` of the past stands for it.

    That is the window, or the stabilisation if the parties agreed on a shorter one.
    """

    is_forecast = True

    def __init__(self, snapshot: Snapshot, results: Results | None, exclusions: Sequence[Exclusion]) -> None:
        self.plan = plan = snapshot.plan
        self.start = snapshot.time
        self.end = self.start + microseconds(plan.agreement.rules.shortest_run)
        self.exclusions = exclusions
        self.freezes = [freeze for freeze in snapshot.freezes if freeze.signal.name in plan.judged_channels]
        self._snapshot = snapshot
        self.sample = min(plan.stabilisation or plan.window, plan.window)
        self.lead_in = LeadIn(plan, self.start)
        self._past = snapshot.lead_in.scans(np.arange(len(self.lead_in.columns)))
        self.lead_in.push(self._past)
        self.sample_full_at = snapshot.observed_since + self.sample

        sampled = self._past.between(self.start - self.sample + 1, None)
        self.criteria = self.lead_in.verdicts(self.sample)
        if self.criteria is None:
            criteria = PeriodCriteria(plan, plan.criteria)
            criteria.push(sampled)
            self.criteria = criteria.verdicts()
        self.results = None
        if results and not any(map(self._lacks_spot_reading, results.observations)):
            self.results = _over_a_run(plan, results, (self.end - self.start) / self._seen(plan.window))
        self._times = sampled.times
        self._window = snapshot.window.scans(np.array([plan.index[name] for name in plan.watched], np.intp))
        self._watched = Summary.of(self._window.between(self.start - self.sample + 1, None))
        self._readings: dict[str, Readings] = {}
        self._stabilised: dict[bytes, int] = {}
        self._spacings: dict[bytes, float] = {}
        self._place = {name: place for place, name in enumerate(plan.watched)}
        self._forecasts = 0

    def _has_value(self, signal: str) -> bool:
        return not np.isnan(self._snapshot.signals.values[-1, self.plan.index[signal]])

    def _lacks_spot_reading(self, signal: str) -> bool:
        """Whether it has no value now, though all that is logged behind it has."""
        if signal not in self.plan.on_spot_readings or self._has_value(signal):
            return False
        signals = self.plan.signals
        channels = self.plan.behind(signal) & signals.channels.keys()
        logged = (name for name in channels if name not in signals.spot and not self._is_in_a_grid(name, signal))
        return all(map(self._has_value, logged))

    def _is_in_a_grid(self, channel: str, signal: str) -> bool:
        """Such a channel may fail without harm, and another rule says if too many have."""
        grids = self.plan.signals.grids
        return any(channel in grids[name].points for name in self.plan.behind(signal) if name in grids)

    def is_awaited(self, signal: str) -> bool:
        return signal in self.plan.signals.spot or self._lacks_spot_reading(signal)

    def _seen(self, span: int) -> int:
        """How much of a trailing span has been observed."""
        return min(self.start - self._snapshot.observed_since + self.plan.interval, span)

    def _sampled(self, columns: Columns) -> Scans:
        return self._snapshot.window.scans(columns).between(self.start - self.sample + 1, None)

    def scans(self) -> Readings:
        """Scans that were missed are no sign that more will be."""
        return Readings((self.end - self.start) // self.plan.interval + 1, self.plan.interval, 1.0)

    def readings(self, signal: str) -> Readings:
        if signal not in self._readings:  # every rule asks, and more than once
            self._readings[signal] = self._foreseen_readings(signal)
        return self._readings[signal]

    def _foreseen_readings(self, signal: str) -> Readings:
        place = self._place[signal]
        usable = int(self._watched.usable.count[place])
        if self._is_silent(usable, self._watched.last_time[place]):
            return Readings(0, self.end - self.start, 0.0)
        rate = self.plan.interval / max(self._spacing(place), self.plan.interval)
        scans = self.scans()
        share = usable / len(self._times)
        if signal in self.plan.on_spot_readings:  # it may have had its first value just now
            share = usable / np.count_nonzero(self._times >= self._times[0] + self._watched.first_time[place] * SECOND)
        return Readings(math.ceil(rate * scans.count), scans.longest_pause, share, self._longest_wait(signal))

    def _spacing(self, place: int) -> float:
        """The usual time between a watched signal's readings. Most signals are read in the same scans."""
        new = is_new(self._window.quality[:, place])
        if (key := new.tobytes()) not in self._spacings:
            times = self._window.times
            spacings = np.diff(times[new])
            # Until two new readings have been seen, the next may be just about to come.
            self._spacings[key] = float(np.median(spacings)) if len(spacings) else (self.start - times[0]) / 2
        return self._spacings[key]

    def _longest_wait(self, signal: str) -> int:
        """Between the readings of a signal that is held. A pause in which it had no value is no sign of another."""
        place = self._place[signal]
        if self._watched.fresh.count[place] == self._watched.usable.count[place]:
            return self.plan.interval
        return int(self._longest_waits[place])

    @cached_property
    def _longest_waits(self) -> Times:
        held = is_held(self._window.quality[-len(self._times) :])
        waits = Silences(held.shape[1])
        waits.push(self._times, held, since=int(self._times[0]))
        return waits.longest(int(self._times[0]), self.start)

    def _is_silent(self, usable: float, last_seconds: float) -> bool:
        """`last_seconds` is the time of the last usable reading, from the sample's first scan."""
        return not usable or self.start - self._times[0] - last_seconds * SECOND > self.plan.longest_gap

    def failed_points(self) -> dict[str, list[int]]:
        """A point has failed if it is silent now, or gives fewer than half of its readings.

        One that is read by hand has not, and a sampler's point only with its analyser or its selector.
        """
        grids = self.plan.signals.grids
        if not grids:
            return {}
        points = np.unique(np.concatenate([grid.columns for grid in grids.values()]))
        doubtful = points[np.isnan(self._snapshot.signals.values[-1, points])]
        summary = Summary.of(self._sampled(doubtful))
        dead = [
            column
            for column, usable, last in zip(doubtful, summary.usable.count, summary.last_time, strict=True)
            if self._is_silent(usable, last) or usable < ENOUGH * summary.scans
            if self.plan.columns[column].name not in self.plan.signals.spot
        ]
        dead += self._outside_their_checks()
        for sampler in self.plan.signals.samplers.values():
            source = np.array([self.plan.index[sampler.analyser], self.plan.index[sampler.selector]], np.intp)
            summary = Summary.of(self._sampled(source))
            if any(map(self._is_silent, summary.usable.count, summary.last_time)):
                dead += [self.plan.index[point] for point in sampler.points]
        failed = {name: np.flatnonzero(np.isin(grid.columns, dead)) for name, grid in grids.items() if dead}
        return {name: places.tolist() for name, places in failed.items() if len(places)}

    def _outside_their_checks(self) -> list[int]:
        plan = self.plan
        columns = [plan.index[name] for name in plan.checked_ranges]
        means = Summary.of(self._sampled(np.array(columns, np.intp))).usable.mean.tolist() if columns else []
        pairs = zip(columns, means, strict=True)
        return [column for column, mean in pairs if plan.is_outside_check(plan.columns[column].name, mean)]

    def steady_at(self, criterion: Criterion, length: int) -> int | None:
        """So long after the start of the longest recent stretch that meets the limit."""
        self._forecasts += 1
        if self._forecasts > _MOST_FORECASTS:
            return self.start + length
        places = self.lead_in.columns.searchsorted(PeriodCriteria(self.plan, [criterion]).columns)
        scans = self._past.between(self.start - length + 1, None).select(places)

        def holds_from(row: int) -> bool:
            return not violated(self.plan, scans[row:], [criterion])

        last_row = len(scans) - 1
        if criterion.rule == "bounds":  # it needs a whole trailing mean to judge
            last_row = max(last_row - max(criterion.average, 0) // self.plan.interval, 0)
        # A tank's storage rate is mostly noise over the last few readings, so longer stretches are tried too.
        while not holds_from(last_row):
            if last_row == 0 or criterion.shift is None:
                return None
            last_row = max(2 * last_row - len(scans), 0)
        first_row = bisect_left(range(last_row), True, key=holds_from)
        return int(scans.times[max(first_row - 1, 0)]) + length

    def observed_at(self, signal: str | None) -> int | None:
        plan = self.plan
        if signal is None:
            return self._unbroken_since(self._past.times) + plan.stabilisation
        if not self.readings(signal).count:
            return None
        if signal not in self.lead_in.signals or not plan.stabilisation:
            sampled = self._sampled(np.array([plan.index[signal]], np.intp))
            return self._covered_at(sampled.times[~np.isnan(sampled.values[:, 0])], self.sample)
        place = self.lead_in.columns.searchsorted(plan.index[signal])
        is_read = ~np.isnan(self._past.values[:, place])
        if (key := is_read.tobytes()) not in self._stabilised:  # most signals are read in the same scans
            self._stabilised[key] = self._stabilised_at(self._past.times[is_read])
        return self._stabilised[key]

    def _stabilised_at(self, read: Times) -> int:
        """When a signal that was read at these times will have been observed for the whole stabilisation."""
        plan = self.plan
        pause_ends = read[np.diff(read, prepend=self._past.times[0]) > self.lead_in.allowed_pause]
        # The stabilisation may begin with a pause that is just allowed.
        after_pause = [int(end) + plan.stabilisation - self.lead_in.allowed_pause for end in pause_ends[-1:]]
        scanned = self._unbroken_since(self._past.times) + plan.stabilisation
        return max([self._covered_at(read, plan.stabilisation), scanned, *after_pause])

    def _unbroken_since(self, times: Times) -> int:
        pause_ends = times[1:][np.diff(times) > self.lead_in.allowed_pause]
        return int(pause_ends[-1] if len(pause_ends) else times[0])

    def _covered_at(self, read: Times, span: int) -> int:
        """When a trailing span will hold enough readings, if every scan from now on gives one."""
        due = span // self.plan.interval
        coming = np.arange(due + 1)
        times = self.start + coming * self.plan.interval
        counts = coming + len(read) - read.searchsorted(times - span, "right")
        return int(times[np.argmax(counts >= int(self.plan.settings.coverage * due))])


def _over_a_run(plan: Plan, results: Results, lengthening: float) -> Results:
    """The window's results with the uncertainty of a run, whose means rest on so many times the readings.

    Nobody knows how many spot readings will be taken, so those stay as they are.
    """
    assert plan.method_inputs is not None
    observations = {
        name: _lengthened(seen, lengthening)
        if isinstance(seen, Observation) and name not in plan.signals.spot
        else seen
        for name, seen in results.observations.items()
    }
    outcome = Evaluation(plan.method_inputs, observations, plan.system).outcome()
    return dataclasses.replace(results, outcome=outcome, observations=observations)


def _lengthened(seen: Observation, lengthening: float) -> Observation:
    """A first or last reading is no better for a longer run, but the time between them grows."""
    random = {
        take: size if take in ("first", "last") else size / math.sqrt(lengthening) for take, size in seen.random.items()
    }
    readings = seen.readings and max(round(seen.readings * lengthening), 1)
    return dataclasses.replace(seen, random=random, readings=readings)
