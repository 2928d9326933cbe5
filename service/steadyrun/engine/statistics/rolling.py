"""Statistics of a trailing stretch, at every row of a block, at a cost per row that does not grow with the stretch.

Running sums that subtract what leaves keep a trace of every spike. Here nothing is subtracted. The stretch is
an older part, whose totals from each row to its end were formed once, and a newer part, whose total only
grows. When the older part has all expired, the newer takes its place. So each figure is made of the rows in
the stretch alone, and does not depend on how the rows were divided into blocks.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import SECOND, Floats, Times
from steadyrun.engine.carry import accumulate_down


@dataclass(frozen=True)
class Moments:
    """The statistics of a stretch, as arrays of one shape that are NaN where there are too few readings.

    Ages are in seconds before the stretch's end.
    """

    count: Floats
    mean: Floats
    low: Floats
    high: Floats
    slope: Floats  # per second, by least squares
    first_age: Floats
    mean_age: Floats
    last_age: Floats


class _RollingTotals(ABC):
    """The totals of some terms over the rows with `now - span < time <= now`. A bad reading is NaN.

    The first `_SUMS` terms of a row are summed. Of the `_PEAKS` after them, the greatest is kept.
    """

    _SUMS = 0
    _PEAKS = 0

    def __init__(self, width: int, span: int) -> None:
        self._span = span
        self._origin = 0
        self._nothing = np.zeros((self._SUMS + self._PEAKS, width))
        self._nothing[self._SUMS :] = np.nan
        self._older_times: Times = np.empty(0, np.int64)
        self._older = self._nothing[None]
        self._newer_total = self._nothing
        self._newer: list[tuple[Times, Floats]] = []

    @abstractmethod
    def _fill_terms(self, terms: Floats, times: Times, values: Floats) -> None:
        """`terms[n]` takes the nth term, and has the shape of `values`."""

    def _totals(self, times: Times, values: Floats) -> tuple[Floats, Floats]:
        """Each term's totals for the stretches that end at these rows, and each row's seconds since the origin."""
        edges = times - self._span
        totals = np.empty((len(times), *self._nothing.shape))
        origins = np.empty_like(times)
        start = 0
        with np.errstate(over="ignore", invalid="ignore"):
            while start < len(times):
                if not self._newer or self._newer_start() <= edges[start]:
                    self._turn_over(int(times[start]))
                # As many rows as can be added before the newer part's first one expires.
                first = self._newer_start() if self._newer else times[start]
                end = start + int(edges[start:].searchsorted(first))
                rows = slice(start, end)
                self._extend(totals[rows], times[rows], values[rows], edges[rows])
                origins[rows] = self._origin
                start = end
        return totals.transpose(1, 0, 2), ((times - origins) / SECOND)[:, None]

    def _newer_start(self) -> int:
        times, _ = self._newer[0]
        return int(times[0])

    def _turn_over(self, now: int) -> None:
        """The newer part becomes the older. Times count from here, which keeps the sums of squares small."""
        self._origin = now
        if self._newer:
            self._older_times = np.concatenate([times for times, _ in self._newer])
            older_values = np.concatenate([values for _, values in self._newer])
            self._older = np.empty((len(older_values) + 1, *self._nothing.shape))
            self._fill_terms(self._older[:-1].transpose(1, 0, 2), self._older_times, older_values)
            self._older[-1] = self._nothing
            self._accumulate(self._older[::-1])
        self._newer = []
        self._newer_total = self._nothing

    def _extend(self, totals: Floats, times: Times, values: Floats, edges: Times) -> None:
        """Adds rows to the newer part. `totals` takes, for each, those of the stretch that ends there."""
        self._fill_terms(totals.transpose(1, 0, 2), times, values)
        self._join(totals[:1], self._newer_total[None])
        self._accumulate(totals)
        self._newer.append((times, values))
        self._newer_total = totals[-1].copy()
        self._join(totals, self._older[self._older_times.searchsorted(edges, "right")])

    def _join(self, totals: Floats, others: Floats) -> None:
        sums = self._SUMS
        totals[:, :sums] += others[:, :sums]
        np.fmax(totals[:, sums:], others[:, sums:], out=totals[:, sums:])

    def _accumulate(self, terms: Floats) -> None:
        if len(terms) > 1:
            accumulate_down(np.add, terms[:, : self._SUMS])
            accumulate_down(np.fmax, terms[:, self._SUMS :])


class RollingExtremes(_RollingTotals):
    """The lowest and the highest reading of a trailing stretch."""

    _PEAKS = 2  # x, −x

    def push(self, times: Times, values: Floats) -> tuple[Floats, Floats]:
        (high, minus_low), _ = self._totals(times, values)
        return -minus_low, high

    def _fill_terms(self, terms: Floats, times: Times, values: Floats) -> None:
        terms[0] = values
        terms[1] = -values


class RollingMeans(_RollingTotals):
    """The count and the mean of the readings of a trailing stretch."""

    _SUMS = 2  # 1, x
    _PEAKS = 2  # x, −x

    def push(self, times: Times, values: Floats) -> tuple[Floats, Floats]:
        (count, total, high, minus_low), _ = self._totals(times, values)
        return count, _mean(total, count, -minus_low, high)

    def _fill_terms(self, terms: Floats, times: Times, values: Floats) -> None:
        good = ~np.isnan(values)
        terms[0] = good
        terms[1] = np.where(good, values, 0.0)
        terms[2] = values
        terms[3] = -values


class Rolling(_RollingTotals):
    """All the `Moments` of a trailing stretch."""

    _SUMS = 5  # 1, x, t, t², t·x
    _PEAKS = 4  # x, −x, t, −t

    def push(self, times: Times, values: Floats) -> Moments:
        totals, now = self._totals(times, values)
        count, total, time, time_squared, product = totals[: self._SUMS]
        high, minus_low, last, minus_first = totals[self._SUMS :]
        low = -minus_low
        mean = _mean(total, count, low, high)
        with np.errstate(all="ignore"):
            mean_time = time / count
            covariation = product - time * mean
            time_variation = time_squared - time * mean_time
            slope = np.where(high == low, 0.0, covariation / time_variation)  # rounding must not tilt a constant
        slope[count < 2] = np.nan
        return Moments(
            count, mean, low, high, slope, first_age=now + minus_first, mean_age=now - mean_time, last_age=now - last
        )

    def _fill_terms(self, terms: Floats, times: Times, values: Floats) -> None:
        good = ~np.isnan(values)
        seconds = ((times - self._origin) / SECOND)[:, None]
        reading = np.where(good, values, 0.0)
        time = good * seconds
        time_if_good = np.where(good, seconds, np.nan)
        terms[0] = good
        terms[1] = reading
        terms[2] = time
        np.multiply(time, time, out=terms[3])
        np.multiply(time, reading, out=terms[4])
        terms[5] = values
        np.negative(values, out=terms[6])
        terms[7] = time_if_good
        np.negative(time_if_good, out=terms[8])


def _mean(total: Floats, count: Floats, low: Floats, high: Floats) -> Floats:
    """Rounding must not move the mean of a constant off it."""
    with np.errstate(all="ignore"):
        mean: Floats = np.minimum(np.maximum(total / count, low), high)
    return mean
