"""A period's means, which rest on its own readings however evenly those were taken."""

from collections.abc import Sequence

import numpy as np

from steadyrun.core.readings import is_held, is_new
from steadyrun.core.records import FOREVER, SECOND, Flags, Floats, Scans, Times
from steadyrun.engine.statistics.summary import Summary

_EVEN = 0.9
"""Our choice: readings are even if their shortest step is this share of the mean one. So a tenth may be missing."""
_FEWEST_LOGGED = 30
_QUICKEST_BY_HAND = 30 * SECOND
"""Our choice: so many readings in a manual channel, some closer than this, are a machine's that were imported."""


class Tally:
    """The running statistics of some signals. `summary` is of all usable values, and `own` of the readings alone.

    Neither can be had before the first scans.
    """

    summary: Summary
    own: Summary

    def __init__(self) -> None:
        self._newest: Scans | None = None

    def push(self, scans: Scans) -> None:
        summary = own = Summary.of(scans)
        if (held := is_held(scans.quality)).any():
            own = Summary.of(Scans(scans.times, np.where(held, np.nan, scans.values), scans.quality))
        if self._newest is None:
            self.summary = summary
            self.own = own
        else:
            were_alike = self.own is self.summary and own is summary
            self.summary = self.summary.join(summary)
            self.own = self.summary if were_alike else self.own.join(own)
        self._newest = scans[-1:]


class WeighingTally(Tally):
    """A tally that also gives means, for which it weighs each value by the time until the next scan.

    After a pause longer than `longest_pause` nobody knows what the value stood for, and it gets one `interval`.
    In the columns of `integrators`, each reading is a rate for the time since the one before it.
    """

    def __init__(self, width: int, interval: int, longest_pause: int, integrators: Sequence[int] = ()) -> None:
        super().__init__()
        self._amounts = dict.fromkeys(integrators, 0.0)
        self._interval = interval
        self._longest_pause = longest_pause
        self._seconds = np.zeros(width)
        self._integrals = np.zeros(width)
        self._last_read: Times = np.full(width, -FOREVER)
        self._shortest_step: Times = np.full(width, FOREVER)

    def push(self, scans: Scans) -> None:
        self._integrate(Scans.joined([self._newest, scans]) if self._newest else scans)
        self._add_amounts(scans)
        self._note_steps(scans)
        super().push(scans)

    def _integrate(self, scans: Scans) -> None:
        pauses = np.diff(scans.times)
        seconds = np.where(pauses > self._longest_pause, self._interval, pauses) / SECOND
        values = scans.values[:-1]
        is_there = ~np.isnan(values)
        with np.errstate(over="ignore", invalid="ignore"):
            self._seconds += np.einsum("i,ij->j", seconds, is_there)
            self._integrals += np.einsum("i,ij->j", seconds, np.where(is_there, values, 0.0))

    def _add_amounts(self, scans: Scans) -> None:
        for column in self._amounts:
            rows = is_new(scans.quality[:, column])
            start = self.summary.start if self._newest else scans.times[0]
            seconds = np.diff(scans.times[rows], prepend=max(self._last_read[column], start)) / SECOND
            self._amounts[column] += float(seconds @ scans.values[rows, column])

    def _note_steps(self, scans: Scans) -> None:
        new = is_new(scans.quality)
        if new.all():  # as nearly always, and much cheaper
            within = np.diff(scans.times).min(initial=FOREVER)
            self._shortest_step = np.minimum(self._shortest_step, np.minimum(scans.times[0] - self._last_read, within))
            self._last_read = np.full_like(self._last_read, scans.times[-1])
            return
        times = scans.times[:, None]
        latest = np.maximum.accumulate(np.vstack([self._last_read, np.where(new, times, -FOREVER)]))
        steps = np.where(new, times - latest[:-1], FOREVER)
        self._shortest_step = np.minimum(self._shortest_step, steps.min(axis=0))
        self._last_read = latest[-1]

    def means(self, is_spot: Flags) -> Floats:
        """The plain mean of even readings and of spot readings, and the mean over time of the rest.

        An integrator has its total over its time. A signal without a reading has the value that it held, if any.
        """
        count = self.own.usable.count
        # The time before the first reading and that after the last add up to one more step at most.
        mean_step = self._seconds / (count + 1)
        is_even = self._shortest_step / SECOND >= _EVEN * mean_step
        with np.errstate(all="ignore"):
            over_time = np.clip(self._integrals / self._seconds, self.summary.low, self.summary.high)
        is_logged = (count >= _FEWEST_LOGGED) & (self._shortest_step < _QUICKEST_BY_HAND)
        means = np.where(is_even | (is_spot & ~is_logged), self.own.usable.mean, over_time)
        for column, amount in self._amounts.items():
            if count[column] > 1:
                means[column] = amount * SECOND / (self._last_read[column] - self.summary.start)
        return np.where(count > 0, means, self.summary.usable.mean)
