"""Statistics of a trailing stretch, at every row of a block, at a cost per row that does not grow with the stretch.

Running sums that subtract what leaves keep a trace of every spike. Here nothing is subtracted. The stretch is
an older part, whose totals from each row to its end were formed once, and a newer part, whose total only
grows. When the older part has all expired, the newer takes its place. So each figure is made of the rows in
the stretch alone, and does not depend on how the rows were divided into blocks.
"""

from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import SECOND, Floats, Times

_SUMS, _PEAKS = 5, 4


@dataclass(frozen=True)
class Moments:
    """Arrays of one shape, NaN where there are too few readings. Times are seconds before the stretch's end."""

    count: Floats
    mean: Floats
    low: Floats
    high: Floats
    slope: Floats  # per second, by least squares
    first_age: Floats
    mean_age: Floats
    last_age: Floats


class Rolling:
    """Over the readings with `now - span < time <= now`. A bad reading is NaN."""

    def __init__(self, width: int, span: int) -> None:
        self._span, self._origin = span, 0
        self._nothing = np.zeros((1, _SUMS + _PEAKS, width))
        self._nothing[:, _SUMS:] = np.nan
        self._older_times: Times = np.empty(0, np.int64)
        self._older, self._newer_total = self._nothing, self._nothing
        self._newer: list[tuple[Times, Floats]] = []

    def push(self, times: Times, values: Floats) -> Moments:
        edges, parts, ages, start = times - self._span, [], [], 0
        while start < len(times):
            if not self._newer:
                self._turn_over(int(times[start]))
            first = self._newer[0][0][0] if self._newer else times[start]
            end = start + int(edges[start:].searchsorted(first))
            if end == start:
                self._turn_over(int(times[start]))
                first = times[start]
                end = start + int(edges[start:].searchsorted(first))
            rows = slice(start, end)
            parts.append(self._extend(times[rows], values[rows], edges[rows]))
            ages.append((times[rows] - self._origin) / SECOND)
            start = end
        return _moments(np.concatenate(parts), np.concatenate(ages)[:, None])

    def _turn_over(self, now: int) -> None:
        """The newer part becomes the older. Times count from here, which keeps the sums of squares small."""
        self._origin = now
        if self._newer:
            self._older_times = np.concatenate([times for times, _ in self._newer])
            terms = self._terms(self._older_times, np.concatenate([values for _, values in self._newer]))
            self._older = _accumulate(np.concatenate([self._nothing, terms[::-1]]))[::-1]
        self._newer, self._newer_total = [], self._nothing

    def _extend(self, times: Times, values: Floats, edges: Times) -> Floats:
        totals = _accumulate(np.concatenate([self._newer_total, self._terms(times, values)]))[1:]
        self._newer.append((times, values))
        self._newer_total = totals[-1:].copy()
        older = self._older[self._older_times.searchsorted(edges, "right")]
        totals[:, :_SUMS] += older[:, :_SUMS]
        np.fmax(totals[:, _SUMS:], older[:, _SUMS:], out=totals[:, _SUMS:])
        return totals

    def _terms(self, times: Times, values: Floats) -> Floats:
        good = ~np.isnan(values)
        seconds = ((times - self._origin) / SECOND)[:, None]
        reading, moment, when = np.where(good, values, 0.0), good * seconds, np.where(good, seconds, np.nan)
        with np.errstate(over="ignore"):
            return np.stack([good, reading, moment, moment * moment, moment * reading, values, -values, when, -when], 1)


def _accumulate(terms: Floats) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.accumulate(terms[:, :_SUMS], out=terms[:, :_SUMS])
    np.fmax.accumulate(terms[:, _SUMS:], out=terms[:, _SUMS:])
    return terms


def _moments(totals: Floats, now: Floats) -> Moments:
    count, total, time, time_squared, product, high, minus_low, last, minus_first = totals.transpose(1, 0, 2)
    with np.errstate(all="ignore"):
        # Rounding must not move the mean of a constant off it, nor give it a slope.
        mean, mean_time = np.minimum(np.maximum(total / count, -minus_low), high), time / count
        slope = np.where(high == -minus_low, 0.0, (product - time * mean) / (time_squared - time * mean_time))
    slope[count < 2] = np.nan
    return Moments(count, mean, -minus_low, high, slope, now + minus_first, now - mean_time, now - last)
