"""Statistics of a trailing stretch, at every row of a block, at a cost per row that does not grow with the stretch.

Running sums that subtract what leaves keep a trace of every spike. Here nothing is subtracted. The stretch is
an older part, whose totals from each row to its end were formed once, and a newer part, whose total only
grows. When the older part has all expired, the newer takes its place. So each figure is made of the rows in
the stretch alone, and does not depend on how the rows were divided into blocks.
"""

from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import SECOND, Floats, Times

# A row's terms, as `_terms` stacks them: first those that are summed, then those whose greatest is kept.
_SUMS = 5  # 1, x, t, t², t·x
_PEAKS = 4  # x, −x, t, −t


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


class Rolling:
    """The running statistics of the readings with `now - span < time <= now`. A bad reading is NaN."""

    def __init__(self, width: int, span: int) -> None:
        self._span = span
        self._origin = 0
        self._nothing = np.zeros((1, _SUMS + _PEAKS, width))
        self._nothing[:, _SUMS:] = np.nan
        self._older_times: Times = np.empty(0, np.int64)
        self._older = self._nothing
        self._newer_total = self._nothing
        self._newer: list[tuple[Times, Floats]] = []

    def push(self, times: Times, values: Floats) -> Moments:
        edges = times - self._span
        totals = []
        seconds = []
        start = 0
        while start < len(times):
            if not self._newer or self._newer_start() <= edges[start]:
                self._turn_over(int(times[start]))
            # As many rows as can be added before the newer part's first one expires.
            first = self._newer_start() if self._newer else times[start]
            end = start + int(edges[start:].searchsorted(first))
            rows = slice(start, end)
            totals.append(self._extend(times[rows], values[rows], edges[rows]))
            seconds.append((times[rows] - self._origin) / SECOND)
            start = end
        return _moments(np.concatenate(totals), np.concatenate(seconds)[:, None])

    def _newer_start(self) -> int:
        times, _ = self._newer[0]
        return int(times[0])

    def _turn_over(self, now: int) -> None:
        """The newer part becomes the older. Times count from here, which keeps the sums of squares small."""
        self._origin = now
        if self._newer:
            self._older_times = np.concatenate([times for times, _ in self._newer])
            older_values = np.concatenate([values for _, values in self._newer])
            terms = self._terms(self._older_times, older_values)
            newest_first = np.concatenate([self._nothing, terms[::-1]])
            self._older = _accumulate(newest_first)[::-1]
        self._newer = []
        self._newer_total = self._nothing

    def _extend(self, times: Times, values: Floats, edges: Times) -> Floats:
        """Adds rows to the newer part. Gives, for each, the totals of the stretch that ends there."""
        terms = np.concatenate([self._newer_total, self._terms(times, values)])
        totals = _accumulate(terms)[1:]
        self._newer.append((times, values))
        self._newer_total = totals[-1:].copy()
        older = self._older[self._older_times.searchsorted(edges, "right")]
        totals[:, :_SUMS] += older[:, :_SUMS]
        np.fmax(totals[:, _SUMS:], older[:, _SUMS:], out=totals[:, _SUMS:])
        return totals

    def _terms(self, times: Times, values: Floats) -> Floats:
        good = ~np.isnan(values)
        seconds = ((times - self._origin) / SECOND)[:, None]
        reading = np.where(good, values, 0.0)
        time = good * seconds
        time_if_good = np.where(good, seconds, np.nan)
        with np.errstate(over="ignore"):
            sums = [good, reading, time, time * time, time * reading]
        peaks = [values, -values, time_if_good, -time_if_good]
        return np.stack(sums + peaks, 1)


def _accumulate(terms: Floats) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.accumulate(terms[:, :_SUMS], out=terms[:, :_SUMS])
    np.fmax.accumulate(terms[:, _SUMS:], out=terms[:, _SUMS:])
    return terms


def _moments(totals: Floats, now: Floats) -> Moments:
    by_term = totals.transpose(1, 0, 2)
    count, total, time, time_squared, product = by_term[:_SUMS]
    high, minus_low, last, minus_first = by_term[_SUMS:]
    low = -minus_low
    with np.errstate(all="ignore"):
        # Rounding must not move the mean of a constant off it, nor give it a slope.
        mean = np.minimum(np.maximum(total / count, low), high)
        mean_time = time / count
        covariation = product - time * mean
        time_variation = time_squared - time * mean_time
        slope = np.where(high == low, 0.0, covariation / time_variation)
    slope[count < 2] = np.nan
    return Moments(
        count, mean, low, high, slope, first_age=now + minus_first, mean_age=now - mean_time, last_age=now - last
    )
